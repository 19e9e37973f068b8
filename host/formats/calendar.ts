// Calendar files: the CORE Generator's `.coe`, and the demonstration test bench's `.dat`.

import { MAX_CALENDAR_LENGTH, MAX_CHANNELS } from '../../assembly/abi/limits.js';
import { InputError } from '../errors.js';
import { inputName } from './byte-source.js';
import { excerpt, lineError } from './file-errors.js';
import { writeOutput } from './output-file.js';
import { readText } from './text.js';

export type CalendarFormat = 'coe' | 'dat';

interface Token {
  text: string;
  line: number;
}

const RADIX_KEY = 'MEMORY_INITIALIZATION_RADIX';
const VECTOR_KEY = 'MEMORY_INITIALIZATION_VECTOR';
const DEFAULT_COE_RADIX = 10;
const DIGITS = new Map([
  [2, /^[01]+$/],
  [10, /^\d+$/],
  [16, /^(0x)?[\da-f]+$/i],
]);
const ENTRIES_PER_LINE = 16;

/**
 * Reads a calendar's channels. With `length`, it is cut or padded with channel 0 to that many entries,
 * as the core does.
 */
export async function readCalendar(path: string, length?: number): Promise<number[]> {
  return parseCalendar(await readText(path), inputName(path), length);
}

/** As `readCalendar`, from text. The content decides the format, unless `name` ends in `.coe`. */
export function parseCalendar(text: string, name: string, length?: number): number[] {
  const tokens = tokenize(text, name);
  const isCoe = /\.coe(\.gz)?$/i.test(name) || tokens.some((token) => token.text === '=');
  const entries = isCoe ? coeEntries(tokens, name) : datEntries(tokens, name);
  if (entries.length === 0) throw new InputError(`${name}: the calendar has no entries`);
  const wanted = length ?? entries.length;
  if (!Number.isInteger(wanted) || wanted < 1 || wanted > MAX_CALENDAR_LENGTH) {
    throw new InputError(`${name}: a calendar has 1 to ${MAX_CALENDAR_LENGTH} entries, not ${wanted}`);
  }
  return Array.from({ length: wanted }, (_, i) => entries[i] ?? 0);
}

export function formatCalendar(calendar: readonly number[], format: CalendarFormat): string {
  const entries = calendar.map((channel) => channel.toString(16).toUpperCase().padStart(2, '0'));
  if (format === 'dat') return `${entries.join('\n')}\n`;
  const rows: string[] = [];
  for (let i = 0; i < entries.length; i += ENTRIES_PER_LINE) {
    rows.push(entries.slice(i, i + ENTRIES_PER_LINE).join(','));
  }
  return `${RADIX_KEY}=16;\n${VECTOR_KEY}=\n${rows.join(',\n')};\n`;
}

/** By default, writes the `.dat` form if `path` ends so, and otherwise the `.coe` form. */
export function writeCalendar(path: string, calendar: readonly number[], format?: CalendarFormat): void {
  writeOutput(path, formatCalendar(calendar, format ?? (/\.dat(\.gz)?$/i.test(path) ? 'dat' : 'coe')));
}

/** A semicolon ends a statement and starts a comment, unless the next statement follows on its line. */
function tokenize(text: string, name: string): Token[] {
  const tokens: Token[] = [];
  let commentStart = 0;
  text.split('\n').forEach((content, index) => {
    const line = index + 1;
    if (!commentStart && content.trimStart().startsWith(';')) return;
    const pieces = content.match(/\/[*/]|\*\/|--|[=,;#]|[^\s=,;#/*]+|\S/g) ?? [];
    for (const [i, piece] of pieces.entries()) {
      if (commentStart) commentStart = piece === '*/' ? 0 : commentStart;
      else if (piece === '/*') commentStart = line;
      else if (piece === '//' || piece === '#' || piece.startsWith('--')) return;
      else tokens.push({ text: piece, line });
      if (!commentStart && piece === ';' && !/^memory_/i.test(pieces[i + 1] ?? '')) return;
    }
  });
  if (commentStart) throw lineError(name, commentStart, 'this comment has no closing */');
  return tokens;
}

function coeEntries(tokens: Token[], name: string): number[] {
  const statements = new Map<string, Token[]>();
  let values: Token[] | undefined;
  for (let i = 0; i < tokens.length; i++) {
    const token = tokens[i] as Token;
    const key = token.text.toUpperCase();
    const isKey = tokens[i + 1]?.text === '=';
    if (isKey && (key === RADIX_KEY || key === VECTOR_KEY)) {
      if (statements.has(key)) throw lineError(name, token.line, `${key} is given twice`);
      values = [];
      statements.set(key, values);
      i++;
    } else if (isKey || !values) {
      const problem = `expected ${RADIX_KEY}= or ${VECTOR_KEY}=, found ${excerpt(token.text)}`;
      throw lineError(name, token.line, problem);
    } else if (key === ';') values = undefined;
    else values.push(token);
  }
  const vector = statements.get(VECTOR_KEY);
  if (!vector) throw new InputError(`${name}: a .coe file needs ${VECTOR_KEY}=`);
  return channels(vector, coeRadix(statements.get(RADIX_KEY), name), name);
}

function coeRadix(values: Token[] | undefined, name: string): number {
  if (!values) return DEFAULT_COE_RADIX;
  const text = values.map((token) => token.text).join(' ');
  if (DIGITS.has(Number(text))) return Number(text);
  throw lineError(name, values[0]?.line ?? 1, `the radix is ${excerpt(text)}; it must be 2, 10 or 16`);
}

function datEntries(tokens: Token[], name: string): number[] {
  const values = tokens.filter((token) => token.text !== ';');
  return channels(values, 16, name);
}

function channels(tokens: Token[], radix: number, name: string): number[] {
  return tokens.flatMap(({ text, line }, i) => {
    if (text === ',') {
      if (i > 0 && tokens[i - 1]?.text !== ',') return [];
      throw lineError(name, line, 'an entry is missing before a comma');
    }
    if (!DIGITS.get(radix)?.test(text)) {
      throw lineError(name, line, `${excerpt(text)} is not a number in radix ${radix}`);
    }
    const channel = Number.parseInt(text, radix);
    if (channel < MAX_CHANNELS) return [channel];
    const problem = `${excerpt(text)} in radix ${radix} is channel ${channel}; channels are 0 to ${MAX_CHANNELS - 1}`;
    throw lineError(name, line, problem);
  });
}
