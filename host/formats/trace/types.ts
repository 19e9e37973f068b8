// What every trace reader gives, whatever the format.

import type { ByteOptions } from '../byte-source.js';

export const DATA_BITS = 16;
export const CONTROL_BIT = 1 << DATA_BITS;
export const WORD_MASK = 2 * CONTROL_BIT - 1;

export const MAX_SAMPLE_WORDS = 16;

export type TraceFormat = 'wire' | 'vcd' | 'csv';
export type SignalRole = 'data' | 'control' | 'clock' | 'status' | 'statusClock';
export type SignalNames = Partial<Record<SignalRole, string>>;
export type Radix = 2 | 8 | 10 | 16;

export interface TraceOptions extends ByteOptions {
  /** By default, the content decides. */
  format?: TraceFormat;
  /**
   * Signals to use in place of the usual names. Each is a name with as much of its scope as tells it apart,
   * a part such as `probe0[16:1]`, or a list such as `d15,d14,...`. `none` leaves an optional signal out.
   */
  signals?: SignalNames;
  /** Which edges of the data clock carry a sample: by default both, or the rising ones if it holds several words. */
  edges?: 'both' | 'rising' | 'falling';
  /**
   * For a bus behind a deserialiser, with several words in each sample and a control bit for each:
   * whether the earliest word is in the highest bits or the lowest.
   */
  firstWord?: 'high' | 'low';
  /** Of CSV values that have neither a radix row nor a prefix; 16 by default. */
  radix?: Radix;
  onWarning?: (message: string) => void;
}

export interface StatusSample {
  /** The first bus cycle that was sampled with the symbol or after it. */
  cycle: number;
  symbol: number;
}

/** A flaw of the signals themselves. Bits that are X or Z are read as 0. */
export interface TraceFinding {
  /** At a `gap`, words may be missing before `cycle`: the clock was unknown, or the recording paused. */
  kind: 'unknownData' | 'unknownStatus' | 'gap';
  cycle: number;
  /** How many words or symbols in a row have this flaw. A run may go on in the next block. */
  count: number;
  /** The bits that are X or Z, with Ctl in bit 16. */
  mask: number;
}

/** Consecutive bus cycles. Its arrays belong to the caller. */
export interface TraceBlock {
  firstCycle: number;
  /** Ctl is bit 16. */
  words: Uint32Array;
  status: StatusSample[];
  findings: TraceFinding[];
}

export interface TracePlace {
  /** For people: `line 12`, or `1428 ps`. */
  text: string;
  line?: number;
  seconds?: number;
}

/** Iterate it once, to its end or until `break`; either closes the file. */
export interface Trace extends AsyncIterable<TraceBlock> {
  /** The file, as messages call it. */
  readonly name: string;
  readonly format: TraceFormat;
  /** The signals in use. The blocks have status symbols if `status` is among them. */
  readonly signals: SignalNames;
  /** Where the file holds a cycle that has been read. At least the last 262144 cycles are remembered. */
  locate(cycle: number): TracePlace | undefined;
}

/** One format's reader. It takes lines, and puts what they hold into a `BlockBuilder`. */
export interface TraceParser {
  /** Unset until the file's header has been read. */
  readonly signals: SignalNames | undefined;
  take(text: string, line: number): void;
  finish(): void;
  /** Describes a position that the parser gave with a word. */
  place(position: number): TracePlace;
}

export function linePlace(line: number): TracePlace {
  return { text: `line ${line}`, line };
}
