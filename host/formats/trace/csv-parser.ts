// Tables from logic analysers, such as Vivado's ILA: a header of signal names, then one row a sample.

import { InputError } from '../../errors.js';
import { excerpt, lineError } from '../file-errors.js';
import type { BlockBuilder } from './block-builder.js';
import { groupBuses, span, splitRange } from './buses.js';
import { binaryDigits, DELIMITERS, splitFields } from './csv-cells.js';
import { namesOf, SignalFinder } from './find-signals.js';
import { Sampler, type Tap } from './sampler.js';
import { linePlace, type Radix, type SignalNames, type TraceOptions, type TraceParser } from './types.js';

/** Titles and comments may stand above the header. */
export const MAX_LINES_BEFORE_HEADER = 64;
const RADIX_ROW = /^radix\s*-\s*/i;
const RADIX_NAMES = new Map<string, Radix>([
  ['binary', 2],
  ['bin', 2],
  ['octal', 8],
  ['unsigned', 10],
  ['signed', 10],
  ['hex', 16],
]);
/** The ILA counts each trigger's window from 0. */
const WINDOW_COLUMN = 'sample in window';
/** Some ILA tables mark the rows for which there was no sample. */
const GAP_COLUMN = 'GAP';
const BLANK_OR_COMMENT = /^(?:[\s,;"]*$|\s*(?:#|\/\/))/;

interface Header {
  names: string[];
  delimiter: string;
  finder: SignalFinder;
}

interface Column {
  index: number;
  name: string;
  width: number;
  radix: Radix | undefined;
  taps: Tap[];
}

/** A spreadsheet may have moved or removed the first column, with its label. */
const isRadix = (cell: string): boolean => RADIX_ROW.test(cell) || /^(?:HEX|UNSIGNED|BINARY)$/i.test(cell);

export class CsvParser implements TraceParser {
  signals: SignalNames | undefined;
  readonly place = linePlace;
  private sampler: Sampler | undefined;
  /** Until one with a data bus is found, the likeliest header so far. */
  private header: Header | undefined;
  private linesBeforeHeader = 0;
  private columns: Column[] = [];
  private isFirstRow = true;
  private windowIndex = -1;
  private gapIndex = -1;
  private followsGap = false;
  /** Raised only if another row follows: a short last row is a file that was cut off. */
  private failure: InputError | undefined;

  constructor(
    private readonly name: string,
    private readonly blocks: BlockBuilder,
    private readonly options: TraceOptions,
  ) {}

  take(text: string, line: number): void {
    if (BLANK_OR_COMMENT.test(text)) return;
    if (this.failure) throw this.failure;
    if (!this.sampler || !this.header) {
      this.seekHeader(text);
      return;
    }
    const { names, delimiter } = this.header;
    const cells = splitFields(text, delimiter);
    if (cells.length < names.length || cells.slice(names.length).some(Boolean)) {
      const problem = `the row has ${cells.length} fields, but the header has ${names.length}`;
      this.failure = lineError(this.name, line, problem);
      if (cells.length > names.length) throw this.failure;
    } else if (
      cells[names.length - 1] === '' &&
      this.columns.some(({ index }) => index === names.length - 1)
    ) {
      this.failure = lineError(this.name, line, `${names.at(-1)} has no value`);
    } else if (this.isFirstRow && cells.some(isRadix)) this.readRadices(cells, line);
    else this.readRow(cells, line, this.sampler);
    this.isFirstRow = false;
  }

  finish(): void {
    if (!this.sampler) this.begin();
    if (this.failure) this.warn('the last row is cut off, and left out');
    this.sampler?.finish();
  }

  private seekHeader(text: string): void {
    const splits = DELIMITERS.map((delimiter) => ({ delimiter, names: splitFields(text, delimiter) }));
    const { delimiter, names } = splits.reduce((a, b) => (b.names.length > a.names.length ? b : a));
    while (names.at(-1) === '') names.pop();
    const buses = groupBuses(names.map((name, index) => ({ name, source: String(index) })));
    const finder = new SignalFinder(this.name, buses, this.options);
    const isHeader = finder.hasData() && !(names.length === 1 && /\s/.test(names[0] ?? ''));
    if (isHeader || names.length > (this.header?.names.length ?? 0))
      this.header = { names, delimiter, finder };
    if (isHeader || ++this.linesBeforeHeader > MAX_LINES_BEFORE_HEADER) this.begin();
  }

  private begin(): void {
    if (!this.header) throw new InputError(`${this.name}: the table has no header of signal names`);
    const { names, finder } = this.header;
    const signals = finder.findAll(false, (message) => this.warn(message));
    this.sampler = new Sampler(this.name, signals, this.blocks, this.options);
    this.columns = [...this.sampler.taps].map(([source, taps]) => {
      const name = names[Number(source)] as string;
      const { range } = splitRange(name);
      const width = range ? span(...range) : Math.max(...taps.map((tap) => tap.position)) + 1;
      return { index: Number(source), name, width, radix: this.options.radix, taps };
    });
    this.windowIndex = names.findIndex((name) => name.toLowerCase() === WINDOW_COLUMN);
    this.gapIndex = this.windowIndex < 0 ? -1 : names.indexOf(GAP_COLUMN);
    this.signals = namesOf(signals);
  }

  private readRadices(cells: string[], line: number): void {
    for (const column of this.columns) {
      const cell = (cells[column.index] as string).replace(RADIX_ROW, '');
      column.radix = RADIX_NAMES.get(cell.toLowerCase());
      if (column.radix) continue;
      const allowed = [...RADIX_NAMES.keys()].join(', ').toUpperCase();
      throw lineError(
        this.name,
        line,
        `${column.name} has the radix ${excerpt(cell)}; use one of ${allowed}`,
      );
    }
  }

  private readRow(cells: string[], line: number, sampler: Sampler): void {
    if (cells[this.gapIndex] === '1') {
      this.followsGap = true;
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
    if (this.followsGap || cells[this.windowIndex] === '0') this.blocks.addGap();
    this.followsGap = false;
    sampler.settle(line);
  }

  private warn(message: string): void {
    this.options.onWarning?.(`${this.name}: ${message}`);
  }
}
