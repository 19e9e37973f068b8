// Lays text out for the width of the user's terminal, so that no word and no row of a table is broken.
import { formatTable } from './format.js';

export type Row = [label: string, text: string];
type Cells = readonly (readonly string[])[];

export const LABEL_WIDTH = 12;
const WIDEST = 100;
const NARROWEST = 40;
/** A note gets lines of its own if fewer columns than this are left beside its figures. */
const LEAST_NOTE_WIDTH = 24;

/** Output that is piped, as to `less`, mostly ends up on the terminal that standard error has. */
export function lineWidth(): number {
  const columns = process.stdout.columns || Number(process.env.COLUMNS) || process.stderr.columns || WIDEST;
  return Math.min(WIDEST, Math.max(NARROWEST, columns));
}

/** The text after `head`, broken between words and indented as far as `head` is long. */
export function hanging(head: string, text: string): string[] {
  const room = Math.max(1, lineWidth() - head.length);
  const lines = text.match(new RegExp(`\\S.{0,${room - 1}}(?= |$)|\\S+`, 'g')) ?? [];
  return lines.map((line, at) => (at === 0 ? head : ''.padEnd(head.length)) + line);
}

/** A row with no text gives no line. */
export const wrapped = ([label, text]: Row): string[] => hanging(label.padEnd(LABEL_WIDTH), text);

/** A table that is too wide becomes several, one below the other. Each repeats the first `keyColumns`. */
export function fittedTable(rows: Cells, keyColumns: number, textColumns = 0): string[] {
  const part = (from: number, to: number): string[] =>
    formatTable(
      rows.map((row) => [...row.slice(0, keyColumns), ...row.slice(from, to)]),
      textColumns,
    );
  const fits = (lines: string[]): boolean => lines.every((line) => line.length <= lineWidth());
  const count = rows[0]?.length ?? 0;
  const parts: string[][] = [];
  for (let from = keyColumns; from < count; ) {
    let to = count;
    while (to > from + 1 && !fits(part(from, to))) to--;
    parts.push(part(from, to));
    from = to;
  }
  return parts.flatMap((lines, at) => (at === 0 ? lines : ['', ...lines]));
}

/** A table whose last column holds sentences, which wrap. */
export function notedTable(rows: Cells, textColumns = 0, indent = ''): string[] {
  const heads = formatTable(
    rows.map((row) => row.slice(0, -1)),
    textColumns,
  );
  const width = heads.reduce((most, head) => Math.max(most, head.length), 0);
  const hasRoom = indent.length + width + LEAST_NOTE_WIDTH <= lineWidth();
  return heads.flatMap((head, at) => {
    const note = rows[at]?.at(-1) ?? '';
    if (hasRoom && note) return hanging(`${indent}${head.padEnd(width)}  `, note);
    return [indent + head, ...hanging(`${indent}    `, note)];
  });
}
