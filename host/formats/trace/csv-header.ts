// Finds a table's header among whatever a tool writes above it. A title or a list of settings may name the data bus
// too, so a line counts as the header only once rows of its shape follow it.

import { InputError } from '../../errors.js';
import { groupBuses } from './buses.js';
import { DELIMITERS, isValue, SPACES, splitFields } from './csv-cells.js';
import { SignalFinder } from './find-signals.js';
import type { TraceOptions } from './types.js';

export const MAX_LINES_BEFORE_HEADER = 1000;
const CONVINCING_ROWS = 3;
export const COMMENT_MARK = /^\s*(?:#|\/\/)/;
/** Unless asked for labels, sigrok names its channels only in a comment. */
const SIGROK_CHANNELS = /^\s*"?;\s*channels \(\d+\/\d+\):/i;
/** SignalTap lists each bus above its table, as `name =, member, ..., radix`. */
const GROUP_NAME = /\s*=$/;

export interface Header {
  names: string[];
  delimiter: string;
  finder: SignalFinder;
}

interface Candidate extends Header {
  isComment: boolean;
  /** Its names may lack that of a first column of times. */
  mayLackTime: boolean;
  rows: number;
}

export class HeaderSearch {
  /** The lines since the likeliest header. */
  readonly below: [text: string, line: number][] = [];
  /** As the file spells them, by the name of their column. */
  readonly radices = new Map<string, string>();
  /** The latest line that names a data bus. */
  private named: Candidate | undefined;
  /** Failing that, the likeliest header, so that an error can list its names. */
  private other: Candidate | undefined;
  private lines = 0;

  constructor(
    private readonly name: string,
    private readonly options: TraceOptions,
  ) {}

  /** Returns true once there is no need to look further. */
  take(text: string, line: number): boolean {
    const isComment = COMMENT_MARK.test(text);
    const mayLackTime = SIGROK_CHANNELS.test(text);
    const { delimiter, names } = split(text.replace(mayLackTime ? SIGROK_CHANNELS : COMMENT_MARK, ''));
    const [first = ''] = names;
    const isGroup = GROUP_NAME.test(first);
    if (isGroup) this.radices.set(first.replace(GROUP_NAME, ''), names.at(-1) as string);

    const candidate = { ...this.headerOf(names, delimiter), isComment, mayLackTime, rows: 0 };
    const isOutranked = this.named && (names.every(isValue) || (isComment && !this.named.isComment));
    if (!isGroup && !isOutranked && candidate.finder.hasData()) {
      this.named = candidate;
      this.below.length = 0;
    } else if (!isComment) {
      if (this.named) this.below.push([text, line]);
      this.count(this.named, text);
      this.count(this.other, text);
      if (!this.other || (this.other.rows < CONVINCING_ROWS && !isRow(names))) this.other = candidate;
    }
    if (!isComment) this.lines++;
    return this.named?.rows === CONVINCING_ROWS || this.lines > MAX_LINES_BEFORE_HEADER;
  }

  result(): Header {
    const { named, other } = this;
    const header = named && (named.rows > 0 || !other?.rows) ? named : other;
    if (!header) throw new InputError(`${this.name}: the table has no header of signal names`);
    return header;
  }

  private count(candidate: Candidate | undefined, text: string): void {
    if (!candidate) return;
    const cells = withoutEmptyEnd(splitFields(text, candidate.delimiter));
    if (!isRow(cells)) return;
    if (candidate.mayLackTime && cells.length === candidate.names.length + 1) {
      Object.assign(candidate, this.headerOf(['Time', ...candidate.names], candidate.delimiter));
    }
    candidate.mayLackTime = false;
    if (cells.length === candidate.names.length) candidate.rows++;
  }

  private headerOf(names: string[], delimiter: string): Header {
    const buses = groupBuses(names.map((name, index) => ({ name, source: String(index) })));
    return { names, delimiter, finder: new SignalFinder(this.name, buses, this.options) };
  }
}

function isRow(cells: string[]): boolean {
  return cells.length > 0 && 2 * cells.filter(isValue).length >= cells.length;
}

function withoutEmptyEnd(fields: string[]): string[] {
  return fields.slice(0, fields.findLastIndex(Boolean) + 1);
}

/** Takes the delimiter that gives the most fields, or spaces if the line has none. */
function split(text: string): { delimiter: string; names: string[] } {
  const present = DELIMITERS.filter((delimiter) => text.includes(delimiter));
  return (present.length > 0 ? present : [SPACES])
    .map((delimiter) => ({ delimiter, names: withoutEmptyEnd(splitFields(text, delimiter)) }))
    .reduce((a, b) => (b.names.length > a.names.length ? b : a));
}
