// Numbers for people. Locale functions are avoided: loading their data slows every start.

const LISTED = 4;
const TIME_UNITS = [
  [3600e9, 'h'],
  [60e9, 'min'],
  [1e9, 's'],
  [1e6, 'ms'],
  [1e3, 'us'],
] as const;

export function formatNumber(value: number, digits = 3): string {
  return String(Number(value.toPrecision(digits)));
}

export function formatCount(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** `1 pair`, `4 pairs`. */
export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** `channel 3`, `channels 0, 1, 2, 3 and 12 more`. */
export function formatList(numbers: readonly number[], noun: string): string {
  const more = numbers.length > LISTED ? ` and ${numbers.length - LISTED} more` : '';
  return `${noun}${numbers.length === 1 ? '' : 's'} ${numbers.slice(0, LISTED).join(', ')}${more}`;
}

export function formatPercent(share: number): string {
  return `${formatNumber(100 * share)}%`;
}

export function formatGbps(gbps: number): string {
  return gbps >= 1 ? `${formatNumber(gbps, 4)} Gb/s` : `${formatNumber(gbps * 1e3, 4)} Mb/s`;
}

export function formatNs(nanoseconds: number, digits?: number): string {
  const [size, unit] = TIME_UNITS.find(([least]) => nanoseconds >= least) ?? [1, 'ns'];
  return `${formatNumber(nanoseconds / size, digits)} ${unit}`;
}

/** `0-3, 8`. */
export function formatIndices(indices: readonly number[]): string {
  const all = new Set(indices);
  const firsts = [...all].filter((index) => !all.has(index - 1)).sort((a, b) => a - b);
  const runFrom = (first: number): string => {
    let last = first;
    while (all.has(last + 1)) last++;
    return last === first ? String(first) : `${first}-${last}`;
  };
  return firsts.map(runFrom).join(', ');
}

/** Rows in columns, aligned right except for the first `textColumns`. */
export function formatTable(rows: readonly (readonly string[])[], textColumns = 0): string[] {
  const widths = (rows[0] ?? []).map((_, at) =>
    rows.reduce((most, row) => Math.max(most, row[at]?.length ?? 0), 0),
  );
  const padded = (cell: string, at: number): string =>
    at < textColumns ? cell.padEnd(widths[at] ?? 0) : cell.padStart(widths[at] ?? 0);
  return rows.map((row) => row.map(padded).join('  ').trimEnd());
}

/** Quoted, if a shell would not take it as it stands. */
export function shellWord(word: string): string {
  return /^[\w./:@+=,%-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
