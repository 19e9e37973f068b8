// Samples a waveform as flip-flops would: at a clock edge, each line counts with the level it had just before.

import { InputError } from '../../errors.js';
import type { BlockBuilder } from './block-builder.js';
import type { Signals } from './find-signals.js';
import { DATA_BITS, type SignalRole, type TraceOptions, WORD_MASK } from './types.js';

/** The lines of a word are kept in one number, each signal from this bit up. The first word's has the other signals too. */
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
  /** Which word of a sample, earliest first. */
  word: number;
  line: number;
}

interface Lines {
  levels: number;
  unknown: number;
}

/** Notices a bus whose every word spans two clock edges, as in a file whose clock is the analyser's own. */
class DoublingWatch {
  private word = -1;
  private length = 0;
  private runs = 0;
  private pairs = 0;
  private hasOddRun = false;

  get isDoubled(): boolean {
    return this.pairs > 1 && !this.hasOddRun;
  }

  see(word: number): void {
    if (this.hasOddRun) return;
    if (word !== this.word) {
      // The recording may have begun within the first run.
      if (this.runs++ > 1) this.hasOddRun = this.length % 2 === 1;
      if (this.length === 2) this.pairs++;
      this.word = word;
      this.length = 0;
    }
    this.length++;
  }
}

export class Sampler {
  /** By source. Other sources can be passed over. */
  readonly taps = new Map<string, Tap[]>();
  private readonly isClocked: boolean;
  private readonly now: Lines[];
  private readonly before: Lines[];
  private skippedWords = 0;
  private hasStatusBegun = false;
  private isInterrupted = false;
  private readonly doubling = new DoublingWatch();
  /** Where the latest edge was, if it also launched a new word. */
  private launchedAt: number | undefined;

  constructor(
    private readonly name: string,
    private readonly signals: Signals,
    private readonly blocks: BlockBuilder,
    private readonly options: TraceOptions,
  ) {
    this.isClocked = signals.clock !== undefined;
    const words = signals.control?.bits.length ?? 1;
    this.now = Array.from({ length: words }, () => ({ levels: 0, unknown: ALL_LINES }));
    this.before = structuredClone(this.now);
    for (const [role, { bits }] of Object.entries(signals)) {
      const count = role === 'data' || role === 'control' ? words : 1;
      const width = bits.length / count;
      bits.forEach(({ source, position }, i) => {
        const fromLowest = Math.floor(i / width);
        const word = options.firstWord === 'high' ? count - 1 - fromLowest : fromLowest;
        const tap = { position, word, line: 1 << (LOWEST_BIT[role as SignalRole] + (i % width)) };
        this.taps.set(source, [...(this.taps.get(source) ?? []), tap]);
      });
    }
  }

  /** Takes a source's new value as binary digits. A short value grows to the left as in Verilog. */
  set(taps: Tap[], digits: string): void {
    const fill = digits[0] === '1' ? '0' : digits[0];
    for (const { position, word, line } of taps) {
      const lines = this.now[word] as Lines;
      const digit = position < digits.length ? digits[digits.length - 1 - position] : fill;
      const isHigh = digit === '1' || digit === 'H' || digit === 'h';
      const isKnown = isHigh || digit === '0' || digit === 'L' || digit === 'l';
      lines.levels = isHigh ? lines.levels | line : lines.levels & ~line;
      lines.unknown = isKnown ? lines.unknown & ~line : lines.unknown | line;
    }
  }

  /** Words may be missing before the next one. */
  interrupt(): void {
    this.isInterrupted = true;
  }

  /**
   * Ends an instant: every value set since the last one changed at once.
   * Without a clock it makes `samples` samples, whose positions are `step` apart.
   */
  settle(position: number, samples = 1, step = 0): void {
    const { now, before } = this;
    const { levels, unknown } = now[0] as Lines;
    const earlier = before[0] as Lines;
    const edges = (levels ^ earlier.levels) & ~(unknown | earlier.unknown);
    if (edges & levels & STATUS_CLOCK) this.takeStatus(earlier.levels, earlier.unknown);
    if (!this.isClocked) {
      for (let i = 0; i < samples; i++) this.takeWords(now, position + i * step);
    } else if (edges & CLOCK && this.carriesWord(levels & CLOCK ? 'rising' : 'falling')) {
      this.doubling.see(earlier.levels & WORD_MASK);
      this.takeWords(before, position);
      const isLaunch = now.some((lines, i) => (lines.levels ^ (before[i] as Lines).levels) & WORD_MASK);
      this.launchedAt = isLaunch ? position : undefined;
    } else if (unknown & CLOCK) this.interrupt();
    for (let i = 0; i < now.length; i++) {
      (before[i] as Lines).levels = (now[i] as Lines).levels;
      (before[i] as Lines).unknown = (now[i] as Lines).unknown;
    }
  }

  finish(): void {
    // In an edge-aligned dump, no edge follows the word that the last one launched.
    const isKnown = this.now.every(({ unknown }) => (unknown & WORD_MASK) === 0);
    if (this.launchedAt !== undefined && isKnown) this.takeWords(this.now, this.launchedAt);
    const { data, control, clock } = this.signals;
    if (this.doubling.isDoubled && this.carriesWord('rising') && this.carriesWord('falling')) {
      const remedy = 'if it has one word in each period, give --edges rising';
      this.options.onWarning?.(`${this.name}: every word spans both edges of ${clock?.name}; ${remedy}`);
    }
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
    // A deserialiser's words come at the rising edges of its slow clock.
    const { edges = this.now.length > 1 ? 'rising' : 'both' } = this.options;
    return edges === 'both' || edges === edge;
  }

  /** A simulation is X until its reset, so each bus begins with its first known value. */
  private takeWords(words: Lines[], position: number): void {
    if (this.isInterrupted) this.blocks.addGap();
    this.isInterrupted = false;
    for (const { levels, unknown } of words) {
      if (this.blocks.cycle === 0 && unknown & WORD_MASK) this.skippedWords++;
      else this.blocks.addWord(levels & WORD_MASK, unknown & WORD_MASK, position);
    }
  }

  private takeStatus(levels: number, unknown: number): void {
    const mask = (unknown >> LOWEST_BIT.status) & SYMBOL_MASK;
    this.hasStatusBegun ||= mask === 0;
    if (this.hasStatusBegun) this.blocks.addStatus((levels >> LOWEST_BIT.status) & SYMBOL_MASK, mask);
  }
}
