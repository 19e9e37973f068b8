// One pair of a replay: it takes packets when they are due and there is room, until a limit that the scenario states.

import { createJob } from '../jobs/job.js';
import { PairRun, type PairRunOptions } from '../jobs/pair-run.js';
import { withPairSettings } from '../scenario/overrides.js';
import { bytesPerCycle, parseLoad } from '../scenario/quantities/units.js';
import { busRate, trafficLimit } from '../scenario/resolve/resolve.js';
import type { Scenario } from '../scenario/schema/schema.js';
import { NO_PACKET, type Parcel } from './parcel.js';

/** A full send queue is tried again before this share of it can have been sent, so it never runs dry. */
const RETRY_CYCLES_PER_BYTE = 1 / 8;
const MAX_RETRY_CYCLES = 4096;
/** The wait for the last word to leave is overshot by this many cycles and this share, at most. */
const TAIL_CYCLES = 32;
const TAIL_SHARE = 1 / 256;
/** `send` returns after about this many cycles, so that its caller can look for signals. */
const TURN_CYCLES = 2 ** 16;

/** What decides when a packet is due: nothing, its recorded time, or the pair's `traffic.load`. */
export type Timing = 'full' | 'recorded' | 'load';

/** What a feed has sent, beyond what its tally says. */
export interface FeedRecord {
  /** Of the last packet sent: its place among all packets of the replay, and the cycle at which it was due. */
  lastPosition: number;
  lastDueAt: number;
  /** The cycles that its packets take at the load. 0 without one. */
  pacedCycles: number;
  /** Packets that went after they were due, and the longest such wait. */
  latePackets: number;
  lateCycles: number;
  /** Packets that were captured only in part, counted in the first loop, and the bytes that all such packets lacked. */
  partialPackets: number;
  missingBytes: number;
}

/** The cycles that a packet takes at the pair's load. */
function paceOf(scenario: Scenario, pair: number): { perPacket: number; perByte: number } {
  const load = withPairSettings(scenario, pair, ({ traffic }) => parseLoad(traffic.load));
  const cycles = 1 / bytesPerCycle(load, busRate(scenario), 1);
  return load.unit === 'pps' ? { perPacket: cycles, perByte: 0 } : { perPacket: 0, perByte: cycles };
}

export class Feed {
  readonly run: PairRun;
  readonly record: FeedRecord = {
    lastPosition: -1,
    lastDueAt: 0,
    pacedCycles: 0,
    latePackets: 0,
    lateCycles: 0,
    partialPackets: 0,
    missingBytes: 0,
  };
  private readonly limit: { cycles: number; packets: number };
  private readonly pace = { perPacket: 0, perByte: 0 };
  private readonly isRecorded: boolean;
  /** V8 allocates for each tag that it passes to the kernel, so none is passed unless it will be read. */
  private readonly hasTags: boolean;
  private readonly isTimed: boolean;
  private readonly retryCycles: number;
  private packets = 0;
  private lastSentAt = 0;

  constructor(
    scenario: Scenario,
    readonly pair: number,
    timing: Timing,
    options: PairRunOptions,
  ) {
    this.run = new PairRun(createJob(scenario, pair), { ...options, isFed: true });
    this.limit = trafficLimit(scenario);
    if (scenario.duration === undefined) this.limit.cycles = Infinity;
    if (timing === 'load') this.pace = paceOf(scenario, pair);
    this.hasTags = options.observers?.onPacket !== undefined;
    this.isRecorded = timing === 'recorded';
    this.isTimed = this.isRecorded || this.pace.perPacket + this.pace.perByte > 0;
    this.retryCycles = Math.min(
      MAX_RETRY_CYCLES,
      Math.ceil(this.run.config.scheduler.sendQueueBytes * RETRY_CYCLES_PER_BYTE),
    );
  }

  get wantsPackets(): boolean {
    return this.isOpen && this.packets < this.limit.packets;
  }

