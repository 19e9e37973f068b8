// What `decode` finds. These objects are the lines of `--jsonl`.
import type { PacketFlag, Violation } from '../kernel/readout/readings.js';
import type { Coverage } from './rule-checker.js';

export const RULE_KINDS = [
  ...(['training', 'pad', 'burstLength', 'channel', 'trainingInterval', 'trainingRepeats'] as const),
  ...(['frameLength', 'outOfFrame', 'credit'] as const),
];
export type RuleKind = (typeof RULE_KINDS)[number];

/** What an event has if it is a finding. */
export interface Evidence {
  /** What is wrong, in a sentence. */
  message?: string;
  /** The bus words around the fault, as in a wire trace, if it is on the data bus. */
  words?: string[];
  /** The index in `words` of the one at which the fault shows. */
  wordAt?: number;
}

export interface PacketEvent extends Evidence {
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

export interface ViolationEvent extends Evidence {
  type: 'violation';
  cycle: number;
  kind: Violation | 'noControl';
}

export interface StatusEvent extends Evidence {
  type: 'status';
  cycle: number;
  kind: 'dip2Error' | 'frameError' | 'noFrame' | 'noStatus';
}

/** A flaw of the signals themselves: X or Z bits, or missing samples. */
export interface SignalEvent extends Evidence {
  type: 'signal';
  cycle: number;
  kind: 'unknownData' | 'unknownStatus' | 'gap';
  count: number;
  mask: number;
}

export interface RuleEvent extends Evidence {
  type: 'rule';
  cycle: number;
  kind: RuleKind;
  channel?: number;
  message: string;
}

export type DecodeEvent = PacketEvent | ViolationEvent | StatusEvent | SignalEvent | RuleEvent;

/** An event that is a finding, in the one shape that results list. A packet's `kind` is one of its flags. */
export interface Finding extends Evidence {
  type: string;
  kind: string;
  cycle: number;
  timeNs: number;
  channel?: number;
  message: string;
}

/** How much of the protocol a pass vouches for. */
export interface Assurance {
  /** How often each situation was reached. Null if it could not have been seen. */
  coverage: Record<keyof Coverage, number | null>;
  unchecked: { rules: string[]; reason: string }[];
  /** Null unless credit was checked. */
  credit: { allowanceCycles: number; worstCycles: number } | null;
}

export interface DecodeSummary extends Assurance {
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
