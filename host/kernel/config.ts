// What the kernel is told: every default filled in, every time in bus cycles, every value in range.
// docs/timing.md gives each field's meaning. Users write scenarios, which resolve to these.

/** A clock with `edges` rising edges every `cycles` bus cycles; `edges <= cycles <= MAX_CLOCK_TERM`. */
export interface ClockRatio {
  cycles: number;
  edges: number;
}

/** What the two cores have in common. */
export interface CoreConfig {
  width: 64 | 128;
  userClock: ClockRatio;
  afThresAssert: number;
  afThresNegate: number;
  calendar: readonly number[];
  /** Repeats of the calendar in a frame, 1 to 256. */
  calendarM: number;
  /** Bus cycles in a status clock period. */
  statusCycles: 8 | 16;
  /** 17 bits, Ctl highest. */
  invertMask: number;
}

/** A status frame: its framing symbol, the statuses and DIP-2. */
export function frameSymbols(core: CoreConfig): number {
  return core.calendar.length * core.calendarM + 2;
}

export interface SourceConfig extends CoreConfig {
  burstLen: number;
  burstMode: 0 | 1;
  dataMaxT: number;
  alphaData: number;
  numDip2Errors: number;
  numDip2Matches: number;
  statusMode: 'addressable' | 'transparent';
}

export interface SinkConfig extends CoreConfig {
  readMode: 'fullBurst' | 'partialBurst';
  fifoAFMode: 0 | 1 | 2 | 3;
  numDip4Errors: number;
  numTrainSequences: number;
  rsClkPhase: 0 | 1;
}

export interface SchedulerConfig {
  maxBurst1: number;
  maxBurst2: number;
  sendQueueBytes: number;
  /** Turns in a row for each channel, 1 to 255. */
  weights: readonly number[];
}

export interface QueueConfig {
  capacity: number;
  lowWatermark: number;
  highWatermark: number;
  pollCycles: number;
  /** Bytes a bus cycle for each channel; `null` is unlimited. */
  drain: readonly number[] | null;
}

export type Side = 'source' | 'sink';

interface LineConfig {
  channel: number;
  bytesPerCycle: number;
  /** Bytes of line time after each packet. */
  overhead: number;
}

export interface SinkPortConfig
  extends LineConfig,
    Pick<QueueConfig, 'capacity' | 'lowWatermark' | 'highWatermark'> {
  side: 'sink';
  startBytes: number;
}

export type PortConfig = (LineConfig & { side: 'source' }) | SinkPortConfig;

/** Sizes from `min` to `max` are equally likely. Weights are whole numbers that sum to at most 2^31. */
export interface SizeClass {
  min: number;
  max: number;
  weight: number;
}

/** Paced arrivals are `perPacket + perByte * size` cycles apart, while on; `off: 0` is always on. */
export type ArrivalConfig =
  | { kind: 'saturated' }
  | { kind: 'paced'; perPacket: number; perByte: number; on: number; off: number }
  | { kind: 'poisson'; meanGap: number };

/** A channel that a saturated stream feeds belongs to no other stream. */
export interface StreamConfig {
  channels: readonly number[];
  sizes: readonly SizeClass[];
  arrivals: ArrivalConfig;
}

export type Bus = 'data' | 'status';

/** `mask` picks lines: 17 bits with Ctl highest, or 2 bits of status. `cycles` may be `Infinity`. */
export type FaultConfig =
  | { kind: 'flip'; bus: Bus; mask: number; cycles: number }
  | { kind: 'force'; bus: Bus; mask: number; value: number; cycles: number }
  | { kind: 'noise'; bus: Bus; mask: number; probability: number; seed: number; cycles: number }
  // No scenario can ask for `unrecorded`. It hides the change from the checker, to prove that it can fail.
  | { kind: 'words'; words: readonly number[]; unrecorded?: boolean }
  | { kind: 'abort' | 'dip4' | 'dip2' }
  | { kind: 'stall'; channel: number; cycles: number }
  | { kind: 'sourceReset' | 'sinkReset'; cycles: number };

/** A fault at cycle `at`; or, with `every`, again and again from then on, exactly or on average that far apart. */
export interface ScheduledFault {
  fault: FaultConfig;
  at: number;
  /** Faults with the same `sequence` draw the same random gaps. By default it is the fault's place in the list. */
  every?: { cycles: number; random: boolean; sequence?: number };
}

export interface PhyConfig {
  alignment: 'static' | 'dynamic';
  bitPs: number;
  /** For each lane, Ctl last. */
  skewPs: readonly number[];
  driftPs: readonly number[];
  driftCycles: number;
  jitterPs: number;
  /** Where in an undelayed bit the clock samples, in CLOCK_PHASES. */
  clockPhase: number;
  testInterval: number;
  tapOffset: number;
  waitForTraining: boolean;
  autoRetry: boolean;
  continuous: boolean;
  clockAdjust: boolean;
  initialClockTap: number;
}

export interface LinkConfig {
  /** 32 bits. */
  seed: number;
  channels: number;
  topology: 'pair' | 'loopback';
  source: SourceConfig;
  sink: SinkConfig;
  scheduler: SchedulerConfig;
  queues: QueueConfig;
  streams: readonly StreamConfig[];
  faults: readonly ScheduledFault[];
  /** The lanes before the first Sink. Without it, alignment is ideal. */
  phy?: PhyConfig;
  /** At most one a channel and side. */
  ports?: readonly PortConfig[];
}
