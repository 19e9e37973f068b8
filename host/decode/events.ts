// What `decode` finds. These objects are the lines of `--jsonl`.
import type { PacketFlag, Violation } from '../kernel/readings.js';

export interface PacketEvent {
  type: 'packet';
  /** Of the control word that starts it. */
  cycle: number;
  channel: number;
  /** Hex. */
  data: string;
  flags: PacketFlag[];
  /** Present, and false, if the trace does not hold the packet's start. */
  sop?: false;
}

export interface ViolationEvent {
  type: 'violation';
  cycle: number;
  kind: Violation;
}

export interface StatusEvent {
  type: 'status';
  cycle: number;
  kind: 'dip2Error' | 'frameError';
}

/** A flaw of the signals themselves: X or Z bits, or missing samples. */
export interface SignalEvent {
  type: 'signal';
  cycle: number;
  kind: 'unknownData' | 'unknownStatus' | 'gap';
  count: number;
  mask: number;
}

export type DecodeEvent = PacketEvent | ViolationEvent | StatusEvent | SignalEvent;

export interface DecodeSummary {
  cycles: number;
  packets: number;
  bytes: number;
  /** Flagged packets and all other events. */
  findings: number;
  /** Control words with wrong parity, whatever they marked. */
  dip4Errors: number;
  fitsOppositeRotation: boolean;
  /** Null if the trace has no status bus, or too little of it to find a frame. */
  statusesInFrame: number | null;
}
