// Value change dumps (IEEE 1364, section 18), with the nine levels that VHDL simulators write.

import { InputError } from '../../errors.js';
import { excerpt, lineError } from '../file-errors.js';
import type { BlockBuilder } from './block-builder.js';
import { groupBuses } from './buses.js';
import { namesOf, SignalFinder } from './find-signals.js';
import { Sampler } from './sampler.js';
import type { SignalNames, TraceOptions, TraceParser, TracePlace } from './types.js';
import { VcdHeader } from './vcd-header.js';

const WORDS = /\S+/g;
const LEVELS = /^[01xzuwlh-]+$/i;
const TIME = /^#\d+(\.\d+)?$/;
/** Vectors, reals and strings: their code follows as a word of its own. */
const LONG_VALUE_MARKS = 'bBrRsS';

export class VcdParser implements TraceParser {
  signals: SignalNames | undefined;
  private readonly header: VcdHeader;
  private sampler: Sampler | undefined;
  private codes = new Set<string>();
  private time = 0;
  private longValue: string | undefined;
  private isInComment = false;
  /** Raised only if another word follows: a bad last word is a dump that was cut off. */
  private failure: InputError | undefined;

  constructor(
    private readonly name: string,
    private readonly blocks: BlockBuilder,
    private readonly options: TraceOptions,
  ) {
    this.header = new VcdHeader(name);
  }

  take(text: string, line: number): void {
    for (const word of text.match(WORDS) ?? []) {
      if (this.failure) throw this.failure;
      if (this.sampler) {
        const problem = this.change(word, this.sampler);
        if (problem) this.failure = lineError(this.name, line, problem);
      } else if (this.header.take(word, line)) this.begin();
    }
  }

  finish(): void {
    if (!this.sampler) throw new InputError(`${this.name}: the VCD file ends before $enddefinitions`);
    if (this.failure || this.longValue || this.isInComment) this.warn('the dump is cut off at its end');
    this.sampler.settle(this.time);
    this.sampler.finish();
  }

  place(time: number): TracePlace {
    const scale = this.header.timescale;
    if (!scale) return { text: `time ${time}` };
    return { text: `${time * scale.count} ${scale.unit}`, seconds: time * scale.seconds };
  }

  private begin(): void {
    const { declarations } = this.header;
    const finder = new SignalFinder(this.name, groupBuses(declarations), this.options);
    const signals = finder.findAll(true, (message) => this.warn(message));
    this.codes = new Set(declarations.splice(0).map(({ source }) => source));
    this.sampler = new Sampler(this.name, signals, this.blocks, this.options);
    this.signals = namesOf(signals);
  }

  /** Returns what is wrong with the word, if anything. */
  private change(word: string, sampler: Sampler): string | undefined {
    const mark = word[0] as string;
    if (this.longValue !== undefined) {
      const digits = this.longValue.slice(1);
      this.longValue = undefined;
      return this.assign(word, digits, sampler);
    }
    if (this.isInComment) this.isInComment = word.toLowerCase() !== '$end';
    else if (mark === '#') return this.advance(word, sampler);
    // The values inside $dumpvars, $dumpoff and the like are ordinary changes.
    else if (mark === '$') this.isInComment = !/^\$(dump|end$)/i.test(word);
    else if (LONG_VALUE_MARKS.includes(mark)) this.longValue = word;
    else if (LEVELS.test(mark)) return this.assign(word.slice(1), mark, sampler);
    else return `expected a time or a value change, found ${excerpt(word)}`;
    return undefined;
  }

  private assign(code: string, digits: string, sampler: Sampler): string | undefined {
    const taps = sampler.taps.get(code);
    if (!taps) return this.codes.has(code) ? undefined : `no variable has the code ${excerpt(code)}`;
    if (!LEVELS.test(digits)) return `${excerpt(digits)} is not a binary value`;
    sampler.set(taps, digits);
    return undefined;
  }

  private advance(word: string, sampler: Sampler): string | undefined {
    if (!TIME.test(word)) return `${excerpt(word)} is not a time`;
    const time = Number(word.slice(1));
    if (time > Number.MAX_SAFE_INTEGER) return `the time ${excerpt(word)} is beyond 2^53 steps`;
    if (time < this.time) return `time goes back from ${this.time} to ${time}`;
    if (time > this.time) sampler.settle(this.time);
    this.time = time;
    return undefined;
  }

  private warn(message: string): void {
    this.options.onWarning?.(`${this.name}: ${message}`);
  }
}
