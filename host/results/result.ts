// The result of a run, as `--json` prints it. docs/results.md describes each field.

import type { Side } from '../kernel/config.js';
import type { Levels, Violation } from '../kernel/readout/readings.js';
import type { Scenario } from '../scenario/schema/schema.js';
import type { Warning } from './warnings.js';

/** Each packet sent ends as exactly one of delivered, flagged, corrupt or lost. */
export interface PacketTotals {
  packetsSent: number;
  packetsDelivered: number;
  packetsFlagged: number;
  packetsCorrupt: number;
  packetsLost: number;
  bytesSent: number;
  bytesDelivered: number;
  payloadGbps: number;
}

/** Of delivered packets. The percentiles are at most 1/64 above the exact ones. */
export interface Latency {
  minNs: number;
  meanNs: number;
  p50Ns: number;
  p90Ns: number;
  p99Ns: number;
  p999Ns: number;
  maxNs: number;
}

export interface ChannelResult extends PacketTotals {
  channel: number;
  latency: Latency | null;
  queuePeakBytes: number;
}

/** Over all pairs that have this port. */
export interface PortResult {
  side: Side;
  channel: number;
  lineGbps: number;
  /** A sink port whose channel always has a packet waiting, so that it should never be idle. */
  isSaturated: boolean;
  /** The share of the line's time that packets and their overhead took, from 0 to 1. */
  utilisation: number;
  /** The share in which a sink port had nothing to send, although its next packet had been sent. */
  lostLineTime: number;
  overruns: number;
  underruns: number;
  /** The size of its queue, and the most that this held. */
  queueBytes: number;
  queuePeakBytes: number;
  /** How near a sink port came to an under-run: the fewest bytes of a packet that it had left when more came. */
  leastLeadBytes: number | null;
}

/** Bus cycles by use. A word that is half pad counts half as payload. */
export interface CycleBudget {
  payload: number;
  pad: number;
  control: number;
  training: number;
  sopSpacing: number;
  idleNoData: number;
  idleNoCredit: number;
  idleUserClock: number;
  reset: number;
}

/** Sample `i` is taken `i * intervalCycles` after link-up. Over several pairs it is the highest. */
export type LevelSeries = { intervalCycles: number } & Record<keyof Levels, number[]>;

export interface Bottleneck {
  kind:
    | 'load'
    | 'bus'
    | 'userClock'
    | 'credit'
    | 'drain'
    | 'watermark'
    | 'ports'
    | 'sinkFifo'
    | 'faults'
    | 'none';
  sentence: string;
}

/** A reason why a run fails. `pair`, `epoch` and `cycle` say where, unless it concerns the whole run. */
export interface Failure {
  kind: 'lane' | 'noSync' | 'noProgress' | 'harm' | 'overrun' | 'underrun' | 'expectation';
  message: string;
  pair?: number;
  epoch?: number;
  cycle?: number;
  /** Of the port that over-ran or under-ran. */
  channel?: number;
  /** The failure, and its cycle, are those of the same run with no faults, or with only some that hold traffic up. */
  controlRun?: 'faultless' | 'stalls' | 'holdUps';
  /** It came in the unbroken run that follows a soak's short epochs. */
  isUnbroken?: true;
}

export interface Expectation {
  key: keyof Scenario['expect'];
  limit: string;
  actual: string;
  met: boolean;
}

export interface ErrorCounts {
  faultsInjected: number;
  bitErrors: number;
  statusBitErrors: number;
  dip4Errors: number;
  dip2Errors: number;
  frameErrors: number;
  patternErrors: number;
  overflows: number;
  almostFulls: number;
  violations: Record<Violation, number>;
  /** Packets that arrived wrong with no flag. */
  slippedPastDip4: number;
  duplicates: number;
  reordered: number;
  misrouted: number;
  strays: number;
  unexplainedHarm: number;
  sourceSyncLosses: number;
  sinkSyncLosses: number;
  resyncs: number;
  meanRecoveryNs: number | null;
  longestRecoveryNs: number | null;
}

/** One of the 17 lines; 16 is Ctl. Positions are delay taps with dynamic alignment, and clock phases with static. */
export interface LaneResult {
  lane: number;
  skewPs: number;
  /** A digit for each of the 32 taps or 128 phases: 1 inside an eye. */
  eye: string;
  /** The position in use at the end; null if alignment is incomplete. */
  tap: number | null;
  /** Whole words by which the deskew holds it back. */
  slip: number;
  /** From the sampling point to the edge of the eye, at the end. Negative outside. */
  marginPs: number | null;
  /** The first cycle in which it was sampled outside its eye. */
  outsideAt: number | null;
}

export interface Alignment {
  mode: 'static' | 'dynamic';
  /** Whose lanes these are: the first job in which they failed, or else the first job. */
  pair: number;
  epoch: number;
  aligned: boolean;
  attempts: number;
  /** With clock adjustment. */
  clockTap: number | null;
  /** With static alignment: the span of the clock phases that suit every lane. */
  systemMarginPs: number | null;
}

export interface RunResult {
  version: 1;
  verdict: 'pass' | 'fail';
  /** The run was stopped early, and the figures cover what was done. */
  interrupted: boolean;
  digest: string;
  /** The first few; `failureCount` counts all. */
  failures: Failure[];
  failureCount: number;
  /** All that qualifies the verdict. */
  warnings: Warning[];
  /** The share of packets whose harm a fault would have excused, from 0 to 1. Null if no fault was injected. */
  blindShare: number | null;
  expectations: Expectation[];
  /** `pairs` are those that ran, and `seconds` is their mean time from link-up to the last byte. */
  totals: PacketTotals & {
    cycles: number;
    pairs: number;
    seconds: number;
    packetsHeldBack: number;
    overruns: number;
    underruns: number;
  };
  /** Over all pairs. Nothing is requested of saturated traffic or a capture. */
  rates: {
    busGbps: number;
    requestedGbps: number | null;
    offeredGbps: number;
    deliveredGbps: number;
    deliveredMpps: number;
    busEfficiency: number;
  };
  latency: Latency | null;
  /** `[percentile, nanoseconds]`, denser towards the tail. */
  latencyCurve: [number, number][];
  /** Jain's index of the channels' bytes, each divided by its weight. */
  fairness: number | null;
  budget: CycleBudget;
  bottleneck: Bottleneck;
  errors: ErrorCounts;
  levels: LevelSeries;
  /** Null, and no lanes, while alignment is ideal. */
  alignment: Alignment | null;
  lanes: LaneResult[];
  channels: ChannelResult[];
  /** Source ports first. */
  ports: PortResult[];
  /** Those of pair 0. */
  streams: { name: string; channels: readonly number[]; requestedGbps: number | null }[];
  /** `realTimeFactor` is seconds of one link emulated in a second. */
  speed: { wallSeconds: number; wordsPerSecond: number; realTimeFactor: number; workers: number };
  /** Every setting in force for pair 0, derived ones too. */
  settings: Scenario;
  scenario: Scenario;
}
