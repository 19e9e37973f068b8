// Hands a plan's unfinished jobs to an executor, and records each as it ends.

import { type Executor, inParallel } from '../executors/executor.js';
import type { Failure } from '../results/result.js';
import type { SoakProgress } from '../results/soak-result.js';
import { emptyTally } from '../results/tally.js';
import { sum } from '../scenario/resolve/ratios.js';
import type { Plan } from './plan.js';
import type { SoakState } from './state.js';

export interface EpochOptions {
  /** Over all starts; Infinity if the plan has an end of its own. */
  wallSeconds: number;
  bail?: boolean;
  signal?: AbortSignal;
  onProgress?: (progress: SoakProgress) => void;
  onFailure: (failure: Failure) => Promise<void>;
}

interface Running {
  /** Undefined until a worker has taken the job. */
  fraction?: number;
  stopper: AbortController;
}

const TICK_MS = 200;

export class Epochs {
  /** Jobs from this one on are not run. */
  private end: number;
  private readonly running = new Map<number, Running>();
  private readonly startedAt = performance.now();
  private readonly earlier: { jobs: number; cycles: number; wallSeconds: number };

  constructor(
    private readonly plan: Plan,
    private readonly state: SoakState,
    private readonly options: EpochOptions,
  ) {
    this.end = plan.jobs;
    this.earlier = { jobs: state.done.size, cycles: state.tally.sums.cycles, wallSeconds: state.wallSeconds };
    this.review();
  }

  /** Jobs that have yet to finish; Infinity while the wall clock runs. */
  get left(): number {
    return this.end - this.state.done.size;
  }

  async run(executor: Executor): Promise<void> {
    const report = (): void => {
      this.review();
      this.options.onProgress?.(this.progress());
    };
    const timer = setInterval(report, TICK_MS);
    try {
      await inParallel(
        this.unfinished(),
        { slots: executor.slots, signal: this.options.signal },
        async (index, signal) => {
          const failure = await this.runJob(executor, index, signal);
          report();
          if (failure) await this.options.onFailure(failure);
        },
      );
      // Otherwise the next start would find the time since the last epoch unspent.
      if (this.age >= this.options.wallSeconds)
        this.state.record({ jobs: [], wallSeconds: this.age, tally: emptyTally() });
    } finally {
      clearInterval(timer);
    }
  }

  private get secondsHere(): number {
    return (performance.now() - this.startedAt) / 1000;
  }

  private get age(): number {
    return this.earlier.wallSeconds + this.secondsHere;
  }

  private *unfinished(): Generator<number> {
    const { done } = this.state;
    for (let index = done.nextMissing(0); index < this.end; index = done.nextMissing(index + 1)) yield index;
  }

  private async runJob(executor: Executor, index: number, signal: AbortSignal): Promise<Failure | undefined> {
    const running: Running = { stopper: new AbortController() };
    const stop = (): void => running.stopper.abort();
    signal.addEventListener('abort', stop);
    this.running.set(index, running);
    try {
      const tally = await executor.execute(this.plan.jobAt(index), {
        signal: running.stopper.signal,
        onProgress: (fraction) => {
          running.fraction = fraction;
        },
      });
      // A part of an epoch could not be reproduced, so it does not count.
      if (running.stopper.signal.aborted) return undefined;
      this.state.record({ jobs: [[index, index + 1]], wallSeconds: this.age, tally });
      return tally.failures[0];
    } finally {
      this.running.delete(index);
      signal.removeEventListener('abort', stop);
    }
  }

  /** Once it is time to stop, the jobs that have begun still finish, and so do those before them: no gap is left. */
  private review(): void {
    const { wallSeconds, bail } = this.options;
    if (this.age < wallSeconds && !(bail && this.state.tally.sums.failures > 0)) return;
    const begun = [...this.running].flatMap(([index, { fraction }]) =>
      fraction === undefined ? [] : [index + 1],
    );
    this.end = Math.min(this.end, Math.max(1, this.state.done.end, ...begun));
    for (const [index, { stopper }] of this.running) if (index >= this.end) stopper.abort();
  }

  private progress(): SoakProgress {
    const { plan, earlier, secondsHere } = this;
    const { done, tally } = this.state;
    const { wallSeconds } = this.options;
    const jobs = done.size + sum([...this.running.values()].map(({ fraction = 0 }) => fraction));
    const byRate = jobs > earlier.jobs ? ((plan.jobs - jobs) * secondsHere) / (jobs - earlier.jobs) : null;
    const packets = (name: 'Sent' | 'Flagged' | 'Corrupt' | 'Lost'): number =>
      sum(tally.channels.map(({ counters }) => counters[`packets${name}`]));
    return {
      fraction: Math.min(1, Math.max(jobs / plan.jobs, this.age / wallSeconds)),
      epochsDone: done.size,
      secondsLeft: wallSeconds === Infinity ? byRate : Math.max(0, wallSeconds - this.age),
      wordsPerSecond: (tally.sums.cycles - earlier.cycles) / secondsHere,
      packetsSent: packets('Sent'),
      packetsHarmed: packets('Flagged') + packets('Corrupt') + packets('Lost'),
      failures: tally.sums.failures,
    };
  }
}
