// Samples a waveform as flip-flops would: at a clock edge, each line counts with the level it had just before.

import { InputError } from '../../errors.js';
import type { BlockBuilder } from './block-builder.js';
import type { Signals } from './find-signals.js';
import { DATA_BITS, type SignalRole, type TraceOptions, WORD_MASK } from './types.js';

/** All the lines are kept in one number, each signal from this bit up. */
const LOWEST_BIT: Record<SignalRole, number> = {
  data: 0,
  control: DATA_BITS,
  clock: 17,
  status: 18,
  statusClock: 20,
};
const CLOCK = 1 << LOWEST_BIT.clock;
const STATUS_CLOCK = 1 << LOWEST_BIT.statusClock;
const SYMBOL_MASK = 3;
const ALL_LINES = 2 * STATUS_CLOCK - 1;

/** Leads one bit of a source's value, counted from the right, to a line. */
export interface Tap {
  position: number;
  line: number;
}

export class Sampler {
  /** By source. Other sources can be passed over. */
  readonly taps = new Map<string, Tap[]>();
  private readonly isClocked: boolean;
  private levels = 0;
  private unknown = ALL_LINES;
  private levelsBefore = 0;
  private unknownBefore = ALL_LINES;
  private skippedWords = 0;
  private hasStatusBegun = false;
  private wasClockLost = false;
  /** Where the latest edge was, if it also launched a new word. */
  private launchedAt: number | undefined;

  constructor(
    private readonly name: string,
    private readonly signals: Signals,
    private readonly blocks: BlockBuilder,
    private readonly options: TraceOptions,
  ) {
    this.isClocked = signals.clock !== undefined;
    for (const [role, { bits }] of Object.entries(signals)) {
      bits.forEach(({ source, position }, i) => {
        const tap = { position, line: 1 << (LOWEST_BIT[role as SignalRole] + i) };
        this.taps.set(source, [...(this.taps.get(source) ?? []), tap]);
      });
    }
  }

  /** Takes a source's new value as binary digits. A short value grows to the left as in Verilog. */
  set(taps: Tap[], digits: string): void {
    let { levels, unknown } = this;
    const fill = digits[0] === '1' ? '0' : digits[0];
    for (const { position, line } of taps) {
      const digit = position < digits.length ? digits[digits.length - 1 - position] : fill;
      const isHigh = digit === '1' || digit === 'H' || digit === 'h';
      const isKnown = isHigh || digit === '0' || digit === 'L' || digit === 'l';
      levels = isHigh ? levels | line : levels & ~line;
      unknown = isKnown ? unknown & ~line : unknown | line;
    }
    this.levels = levels;
    this.unknown = unknown;
  }

  /** Ends an instant: every value set since the last one changed at once. Without a clock, each is a word. */
  settle(position: number): void {
    const { levels, unknown, levelsBefore, unknownBefore } = this;
    const changed = levels ^ levelsBefore;
    const edges = changed & ~(unknown | unknownBefore);
    if (edges & levels & STATUS_CLOCK) this.takeStatus(levelsBefore, unknownBefore);
    if (!this.isClocked) this.takeWord(levels, unknown, position);
    else if (edges & CLOCK && this.carriesWord(levels & CLOCK ? 'rising' : 'falling')) {
      if (this.wasClockLost) this.blocks.addGap();
      this.wasClockLost = false;
      this.takeWord(levelsBefore, unknownBefore, position);
      this.launchedAt = changed & WORD_MASK ? position : undefined;
    } else if (unknown & CLOCK) this.wasClockLost = true;
    this.levelsBefore = levels;
    this.unknownBefore = unknown;
  }

  finish(): void {
    // In an edge-aligned dump, no edge follows the word that the last one launched.
    const isKnown = (this.unknown & WORD_MASK) === 0;
    if (this.launchedAt !== undefined && isKnown) this.takeWord(this.levels, 0, this.launchedAt);
    const { data, control, clock } = this.signals;
    if (this.blocks.cycle > 0) {
      if (this.skippedWords === 0) return;
      const skipped = `cycles with X or Z before the first known word, left out: ${this.skippedWords}`;
      this.options.onWarning?.(`${this.name}: ${skipped}`);
    } else if (this.skippedWords > 0) {
      throw new InputError(
        `${this.name}: ${data?.name} and ${control?.name} have X or Z bits in every cycle`,
      );
    } else if (clock) throw new InputError(`${this.name}: the clock ${clock.name} has no edges`);
  }

  private carriesWord(edge: 'rising' | 'falling'): boolean {
    const { edges = 'both' } = this.options;
    return edges === 'both' || edges === edge;
  }

  /** A simulation is X until its reset, so each bus begins with its first known value. */
  private takeWord(levels: number, unknown: number, position: number): void {
    if (this.blocks.cycle === 0 && unknown & WORD_MASK) this.skippedWords++;
    else this.blocks.addWord(levels & WORD_MASK, unknown & WORD_MASK, position);
  }

  private takeStatus(levels: number, unknown: number): void {
    const mask = (unknown >> LOWEST_BIT.status) & SYMBOL_MASK;
    this.hasStatusBegun ||= mask === 0;
    if (this.hasStatusBegun) this.blocks.addStatus((levels >> LOWEST_BIT.status) & SYMBOL_MASK, mask);
  }
}
