// Value change dumps (IEEE 1364, section 18), with the liberties that real tools take.
// A flaw that cannot touch the buses brings a warning, and one that can is an error.

import { InputError } from '../../errors.js';
import { excerpt, lineError } from '../file-errors.js';
import type { BlockBuilder } from './block-builder.js';
import type { SignalNames, TraceOptions, TraceParser, TracePlace } from './types.js';
import { VcdHeader } from './vcd-header.js';
import { VcdTimeline } from './vcd-timeline.js';

const WORDS = /\S+/g;
/** With the nine levels of VHDL. */
const LEVELS = /^[01xzuwlh-]+$/i;
const TIME = /^#-?\d+(?:\.\d*)?(?:e[+-]?\d+)?$/i;
/** Vectors, reals, strings and the ports of an extended VCD: their code follows as a word of its own. */
const LONG_VALUE_MARKS = 'bBrRsSpP';
const PORT_STRENGTHS = 2;

/** A value's binary digits, if it has any. */
function digitsOf(value: string): string | undefined {
  const [mark, rest] = [value[0], value.slice(1)];
  if (rest === '') return LEVELS.test(value) ? value : undefined;
  if (mark === 'b' || mark === 'B') {
    // PyMTL leaves Python's prefix in.
    const digits = rest[1] === 'b' || rest[1] === 'B' ? rest.replace(/^0b/i, '') : rest;
    return LEVELS.test(digits) ? digits : undefined;
  }
  if (mark === 'p' || mark === 'P') {
    return rest.replace(/./g, (state) =>
      'DdLl0'.includes(state) ? '0' : 'UuHh1'.includes(state) ? '1' : 'x',
    );
  }
  return /^[01](?:\.0*)?$/.test(rest) ? rest[0] : undefined;
}

/** Whether a word, read as a bit and a code, would change a variable that is needed. */
const isChangeOf = (word: string, { variables }: VcdTimeline): boolean => variables.has(word.slice(1));

export class VcdParser implements TraceParser {
  signals: SignalNames | undefined;
  private readonly header: VcdHeader;
  private timeline: VcdTimeline | undefined;
  private codes = new Set<string>();
  private time: number | undefined;
  /** The latest time in the file, if it lies before an earlier one. */
  private wentBackTo: number | undefined;
  /** A value whose code is still to come, after so many other words. */
  private value: string | undefined;
  private wordsBeforeCode = 0;
  private isInComment = false;
  private isPaused = false;
  /** Raised only if another word follows: a bad last word is a dump that was cut off. */
  private failure: InputError | undefined;
  private line = 0;
  private lineWords: string[] = [];
  private firstSkipped: string | undefined;
  private skipped = 0;

  constructor(
    private readonly name: string,
    private readonly blocks: BlockBuilder,
    private readonly options: TraceOptions,
  ) {
    this.header = new VcdHeader(name, (problem) => this.skip(problem));
  }

  take(text: string, line: number): void {
    this.line = line;
    this.lineWords = text.match(WORDS) ?? [];
    for (const word of this.lineWords) {
      if (this.failure) throw this.failure;
      if (!this.timeline && this.header.take(word, line)) continue;
      this.timeline ??= this.begin();
      const problem = this.change(word, this.timeline);
      if (problem) this.failure = lineError(this.name, line, problem);
    }
  }

  finish(): void {
    if (!this.timeline) throw new InputError(`${this.name}: the VCD file ends before $enddefinitions`);
    if (this.firstSkipped) {
      this.warn(this.firstSkipped + (this.skipped > 1 ? ` (the first of ${this.skipped} such flaws)` : ''));
    }
    if (this.failure || this.value || this.isInComment) this.warn('the dump is cut off at its end');
    this.timeline.finish(this.time ?? 0);
  }

  place(time: number): TracePlace {
    return (this.timeline as VcdTimeline).place(time);
  }

  private begin(): VcdTimeline {
    const { name, header, blocks, options } = this;
    const timeline = new VcdTimeline(name, header, blocks, options, (message) => this.warn(message));
    this.codes = new Set(header.declarations.splice(0).map(({ source }) => source));
    this.signals = timeline.signals;
    return timeline;
  }

