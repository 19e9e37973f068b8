// What jobs give back. Tallies are plain JSON of whole numbers, so they merge to the same result in any order.

import type { ChannelCounters, Counters, LatencyBins } from '../kernel/readout/readings.js';
import { type AlignmentTally, mergeAlignments } from './alignment.js';
import { earlierOf, type LateFault } from './fault-times.js';
import { emptySeries, mergeSeries } from './levels.js';
import { mergePorts, type PortTally } from './ports.js';
import type { CycleBudget, Failure, LevelSeries } from './result.js';

export interface ChannelTally {
  counters: ChannelCounters;
  latency: LatencyBins;
}

/** Sums that the kernel does not keep. */
export interface Sums {
  jobs: number;
  interruptedJobs: number;
  failures: number;
  /** From reset. */
  cycles: number;
  /** From link-up to the last byte. */
  activeCycles: number;
  /** From link-up to the end of traffic. */
  trafficCycles: number;
  /** Of the jobs that ask for a rate; the others count in `saturatedJobs`. */
  requestedBytes: number;
  saturatedJobs: number;
  /** Packets whose harm was excused, or would have been. */
  blindPackets: number;
  /** Those sent by jobs that counted `blindPackets`. The first release did not. */
  watchedPackets: number;
  /** Harmed by an overflow while the link worked off a backlog that a fault had left. */
  backlogPackets: number;
  /** The part of `unexplainedHarm` that is fragments of packets which it counts already. */
  spilledFragments: number;
  corruptWithoutBitErrors: number;
  /** Jobs that needed a control run and had none. */
  uncontrolledJobs: number;
  /** Jobs that kept a drain busy; and those whose receive queues said satisfied, but ran dry. */
  drainBoundJobs: number;
  dryJobs: number;
  /** In the send queues when the traffic ended, beyond what a link that keeps up has there. */
  waitingBytes: number;
  /** Cycles of traffic in which the link was out of frame, or a lasting fault was in force. */
  impairedCycles: number;
  /** Jobs that were so for most of their time. */
  impairedJobs: number;
  /** Packets of a paced or timed capture that a full send queue held back. */
  latePackets: number;
}

export interface Tally {
  /** The sum of the jobs' digests. */
  digest: string;
  sums: Sums;
  /** Empty until there is a job. */
  counters: Partial<Counters>;
  budget: CycleBudget;
  channels: ChannelTally[];
  levels: LevelSeries;
  /** Those of the lowest epochs and pairs. */
  failures: Failure[];
  alignment?: AlignmentTally;
  ports?: PortTally[];
  lateFault?: LateFault;
}

export const DIGEST_DIGITS = 32;
const KEPT_FAILURES = 16;

export function emptyTally(): Tally {
  return {
    digest: '0'.repeat(DIGEST_DIGITS),
    sums: {
      jobs: 0,
      interruptedJobs: 0,
      failures: 0,
      cycles: 0,
      activeCycles: 0,
      trafficCycles: 0,
      requestedBytes: 0,
      saturatedJobs: 0,
      blindPackets: 0,
      watchedPackets: 0,
      backlogPackets: 0,
      spilledFragments: 0,
      corruptWithoutBitErrors: 0,
      uncontrolledJobs: 0,
      drainBoundJobs: 0,
      dryJobs: 0,
      waitingBytes: 0,
      impairedCycles: 0,
      impairedJobs: 0,
      latePackets: 0,
    },
    counters: {},
    budget: {
      payload: 0,
      pad: 0,
      control: 0,
      training: 0,
      sopSpacing: 0,
      idleNoData: 0,
      idleNoCredit: 0,
      idleUserClock: 0,
      reset: 0,
    },
    channels: [],
    levels: emptySeries(),
    failures: [],
  };
}

function add<T extends { [Key in keyof T]: number | undefined }>(a: T, b: T): T {
  const total: Record<string, number | undefined> = { ...a };
  for (const [key, value] of Object.entries<number | undefined>(b))
    total[key] = (total[key] ?? 0) + (value ?? 0);
  return total as T;
}

export function mergeBins(a: LatencyBins, b: LatencyBins): LatencyBins {
  const merged: LatencyBins = [];
  let at = 0;
  for (const bin of a) {
    let other = b[at];
    for (; other && other[0] < bin[0]; other = b[++at]) merged.push(other);
    if (other?.[0] === bin[0]) at++;
    merged.push(other?.[0] === bin[0] ? [bin[0], bin[1] + other[1]] : bin);
  }
  return merged.concat(b.slice(at));
}

export function mergeChannels(a: ChannelTally, b: ChannelTally): ChannelTally {
  const measured = [a.counters, b.counters].filter(({ packetsDelivered }) => packetsDelivered > 0);
  return {
    counters: {
      ...add(a.counters, b.counters),
      latencyMin: measured.length === 0 ? 0 : Math.min(...measured.map(({ latencyMin }) => latencyMin)),
      latencyMax: Math.max(a.counters.latencyMax, b.counters.latencyMax),
      queuePeak: Math.max(a.counters.queuePeak, b.counters.queuePeak),
    },
    latency: mergeBins(a.latency, b.latency),
  };
}

function byPlace(a: Failure, b: Failure): number {
  return (a.epoch ?? 0) - (b.epoch ?? 0) || (a.pair ?? 0) - (b.pair ?? 0) || (a.cycle ?? 0) - (b.cycle ?? 0);
}

/** Adds failures that were found outside the tally's own jobs. */
export function withFailures(tally: Tally, failures: readonly Failure[]): Tally {
  const sums = { ...tally.sums, failures: tally.sums.failures + failures.length };
  return { ...tally, sums, failures: [...tally.failures, ...failures] };
}

export function mergeTallies(a: Tally, b: Tally): Tally {
  const digest = BigInt.asUintN(4 * DIGEST_DIGITS, BigInt(`0x${a.digest}`) + BigInt(`0x${b.digest}`));
  const [longer, shorter] = a.channels.length < b.channels.length ? [b, a] : [a, b];
  const longestRecovery = Math.max(a.counters.longestRecovery ?? 0, b.counters.longestRecovery ?? 0);
  const alignment = mergeAlignments(a.alignment, b.alignment);
  const lateFault = earlierOf(a.lateFault, b.lateFault);
  return {
    digest: digest.toString(16).padStart(DIGEST_DIGITS, '0'),
    sums: add(a.sums, b.sums),
    counters: { ...add(a.counters, b.counters), longestRecovery },
    budget: add(a.budget, b.budget),
    channels: longer.channels.map((channel, index) => {
      const other = shorter.channels[index];
      return other ? mergeChannels(channel, other) : channel;
    }),
    levels: mergeSeries(a.levels, b.levels),
    failures: [...a.failures, ...b.failures].sort(byPlace).slice(0, KEPT_FAILURES),
    ...(alignment && { alignment }),
    ...((a.ports ?? b.ports) && { ports: mergePorts(a.ports, b.ports) }),
    ...(lateFault && { lateFault }),
  };
}
