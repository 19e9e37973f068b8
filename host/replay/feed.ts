// One pair of a replay: it takes packets when they are due and there is room, until a limit that the scenario states.

import { createJob } from '../jobs/job.js';
import { PairRun } from '../jobs/pair-run.js';
import type { RunObservers } from '../jobs/probed-pair.js';
import { resolvePair, trafficLimit } from '../scenario/resolve/resolve.js';
import type { Scenario } from '../scenario/schema/schema.js';

/** A full send queue is tried again before this share of it can have been sent, so it never runs dry. */
const RETRY_CYCLES_PER_BYTE = 1 / 8;
const MAX_RETRY_CYCLES = 4096;
/** The wait for the last word to leave is overshot by this many cycles and this share, at most. */
const TAIL_CYCLES = 32;
const TAIL_SHARE = 1 / 256;

export class Feed {
  readonly run: PairRun;
  /** Those that the scenario's traffic may use. */
  readonly channels: readonly number[];
  packets = 0;
  /** Packets that went after they were due, and the longest such wait. */
  readonly late = { packets: 0, cycles: 0 };
  private readonly limit: { cycles: number; packets: number };
  private readonly retryCycles: number;
  private lastSentAt = 0;

  constructor(scenario: Scenario, pair: number, observers?: RunObservers) {
    this.run = new PairRun(createJob(scenario, pair), { isFed: true, observers });
    const { streams, scheduler } = resolvePair(scenario, pair).config;
    this.channels = [...new Set(streams.flatMap((stream) => stream.channels))];
    this.limit = trafficLimit(scenario);
    if (scenario.duration === undefined) this.limit.cycles = Infinity;
    this.retryCycles = Math.min(
      MAX_RETRY_CYCLES,
      Math.ceil(scheduler.sendQueueBytes * RETRY_CYCLES_PER_BYTE),
    );
  }

  get isOpen(): boolean {
    return this.run.phase === 'sync' || this.run.phase === 'traffic';
  }

  /** The share of its limit that has been reached. */
  get progress(): number {
    return Math.max(this.packets / this.limit.packets, this.run.elapsedCycles / this.limit.cycles);
  }

  /** Sends the packet, or lets time pass and returns false. `dueAt` counts from link-up. */
  offer(channel: number, data: Uint8Array, tag: number, dueAt?: number): boolean {
    const { run, late } = this;
    if (!this.reach(dueAt ?? 0)) return false;
    if (!run.pair.send(channel, data, tag)) {
      this.pass(this.retryCycles);
      return false;
    }
    this.lastSentAt = run.elapsedCycles;
    if (dueAt !== undefined && this.lastSentAt > dueAt) {
      late.packets++;
      late.cycles = Math.max(late.cycles, this.lastSentAt - dueAt);
    }
    this.packets++;
    return true;
  }

  /** Whether it is ready to send at `cycle`. If not, some time has passed. */
  reach(cycle: number): boolean {
    const { run } = this;
    if (this.packets >= this.limit.packets) this.close();
    else if (run.phase === 'sync') run.step();
    else if (run.elapsedCycles < cycle) this.pass(cycle - run.elapsedCycles);
    else return true;
    return false;
  }

  /** Call until it is no longer open. Faults end with the traffic, so that waits for the last packet to cross. */
  close(): void {
    const { run } = this;
    const { sendQueues, sourceFifo } = run.pair.levels();
    if (run.phase === 'sync') run.step();
    else if (
      run.config.faults.length === 0 ||
      (sendQueues + sourceFifo === 0 && !run.pair.ports.areDelivering)
    )
      run.endTraffic();
    else this.pass(TAIL_CYCLES + Math.floor((run.elapsedCycles - this.lastSentAt) * TAIL_SHARE));
  }

  private pass(cycles: number): void {
    const { run, limit } = this;
    run.step(Math.min(cycles, limit.cycles - run.elapsedCycles));
    if (run.elapsedCycles >= limit.cycles) run.endTraffic();
  }
}
