// The pairs of a replay that one thread runs.

import type { RunObservers } from '../jobs/probed-pair.js';
import { finishRun, type JobOptions, turns } from '../jobs/run-job.js';
import type { ScheduledFault } from '../kernel/config.js';
import type { Tally } from '../results/tally.js';
import type { Scenario } from '../scenario/schema/schema.js';
import { Feed, type FeedRecord, type Timing } from './feed.js';
import { NO_PACKET, type Parcel } from './parcel.js';

export interface PairPlan {
  pair: number;
  /** Makes it a control run, with these faults in place of the scenario's. */
  controlFaults?: readonly ScheduledFault[];
}

/** Plain data, so that it can be posted to a thread. */
export interface ShardPlan {
  scenario: Scenario;
  pairs: PairPlan[];
  timing: Timing;
}

export interface ShardState {
  /** The pairs that have yet to reach their limits. */
  wanting: number[];
  lastDueAt: number;
}

export interface PairEnd extends FeedRecord {
  pair: number;
  /** The faults of each control run that its verdict needs. */
  controlRuns: ScheduledFault[][];
}

export interface PairOutcome extends FeedRecord {
  pair: number;
  tally: Tally;
}

export interface Shard {
  /** The share of its limit that the slowest pair has reached. */
  readonly progress: number;
  /** Parcels are sent in the order of the calls. One may be filled again once its promise has settled. */
  send(parcel: Parcel): Promise<ShardState>;
  /** Ends the traffic, and drains the links. `lastDueAt` is the latest of all shards. */
  drain(lastDueAt: number): Promise<PairEnd[]>;
  /** Gives the verdicts, with the help of the control runs that could be made. */
  judge(controls: readonly PairOutcome[]): Promise<PairOutcome[]>;
  close(): Promise<void>;
}

/** Runs on the calling thread, and takes one call at a time. */
export class LocalShard implements Shard {
  private readonly feeds: Feed[];

  constructor(
    { scenario, pairs, timing }: ShardPlan,
    private readonly options: JobOptions,
    observersOf?: (pair: number) => RunObservers | undefined,
  ) {
    this.feeds = pairs.map(
      ({ pair, controlFaults }) =>
        new Feed(scenario, pair, timing, { controlFaults, observers: observersOf?.(pair) }),
    );
  }

  get progress(): number {
    return Math.min(...this.feeds.map((feed) => feed.progress));
  }

  async send(parcel: Parcel): Promise<ShardState> {
    const { feeds } = this;
    for (const feed of feeds) {
      feed.run.pair.clearStage();
      let index = parcel.firsts[feed.pair] as number;
      while (index !== NO_PACKET && feed.wantsPackets && !this.options.signal?.aborted) {
        index = feed.send(parcel, index);
        if (turns.isOver) await this.letOthersRun();
      }
    }
    return {
      wanting: feeds.filter((feed) => feed.wantsPackets).map((feed) => feed.pair),
      lastDueAt: Math.max(...feeds.map((feed) => feed.record.lastDueAt)),
    };
  }

  async drain(lastDueAt: number): Promise<PairEnd[]> {
    const { signal } = this.options;
    for (const feed of this.feeds) {
      while (feed.isOpen && !signal?.aborted) {
        feed.stepToEnd(lastDueAt);
        if (turns.isOver) await this.letOthersRun();
      }
      await finishRun(feed.run, { signal });
    }
    return this.feeds.map(({ record, pair, run }) => ({ ...record, pair, controlRuns: run.controlRuns }));
  }

  async judge(controls: readonly PairOutcome[]): Promise<PairOutcome[]> {
    return this.feeds.map(({ record, pair, run }) => {
      const own = controls.filter((control) => control.pair === pair);
      return { ...record, pair, tally: run.tally(own.map(({ tally }) => tally)) };
    });
  }

  async close(): Promise<void> {
    for (const feed of this.feeds) feed.run.pair.dispose();
  }

  private letOthersRun(): Promise<void> {
    this.options.onProgress?.(this.progress);
    return turns.next();
  }
}