  /** The share of its limit that has been reached. */
  get progress(): number {
    return Math.max(this.packets / this.limit.packets, this.run.elapsedCycles / this.limit.cycles);
  }

  /** Works on its list of the parcel from `first` for a while, and returns the first packet that has yet to go. */
  send(parcel: Parcel, first: number): number {
    const { pair } = this.run;
    const until = pair.now + TURN_CYCLES;
    let index = first;
    while (index !== NO_PACKET && this.wantsPackets && pair.now < until) {
      if (this.reach(this.dueAt(parcel, index))) index = this.sendDue(parcel, index);
    }
    return index;
  }

  /** Call until the traffic has ended. `lastDueAt` is that of all pairs, which keep one time if it is recorded. */
  stepToEnd(lastDueAt: number): void {
    const { run } = this;
    const end = this.isRecorded ? lastDueAt : Math.floor(this.record.pacedCycles);
    if (this.packets < this.limit.packets && !this.reach(end)) return;
    const { sendQueues, sourceFifo } = run.pair.levels();
    // Faults end with the traffic, so that waits for the last packet to cross.
    const hasCrossed = sendQueues + sourceFifo === 0 && !run.pair.ports.areDelivering;
    if (run.config.faults.length === 0 || hasCrossed) run.endTraffic();
    else this.pass(TAIL_CYCLES + Math.floor((run.elapsedCycles - this.lastSentAt) * TAIL_SHARE));
  }

  get isOpen(): boolean {
    return this.run.phase === 'sync' || this.run.phase === 'traffic';
  }

  /** In cycles since link-up. */
  private dueAt(parcel: Parcel, index: number): number {
    return this.isRecorded ? (parcel.dueAt[index] as number) : Math.floor(this.record.pacedCycles);
  }

  /** Sends the packets that are due now. If one finds no room, it lets time pass. */
  private sendDue(parcel: Parcel, first: number): number {
    const { run, record, pace, limit } = this;
    const { bytes, offsets, lengths, originalLengths, channels, tags, next } = parcel;
    const now = run.elapsedCycles;
    let index = first;
    for (; index !== NO_PACKET && this.packets < limit.packets; index = next[index] as number) {
      const dueAt = this.dueAt(parcel, index);
      if (dueAt > now) break;
      const length = lengths[index] as number;
      if (
        !run.pair.sendFrom(
          channels[index] as number,
          bytes,
          offsets[index] as number,
          length,
          this.hasTags ? (tags[index] as number) : 0,
        )
      ) {
        this.pass(this.retryCycles);
        // It still waits as the traffic ends, so it will never be counted as sent.
        if (this.isTimed && !this.isOpen) this.countLate(run.elapsedCycles - dueAt);
        break;
      }
      this.packets++;
      this.lastSentAt = now;
      record.lastPosition = parcel.position + index;
      if (originalLengths[index] !== length) {
        record.missingBytes += (originalLengths[index] as number) - length;
        if (record.lastPosition < parcel.repeatsFrom) record.partialPackets++;
      }
      if (!this.isTimed) continue;
      record.lastDueAt = dueAt;
      record.pacedCycles += pace.perPacket + pace.perByte * length;
      if (dueAt < now) this.countLate(now - dueAt);
    }
    return index;
  }

  private countLate(cycles: number): void {
    this.record.latePackets++;
    this.record.lateCycles = Math.max(this.record.lateCycles, cycles);
  }

  /** Whether it is ready to send at `cycle`. If not, some time has passed. */
  private reach(cycle: number): boolean {
    const { run } = this;
    if (run.phase === 'sync') run.step();
    else if (run.elapsedCycles < cycle) this.pass(cycle - run.elapsedCycles);
    else return true;
    return false;
  }

  private pass(cycles: number): void {
    const { run, limit } = this;
    run.step(Math.min(cycles, limit.cycles - run.elapsedCycles));
    if (run.elapsedCycles >= limit.cycles) run.endTraffic();
  }
}
