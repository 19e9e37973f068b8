// A few microseconds of one pair, as plain JSON. Times count cycles from the start of the window.
import type { PortStateName } from '../kernel/ports.js';
import type { EventType } from '../kernel/readout/readings.js';

/** Values at rising times. The last point is at the end of the window. */
export interface Curve<Value = number> {
  times: number[];
  values: Value[];
}

/** A payload control word and its data, or a training sequence, which has no channel. */
export type Burst = [from: number, to: number, channel: number | null, hasSop: boolean, hasEop: boolean];

/** Events of one type in close succession. */
export interface EventRun {
  type: EventType;
  from: number;
  to: number;
  count: number;
}

/** A level that matters to a queue or a FIFO. */
export type Mark = [label: string, level: number];

/** Levels are joined by straight lines. */
export interface Gauge {
  level: Curve;
  marks: Mark[];
}

/** Statuses, credit and the port's state each hold until their next point. */
export interface ChannelTimeline {
  channel: number;
  /** As the Sink's status memory has it, and as the Source has last stored it. */
  sinkStatus: Curve;
  sourceStatus: Curve;
  credit: Curve;
  /** Null under saturated traffic, where a packet is always waiting. */
  sendQueue: Gauge | null;
  receiveQueue: Gauge;
  sinkPort: Curve<PortStateName> | null;
}

export interface Timeline {
  firstCycle: number;
  cycles: number;
  /** Bus cycles a second. */
  rate: number;
  /** What the window is about, such as the first failure. Null for steady traffic. */
  moment: { at: number; label: string } | null;
  /** Where and what this is, in words. */
  caption: string;
  bursts: Burst[];
  events: EventRun[];
  inFrame: Curve<boolean>;
  sourceFifo: Gauge;
  sinkFifo: Gauge;
  /** In order of channel. A link with many has only those that matter most. */
  channels: ChannelTimeline[];
  /** The channel to look at first. */
  focus: number;
}

/** A timeline, or why there is none. */
export type TimelineOutcome = Timeline | { missing: string };
