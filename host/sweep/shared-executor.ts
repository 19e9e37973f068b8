import type { ExecuteOptions, Executor } from '../executors/executor.js';
import type { Job } from '../jobs/job.js';
import type { Tally } from '../results/tally.js';

/** Lets several runs use one executor. Jobs wait here, since one that waited inside would be taken for hung. */
export class SharedExecutor implements Executor {
  readonly slots: number;
  private readonly waiting: (() => void)[] = [];
  private busy = 0;

  constructor(private readonly executor: Executor) {
    this.slots = executor.slots;
  }

  async execute(job: Job, options?: ExecuteOptions): Promise<Tally> {
    if (this.busy < this.slots) this.busy++;
    else await new Promise<void>((start) => this.waiting.push(start));
    try {
      options?.signal?.throwIfAborted();
      return await this.executor.execute(job, options);
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.busy--;
    }
  }

  close(): Promise<void> {
    return this.executor.close();
  }
}
