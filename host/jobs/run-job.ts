import { setImmediate } from 'node:timers/promises';
import { emptyTally, mergeTallies, type Tally } from '../results/tally.js';
import type { Job } from './job.js';
import { PairRun, type PairRunOptions } from './pair-run.js';
import type { RunObservers } from './probed-pair.js';

export interface JobOptions {
  /** Ends the job early. It still gives a tally, marked as interrupted. */
  signal?: { readonly aborted: boolean };
  /** Told now and then of the share of the job that is done. */
  onProgress?: (fraction: number) => void;
}

const TURN_MS = 25;

/** Lets timers and signal handlers run during long computations. */
export class Turns {
  private startedAt = performance.now();

  get isOver(): boolean {
    return performance.now() - this.startedAt > TURN_MS;
  }

  async next(): Promise<void> {
    await setImmediate();
    this.startedAt = performance.now();
  }
}

/** Shared, so that a string of short jobs also lets others in. */
export const turns = new Turns();

export async function finishRun(run: PairRun, { signal, onProgress }: JobOptions): Promise<void> {
  while (run.phase !== 'done') {
    if (signal?.aborted) run.interrupt();
    run.step();
    if (!turns.isOver) continue;
    onProgress?.(run.progress);
    await turns.next();
  }
}

async function runPair(job: Job, options: JobOptions & PairRunOptions): Promise<Tally> {
  const { signal, onProgress, observers, controlFaults } = options;
  const run = new PairRun(job, { observers, controlFaults });
  await finishRun(run, options);
  const control = { signal, onProgress: () => onProgress?.(run.progress) };
  const controls: Tally[] = [];
  for (const faults of run.controlRuns)
    controls.push(await runPair(job, { ...control, controlFaults: faults }));
  const tally = run.tally(controls);
  run.pair.dispose();
  return tally;
}

/** Runs a job on this thread. */
export async function runJob(
  job: Job,
  options: JobOptions & { observers?: RunObservers } = {},
): Promise<Tally> {
  const { pairs = 1 } = job;
  if (pairs === 1) return runPair(job, options);
  let tally = emptyTally();
  for (let done = 0; done < pairs && !options.signal?.aborted; done++) {
    const onProgress = (fraction: number): void => options.onProgress?.((done + fraction) / pairs);
    tally = mergeTallies(tally, await runPair({ ...job, pair: job.pair + done }, { ...options, onProgress }));
  }
  return tally;
}