  /** Returns what is wrong with the word, if anything. */
  private change(word: string, timeline: VcdTimeline): string | undefined {
    const mark = word[0] as string;
    if (this.value !== undefined) return this.completeValue(word, this.value, timeline);
    if (this.isInComment) this.isInComment = !/\$end$/i.test(word);
    else if (mark === '#') return this.advance(word, timeline);
    else if (mark === '$') this.command(word.toLowerCase(), timeline);
    else if (LONG_VALUE_MARKS.includes(mark)) {
      this.value = word;
      this.wordsBeforeCode = mark === 'p' || mark === 'P' ? PORT_STRENGTHS : 0;
    } else if (!LEVELS.test(mark)) return this.stray(word, timeline);
    else if (word.length === 1) this.value = word;
    else return this.assign(word.slice(1), mark, timeline);
    return undefined;
  }

  private completeValue(word: string, value: string, timeline: VcdTimeline): string | undefined {
    const isCode = this.codes.has(word);
    const isText = value[0] === 's' || value[0] === 'S';
    if (!isCode && (TIME.test(word) || word === '$end' || (!isText && isChangeOf(word, timeline)))) {
      this.value = undefined;
      return `the value ${excerpt(value)} has no code`;
    }
    if (this.wordsBeforeCode > 0) {
      this.wordsBeforeCode--;
      return /^[0-7]+$/.test(word) ? undefined : `expected a time or a value change, found ${excerpt(value)}`;
    }
    // A string may hold spaces that were not escaped.
    if (!isCode && isText && word !== this.lineWords.at(-1)) return undefined;
    this.value = undefined;
    return this.assign(word, value, timeline);
  }

  /** The values inside $dumpvars, $dumpoff and the like are ordinary changes. */
  private command(keyword: string, timeline: VcdTimeline): void {
    this.isInComment = !/^\$(?:dump|end)/.test(keyword);
    // Not every tool sets the variables to X for a pause.
    if (/^\$dump(?:ports)?off$/.test(keyword)) this.isPaused = true;
    else if (this.isPaused && /^\$dump(?:ports)?on$/.test(keyword)) {
      this.isPaused = false;
      timeline.interrupt();
    }
  }

  private assign(code: string, value: string, timeline: VcdTimeline): string | undefined {
    const variable = timeline.variables.get(code);
    if (!variable) {
      if (!this.codes.has(code)) this.skip(`no variable has the code ${excerpt(code)}`);
      return undefined;
    }
    if (this.wentBackTo !== undefined) {
      throw lineError(this.name, this.line, `time goes back from ${this.time} to ${this.wentBackTo}`);
    }
    const digits = digitsOf(value);
    if (digits === undefined) return `${excerpt(value)} is not a binary value`;
    if (digits.length > variable.width && digits.slice(0, -variable.width).includes('1')) {
      return `${excerpt(value)} does not fit a variable of ${variable.width} bits`;
    }
    timeline.set(variable, digits);
    return undefined;
  }

  private stray(word: string, timeline: VcdTimeline): string | undefined {
    const problem = `expected a time or a value change, found ${excerpt(word)}`;
    const mayMatter = isChangeOf(word, timeline) || /^.\d+$/.test(word);
    if (mayMatter || this.lineWords.some((other) => timeline.variables.has(other))) return problem;
    this.skip(problem);
    // The rest of the line is likely to be a message, whose words must not be taken for values.
    if (word === this.lineWords[0]) this.lineWords.length = 0;
    return undefined;
  }

  private advance(word: string, timeline: VcdTimeline): string | undefined {
    if (!TIME.test(word)) return `${excerpt(word)} is not a time`;
    const time = Number(word.slice(1));
    if (Math.abs(time) > Number.MAX_SAFE_INTEGER) return `the time ${excerpt(word)} is beyond 2^53 steps`;
    // Values above the first time hold from time 0, or from that time if it lies before a trigger.
    this.time ??= Math.min(time, 0);
    this.wentBackTo = time < this.time ? time : undefined;
    if (time > this.time) {
      timeline.settle(this.time, time);
      this.time = time;
    }
    return undefined;
  }

  private skip(problem: string): void {
    this.firstSkipped ??= `line ${this.line} is passed over: ${problem}`;
    this.skipped++;
  }

  private warn(message: string): void {
    this.options.onWarning?.(`${this.name}: ${message}`);
  }
}
