import { Piscina } from 'piscina';
import type { Job } from '../jobs/job.js';
import { builtFile } from '../package.js';
import type { Tally } from '../results/tally.js';
import { threadLimits } from './address-space.js';
import type { ExecuteOptions, Executor } from './executor.js';
import { JobSignals } from './job-signals.js';
import { type Reply, unwrap } from './reply.js';

export interface ThreadTask {
  job: Job;
  signals: SharedArrayBuffer;
}

/** A tally's many small arrays cross faster as JSON. */
export type ThreadOutcome = Reply<string>;

const POLL_MS = 100;

/** Runs jobs on a pool of worker threads, one job to a thread at a time. */
export class ThreadExecutor implements Executor {
  private readonly pool: Piscina<ThreadTask, ThreadOutcome>;

  constructor(readonly slots: number) {
    this.pool = new Piscina({
      filename: builtFile('workers/thread.js'),
      minThreads: slots,
      maxThreads: slots,
      recordTiming: false,
      resourceLimits: threadLimits,
    });
  }

  async execute(job: Job, { signal, kill, onProgress }: ExecuteOptions = {}): Promise<Tally> {
    const signals = new JobSignals();
    const stop = (): void => signals.abort();
    if (signal?.aborted) stop();
    signal?.addEventListener('abort', stop);
    const timer =
      onProgress && setInterval(() => signals.takeReport() && onProgress(signals.progress), POLL_MS);
    try {
      const outcome = await this.pool.run({ job, signals: signals.buffer }, { signal: kill });
      return JSON.parse(unwrap(outcome)) as Tally;
    } finally {
      clearInterval(timer);
      signal?.removeEventListener('abort', stop);
    }
  }

  close(): Promise<void> {
    return this.pool.destroy();
  }
}
