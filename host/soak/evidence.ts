// What a failed epoch leaves behind: a scenario that replays it, and the bus around its first bad cycle.
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../errors.js';
import { fileError } from '../formats/file-errors.js';
import { OutputFile, writeOutput } from '../formats/output-file.js';
import { WireTraceWriter } from '../formats/trace/wire-writer.js';
import type { Job } from '../jobs/job.js';
import { PairRun } from '../jobs/pair-run.js';
import { turns } from '../jobs/run-job.js';
import { deriveSeed, seedThatDerives } from '../kernel/random.js';
import { describeFailure } from '../report/summary.js';
import type { Failure } from '../results/result.js';
import type { Replay } from '../results/soak-result.js';
import { withPairSettings } from '../scenario/overrides.js';
import type { Scenario } from '../scenario/schema/schema.js';
import { shellWord } from '../text/format.js';
import type { Plan } from './plan.js';

/** On each side of the bad cycle: more than the FIFOs hold, so the cause of an overflow is in view. */
const TRACE_CYCLES = 16384;

/** A scenario whose one pair does, cycle for cycle, what the job did. */
export function standaloneScenario({ scenario, pair, epoch }: Job): Scenario {
  return withPairSettings(scenario, pair, (settings) => ({
    ...settings,
    name: `Replay of pair ${pair}, epoch ${epoch}`,
    pairs: 1,
    seed: seedThatDerives(deriveSeed(scenario.seed, pair, epoch), 0, 0),
    expect: {},
    overrides: [],
  }));
}

/** Runs the job again, since tracing every epoch would slow the soak. Returns false if it was interrupted. */
async function saveTrace(job: Job, cycle: number, path: string, signal?: AbortSignal): Promise<boolean> {
  const [from, to] = [Math.max(0, cycle - TRACE_CYCLES), cycle + TRACE_CYCLES];
  const file = new OutputFile(path);
  try {
    file.write(
      `// Pair ${job.pair}, epoch ${job.epoch}, from cycle ${from}. The first bad cycle is ${cycle}.\n`,
    );
    const writer = new WireTraceWriter(file);
    const onWords = (words: Uint32Array, first: number): void => {
      if (first + words.length > from && first < to)
        writer.write(words.subarray(Math.max(0, from - first), to - first));
    };
    const run = new PairRun(job, { observers: { onWords } });
    while (run.phase !== 'done' && run.pair.now < to) {
      if (signal?.aborted) return false;
      run.step();
      if (turns.isOver) await turns.next();
    }
    file.close();
    return true;
  } finally {
    file.discard();
  }
}

async function saveEvidence(
  job: Job,
  cycle: number,
  folder: string,
  signal: AbortSignal | undefined,
  onError: (error: unknown) => void,
): Promise<Replay> {
  const { pair, epoch } = job;
  const stem = join(folder, `failure-pair${pair}-epoch${epoch}`);
  const [scenario, trace] = [`${stem}.json`, `${stem}.hex`];
  writeOutput(scenario, `${JSON.stringify(standaloneScenario(job), null, 2)}\n`);
  const isTraced = await saveTrace(job, cycle, trace, signal).catch(onError);
  return {
    pair,
    epoch,
    cycle,
    command: `spi42 run ${shellWord(scenario.startsWith('-') ? `./${scenario}` : scenario)}`,
    scenario,
    trace: isTraced ? trace : null,
    traceFirstCycle: Math.max(0, cycle - TRACE_CYCLES),
  };
}

function temporaryFolder(): string {
  try {
    return mkdtempSync(join(tmpdir(), 'spi42-soak-'));
  } catch (error) {
    throw fileError('write', tmpdir(), error);
  }
}

/** Saves the files of each failure that it is asked for, once. It gives null, and warns, if none can be written. */
export function evidenceSaver(
  plan: Plan,
  { state, signal }: { state?: string; signal?: AbortSignal },
  warn: (message: string) => void,
): (failure: Failure, job?: Job) => Promise<Replay | null> {
  const saved = new Map<string, Promise<Replay | null>>();
  let folder = state;
  return (failure, job) => {
    const { pair = 0, epoch = 0, cycle = 0 } = failure;
    const onError = (error: unknown): null => {
      if (!(error instanceof InputError)) throw error;
      warn(`${error.message}, so evidence of this failure is missing: ${describeFailure(failure)}`);
      return null;
    };
    const save = async (): Promise<Replay> => {
      folder ??= temporaryFolder();
      return saveEvidence(job ?? plan.job(pair, epoch), cycle, folder, signal, onError);
    };
    const replay = saved.get(`${pair} ${epoch}`) ?? save().catch(onError);
    saved.set(`${pair} ${epoch}`, replay);
    return replay;
  };
}
