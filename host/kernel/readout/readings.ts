// What a pair reports.

import type { ChannelCounter, Counter } from '../../../assembly/abi/counters.js';
import type { Finding } from '../../../assembly/abi/reports.js';

export type Named<Slots> = Record<Uncapitalize<Exclude<keyof Slots & string, 'Count'>>, number>;

/** Link-wide counts. In the loopback topology the cycle counts are the first Source's, and errors are summed. */
export type Counters = Named<typeof Counter>;
export type ChannelCounters = Named<typeof ChannelCounter>;
/** A first cycle is Infinity while there is none. */
export type Findings = Named<typeof Finding>;

/** Delivered packets by latency: `[lowest cycles of the bin, packets]`, rising. Bins are at most 1/64 of their value wide. */
export type LatencyBins = [number, number][];

export interface Levels {
  /** Locations in use. */
  sourceFifo: number;
  sinkFifo: number;
  /** Bytes, over all channels. */
  sendQueues: number;
  receiveQueues: number;
  fullestReceiveQueue: number;
}

/** The link after the last cycle emulated. */
export interface Probe {
  /** The symbol on the status bus in that cycle. */
  status: number;
  sourceInFrame: boolean;
  sinkInFrame: boolean;
  sourceAlmostFull: boolean;
  sinkAlmostFull: boolean;
}

export type PacketFlag =
  'abort' | 'dip4Err' | 'payloadDip4' | 'burstErr' | 'payloadErr' | 'incomplete' | 'noSop' | 'underrun';

export type Violation =
  'sopSpacing' | 'eopWithoutData' | 'payloadWithoutData' | 'dip4Idle' | 'reservedWord' | 'nonZeroAddress';

export type EventType =
  | 'sourceInFrame'
  | 'sourceOutOfFrame'
  | 'sinkInFrame'
  | 'sinkOutOfFrame'
  | 'almostFull'
  | 'almostFullCleared'
  | 'overflow'
  | 'dip4Error'
  | 'dip2Error'
  | 'frameError'
  | 'patternError'
  | 'overrun'
  | 'underrun'
  | Violation;

export interface LinkEvent {
  type: EventType;
  cycle: number;
}

/** A packet out of the Sink. The object and the memory are reused: copy what must outlive the call. */
export interface PacketView {
  channel: number;
  /** `PacketFlag` bits; `flagNames` spells them. */
  flags: number;
  /** -1 when it matches no packet sent. */
  sentAt: number;
  receivedAt: number;
  /** The cycle in which its last byte left the sink port; without a port, `receivedAt`. */
  leftAt: number;
  /** The number given to `send`; 0 for generated packets and unmatched ones. */
  tag: number;
  /** Whether it counts as delivered. */
  isIntact: boolean;
  memory: Uint8Array;
  offset: number;
  length: number;
}

/** Packets out of the Sink as `PacketField` rows, whose offsets are into `memory`. Both are reused. */
export interface PacketBlock {
  count: number;
  rows: Float64Array;
  memory: Uint8Array;
}

/** Packets to send, in flat arrays. */
export interface PacketColumns {
  count: number;
  bytes: Uint8Array;
  offsets: Uint32Array;
  lengths: Uint32Array;
  channels: Uint8Array;
  tags: Float64Array;
}

/** Each observer costs time, so set only those that are needed. They must not call back into the pair. */
export interface Observers {
  /** In order of arrival. */
  onPacket?: (packet: PacketView) => void;
  /** The same, many at a time, in place of `onPacket`. */
  onPackets?: (block: PacketBlock) => void;
  /** In order of cycle. */
  onEvent?: (event: LinkEvent) => void;
  /** Every word at the first Sink's pins, Ctl in bit 16. The array is reused. */
  onWords?: (words: Uint32Array, firstCycle: number) => void;
}
