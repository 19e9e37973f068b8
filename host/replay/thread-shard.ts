import { Worker } from 'node:worker_threads';
import { threadLimits } from '../executors/address-space.js';
import { JobSignals } from '../executors/job-signals.js';
import { type Reply, unwrap } from '../executors/reply.js';
import { builtFile } from '../package.js';
import type { Parcel } from './parcel.js';
import type { PairEnd, PairOutcome, Shard, ShardPlan, ShardState } from './shard.js';

export interface ShardStart {
  plan: ShardPlan;
  signals: SharedArrayBuffer;
}

export type ShardRequest = { parcel: Parcel } | { lastDueAt: number } | { controls: readonly PairOutcome[] };

/** A shard on a thread of its own, which `workers/replay.ts` runs. */
export class ThreadShard implements Shard {
  private readonly signals = new JobSignals();
  private readonly worker: Worker;
  /** Replies come in the order of their requests. */
  private readonly waiting: ((reply: Reply<unknown>) => void)[] = [];
  private failure: Reply<never> | undefined;
  private readonly stop = (): void => this.signals.abort();

  constructor(
    plan: ShardPlan,
    private readonly signal?: AbortSignal,
  ) {
    const workerData: ShardStart = { plan, signals: this.signals.buffer };
    this.worker = new Worker(builtFile('workers/replay.js'), { workerData, resourceLimits: threadLimits });
    this.worker.on('message', (reply: Reply<unknown>) => this.waiting.shift()?.(reply));
    this.worker.on('error', (error) => {
      this.failure = { error };
      for (const settle of this.waiting.splice(0)) settle(this.failure);
    });
    if (signal?.aborted) this.stop();
    signal?.addEventListener('abort', this.stop);
  }

  get progress(): number {
    return this.signals.progress;
  }

  send(parcel: Parcel): Promise<ShardState> {
    return this.ask({ parcel });
  }

  drain(lastDueAt: number): Promise<PairEnd[]> {
    return this.ask({ lastDueAt });
  }

  judge(controls: readonly PairOutcome[]): Promise<PairOutcome[]> {
    return this.ask({ controls });
  }

  async close(): Promise<void> {
    this.signal?.removeEventListener('abort', this.stop);
    await this.worker.terminate();
  }

  private async ask<Answer>(request: ShardRequest): Promise<Answer> {
    this.worker.postMessage(request);
    const reply = this.failure ?? (await new Promise<Reply<unknown>>((settle) => this.waiting.push(settle)));
    return unwrap(reply) as Answer;
  }
}
