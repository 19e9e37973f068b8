// A sweep as CSV (RFC 4180): a row for each point, with every number in full and its unit in the heading.
import { BUDGET_LABELS } from '../results/budget.js';
import type { CycleBudget } from '../results/result.js';
import {
  allPoints,
  formatValue,
  hasPorts,
  isSkipped,
  type SkippedPoint,
  type SweepPoint,
  type SweepResult,
} from '../results/sweep-result.js';

type Cell = string | number | null | undefined;
type Column = [heading: string, cell: (point: SweepPoint) => Cell];

/** A spreadsheet would run text that starts so as a formula. An apostrophe keeps it text. */
const FORMULA_START = /^(\s*[=+\-@]|[\t\r])/;
const SIGNIFICANT_DIGITS = 15;

function field(cell: Cell): string {
  if (typeof cell === 'number') return String(Number(cell.toPrecision(SIGNIFICANT_DIGITS)));
  const text = FORMULA_START.test(cell ?? '') ? `'${cell}` : (cell ?? '');
  // Some spreadsheets split at semicolons and tabs, which would start a new cell within the text.
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

const valueCell = (value: unknown): Cell => (typeof value === 'number' ? value : formatValue(value));

function fieldsOf<Part extends Partial<Record<Key, Cell>>, Key extends string>(
  part: (point: SweepPoint) => Part | null,
  keys: readonly Key[],
  heading = (key: string): string => key,
): Column[] {
  return keys.map((key) => [heading(key), (point) => part(point)?.[key]]);
}

const FIGURES: readonly Column[] = [
  ['verdict', ({ verdict }) => verdict],
  ['payloadGbps', ({ totals }) => totals.payloadGbps],
  ['ceilingGbps', ({ ceilingGbps }) => ceilingGbps],
  ...fieldsOf(({ rates }) => rates, ['requestedGbps', 'offeredGbps', 'deliveredMpps', 'busEfficiency']),
  ...fieldsOf(({ latency }) => latency, ['minNs', 'meanNs', 'p50Ns', 'p90Ns', 'p99Ns', 'p999Ns', 'maxNs']),
  ...fieldsOf(
    ({ totals }) => totals,
    [
      'packetsSent',
      'packetsDelivered',
      'packetsFlagged',
      'packetsCorrupt',
      'packetsLost',
      'packetsHeldBack',
      'bytesDelivered',
    ],
  ),
  ...fieldsOf((point) => point, ['fairness', 'queuePeakBytes']),
  ...fieldsOf(
    ({ budget }) => budget,
    Object.keys(BUDGET_LABELS) as (keyof CycleBudget)[],
    (use) => `${use}Cycles`,
  ),
  ['bottleneck', ({ bottleneck }) => bottleneck.kind],
  ...fieldsOf((point) => point, ['reason', 'digest']),
];
const PORTS = fieldsOf((point) => point, ['utilisation', 'lostLineTime']);
const OVERLOAD: readonly Column[] = [
  ['overloadGbps', ({ overload }) => overload?.deliveredGbps],
  ['overloadUndelivered', ({ overload }) => overload?.undelivered],
];

export function formatSweepCsv(result: SweepResult): string {
  const { kind, axes, searched } = result;
  const columns = axes.map(({ name }): Column => [name, ({ settings }) => valueCell(settings[name])]);
  if (searched !== null) {
    columns.push(
      [searched, ({ search }) => valueCell(search?.value)],
      ['outcome', ({ search }) => search?.outcome],
    );
  }
  columns.push(
    ...FIGURES,
    ...(kind === 'rfc2544' ? OVERLOAD : []),
    ...(result.points.some(hasPorts) ? PORTS : []),
  );
  const skippedRow = ({ settings, reason }: SkippedPoint): Cell[] => {
    const known: Record<string, Cell> = { verdict: 'skipped', reason };
    return columns.map(([heading], at) => (at < axes.length ? valueCell(settings[heading]) : known[heading]));
  };
  const rows = [
    columns.map(([heading]) => heading),
    ...allPoints(result).map((point) =>
      isSkipped(point) ? skippedRow(point) : columns.map(([, cell]) => cell(point)),
    ),
  ];
  return rows.map((row) => `${row.map(field).join(',')}\r\n`).join('');
}
