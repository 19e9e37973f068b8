// Tables from logic analysers, such as Vivado's ILA: a header of signal names, then one row a sample.

import type { InputError } from '../../errors.js';
import { excerpt, lineError } from '../file-errors.js';
import type { BlockBuilder } from './block-builder.js';
import { span, splitRange } from './buses.js';
import { binaryDigits, isValue, splitFields } from './csv-cells.js';
import { COMMENT_MARK, type Header, HeaderSearch } from './csv-header.js';
import { namesOf } from './find-signals.js';
import { Sampler, type Tap } from './sampler.js';
import { linePlace, type Radix, type SignalNames, type TraceOptions, type TraceParser } from './types.js';

const RADIX_ROW = /^radix\s*-\s*/i;
const RADIX_NAMES: [RegExp, Radix][] = [
  [/^bin(?:ary)?$/i, 2],
  [/^oct(?:al)?$/i, 8],
  [/^(?:(?:un)?signed(?:[ _]dec(?:imal)?)?|dec(?:imal)?)$/i, 10],
  [/^hex(?:adecimal)?$/i, 16],
];
/** The ILA counts each trigger's window from 0. */
const WINDOW_COLUMN = 'sample in window';
/** Some ILA tables mark the rows for which there was no sample. */
const GAP_COLUMN = 'GAP';
const TIME_COLUMN = /^time/i;
/** Rows whose distances in time differ by more than this factor are not evenly spaced. */
const UNEVEN_SPACING = 1.5;
const BLANK = /^[\s,;"]*$/;
/** sigrok writes these lines between one acquisition and the next. */
const FRAME_MARK = /^FRAME-(?:BEGIN|END)\b/;

interface Column {
  index: number;
  name: string;
  width: number;
  radix: Radix | undefined;
  taps: Tap[];
}

const radixOf = (name: string): Radix | undefined => RADIX_NAMES.find(([names]) => names.test(name))?.[1];
/** A spreadsheet may have moved or removed the first column, with its label. */
const isRadix = (cell: string): boolean =>
  RADIX_ROW.test(cell) || (radixOf(cell) !== undefined && !isValue(cell));

export class CsvParser implements TraceParser {
  signals: SignalNames | undefined;
  readonly place = linePlace;
  private readonly search: HeaderSearch;
  private table: (Header & { sampler: Sampler }) | undefined;
  private columns: Column[] = [];
  private hasRows = false;
  private windowIndex = -1;
  private gapIndex = -1;
  /** Only in a table without a clock, whose rows must be evenly spaced. */
  private timeIndex = -1;
  private readonly times = { latest: Number.NaN, leastStep: Number.POSITIVE_INFINITY, mostStep: 0 };
  /** Raised only if another row follows: a short last row is a file that was cut off. */
  private failure: InputError | undefined;

  constructor(
    private readonly name: string,
    private readonly blocks: BlockBuilder,
    private readonly options: TraceOptions,
  ) {
    this.search = new HeaderSearch(name, options);
  }

  take(text: string, line: number): void {
    if (BLANK.test(text)) return;
    if (!this.table) {
      if (this.search.take(text, line)) this.begin();
      return;
    }
    const { names, delimiter, sampler } = this.table;
    const cells = splitFields(text, delimiter);
    // Where semicolons part the fields, one may also end an empty first field.
    const isRemark = text[0] === ';' && (delimiter !== ';' || cells.length < names.length);
    if (isRemark || COMMENT_MARK.test(text)) return;
    if (this.failure) throw this.failure;
    if (FRAME_MARK.test(text)) sampler.interrupt();
    else if (!this.hasRows && cells.some(isRadix)) this.readRadices(cells, line);
    // Units, types or a rule may stand between the header and the first row.
    else if (this.hasRows || cells.some(isValue)) {
      this.hasRows = true;
      this.failure = this.flawOf(cells, names, line);
      if (!this.failure) this.readRow(cells, line, sampler);
      else if (cells.length > names.length) throw this.failure;
    }
  }

  finish(): void {
    if (!this.table) this.begin();
    if (this.failure) this.warn('the last row is cut off, and left out');
    if (this.times.mostStep > UNEVEN_SPACING * this.times.leastStep) {
      const remedy = 'if the table lists only changes, repeated words are missing, so export the clock too';
      this.warn(`the rows are not evenly spaced in time, but each is read as one sample; ${remedy}`);
    }
    this.table?.sampler.finish();
  }

  private begin(): void {
    const header = this.search.result();
    const { names, finder } = header;
    const signals = finder.findAll((message) => this.warn(message));
    const sampler = new Sampler(this.name, signals, this.blocks, this.options);
    this.table = { ...header, sampler };
    this.columns = [...sampler.taps].map(([source, taps]) => {
      const name = names[Number(source)] as string;
      const { range } = splitRange(name);
      const width = range ? span(...range) : Math.max(...taps.map((tap) => tap.position)) + 1;
      const radix = radixOf(this.search.radices.get(name) ?? '') ?? this.options.radix;
      return { index: Number(source), name, width, radix, taps };
    });
    this.windowIndex = names.findIndex((name) => name.toLowerCase() === WINDOW_COLUMN);
    this.gapIndex = this.windowIndex < 0 ? -1 : names.indexOf(GAP_COLUMN);
    this.timeIndex = signals.clock ? -1 : names.findIndex((name) => TIME_COLUMN.test(name));
    this.signals = namesOf(signals);
    for (const [text, line] of this.search.below.splice(0)) this.take(text, line);
  }

  private flawOf(cells: string[], names: string[], line: number): InputError | undefined {
    const last = names.length - 1;
    if (cells.length < names.length || cells.slice(names.length).some(Boolean)) {
      return lineError(
        this.name,
        line,
        `the row has ${cells.length} fields, but the header has ${names.length}`,
      );
    }
    const isCut = cells[last] === '' && this.columns.some(({ index }) => index === last);
    return isCut ? lineError(this.name, line, `${names[last]} has no value`) : undefined;
  }

  private readRadices(cells: string[], line: number): void {
    for (const column of this.columns) {
      const cell = (cells[column.index] ?? '').replace(RADIX_ROW, '');
      column.radix = radixOf(cell);
      if (column.radix) continue;
      const allowed = 'BINARY, OCTAL, UNSIGNED, SIGNED, HEX';
      throw lineError(
        this.name,
        line,
        `${column.name} has the radix ${excerpt(cell)}; use one of ${allowed}`,
      );
    }
  }

  private noteTime(time: number): void {
    const { times } = this;
    const step = time - times.latest;
    times.latest = time;
    if (!(step > 0)) return;
    times.leastStep = Math.min(times.leastStep, step);
    times.mostStep = Math.max(times.mostStep, step);
  }

  private readRow(cells: string[], line: number, sampler: Sampler): void {
    if (cells[this.gapIndex] === '1') {
      sampler.interrupt();
      return;
    }
    for (const { index, name, width, radix, taps } of this.columns) {
      const cell = cells[index] as string;
      const digits = binaryDigits(cell, width, radix);
      if (digits === undefined) {
        const expected = `a ${width}-bit value in radix ${radix ?? '16; if the table uses another radix, give it'}`;
        throw lineError(this.name, line, `${name} is ${excerpt(cell)}, which is not ${expected}`);
      }
      sampler.set(taps, digits);
    }
    if (cells[this.windowIndex] === '0') sampler.interrupt();
    if (this.timeIndex >= 0) this.noteTime(Number(cells[this.timeIndex]?.replace(',', '.')));
    sampler.settle(line);
  }

  private warn(message: string): void {
    this.options.onWarning?.(`${this.name}: ${message}`);
  }
}
