// A sweep for people: its table and its verdict, which the terminal and the page share.

import type { Bottleneck } from '../results/result.js';
import {
  allPoints,
  describeLimit,
  describeSettings,
  formatValue,
  hasPorts,
  isSkipped,
  type SkippedPoint,
  type SweepPoint,
  type SweepResult,
} from '../results/sweep-result.js';
import { caveatsOf } from '../results/warnings.js';
import { counted, formatCount, formatNs, formatNumber, formatPercent } from '../text/format.js';
import { fittedTable, notedTable, type Row, wrapped } from '../text/terminal.js';
import { formatUtilisation } from './ports.js';

export const BOTTLENECK_LABELS: Readonly<Record<Bottleneck['kind'], string>> = {
  load: 'load',
  bus: 'bus',
  userClock: 'user clock',
  credit: 'credits',
  drain: 'drain',
  ports: 'ports',
  watermark: 'watermark',
  sinkFifo: 'Sink FIFO',
  faults: 'faults',
  none: '-',
};
const SHOWN_FAILURES = 5;

type Column = [heading: string, cell: (point: SweepPoint) => string];

const gbps = (value: number | null | undefined): string => value?.toFixed(3) ?? '-';
const time = (ns: number | null | undefined): string => (typeof ns === 'number' ? formatNs(ns) : '-');
const harmedPackets = ({ totals }: SweepPoint): number => totals.packetsSent - totals.packetsDelivered;

function columns({ kind, axes, searched, points }: SweepResult): Column[] {
  const when = (isShown: boolean, ...shown: Column[]): Column[] => (isShown ? shown : []);
  const ifAny = (heading: string, count: (point: SweepPoint) => number): Column[] =>
    when(points.some(count), [heading, (point) => formatCount(count(point))]);
  return [
    ...axes.map(({ name }): Column => [name, ({ settings }) => formatValue(settings[name])]),
    ...when(searched !== null, [searched ?? '', ({ search }) => (search ? describeLimit(search) : '-')]),
    ['Gb/s', ({ rates }) => gbps(rates.deliveredGbps)],
    ['ceiling', ({ ceilingGbps }) => gbps(ceilingGbps)],
    ['Mpps', ({ rates }) => rates.deliveredMpps.toFixed(3)],
    ['mean', ({ latency }) => time(latency?.meanNs)],
    ['p99', ({ latency }) => time(latency?.p99Ns)],
    ['max', ({ latency }) => time(latency?.maxNs)],
    ...when(points.some(hasPorts), [
      'utilisation',
      ({ utilisation }) => (utilisation === undefined ? '-' : formatUtilisation(utilisation)),
    ]),
    ...ifAny('harmed', harmedPackets),
    ...ifAny('dropped', ({ totals }) => totals.packetsHeldBack),
    ...when(
      kind === 'rfc2544',
      ['overload Gb/s', ({ overload }) => gbps(overload?.deliveredGbps)],
      ['undelivered', ({ overload }) => formatPercent(overload?.undelivered ?? 0)],
    ),
    ['bottleneck', ({ bottleneck }) => BOTTLENECK_LABELS[bottleneck.kind]],
    ['verdict', ({ verdict }) => (verdict === 'pass' ? 'pass' : 'FAIL')],
  ];
}

/** The headings, then a row for each point. */
export function pointRows(result: SweepResult): string[][] {
  const shown = columns(result);
  const skippedRow = ({ settings }: SkippedPoint): string[] => [
    ...result.axes.map(({ name }) => formatValue(settings[name])),
    ...shown.slice(result.axes.length, -1).map(() => '-'),
    'skipped',
  ];
  return [
    shown.map(([heading]) => heading),
    ...allPoints(result).map((point) =>
      isSkipped(point) ? skippedRow(point) : shown.map(([, cell]) => cell(point)),
    ),
  ];
}

/** Why the first few skipped points could not run. */
export function skippedLines({ skipped = [] }: SweepResult): string[] {
  const lines = skipped
    .slice(0, SHOWN_FAILURES)
    .map(({ settings, reason }) => `${describeSettings(settings)}: ${reason}`);
  return skipped.length > lines.length
    ? [...lines, `and ${formatCount(skipped.length - lines.length)} more`]
    : lines;
}

/** The headings, then a row for each trial of a point's search. */
export function trialRows(searched: string, { search }: SweepPoint): string[][] {
  const rows = (search?.trials ?? []).map(({ value, deliveredGbps, p99Ns, reason }) => [
    formatValue(value),
    gbps(deliveredGbps),
    time(p99Ns),
    reason === null ? 'pass' : `FAIL: ${reason.split('. ')[0]}`,
  ]);
  return [[searched, 'Gb/s', 'p99', 'outcome'], ...rows];
}

/** Why the first few failed points failed. */
export function failureLines({ points, searched }: SweepResult): string[] {
  const failed = points.filter(({ verdict }) => verdict === 'fail');
  const lines = failed.flatMap(({ settings, search, reason }) => {
    if (!search || !searched) return [`${describeSettings(settings)}: ${reason}`];
    // The two ends often fail for opposite reasons, and values between them may pass.
    const ends = [search.trials[0], search.trials.at(-1)];
    return ends.map((end) => `${describeSettings({ ...settings, [searched]: end?.value })}: ${end?.reason}`);
  });
  const unlisted = failed.length - SHOWN_FAILURES;
  return unlisted > 0
    ? [...lines.slice(0, SHOWN_FAILURES * (searched ? 2 : 1)), `and ${formatCount(unlisted)} more`]
    : lines;
}

/** What qualifies the first of the points that pass with a caveat. */
export function sweepCaveat({ points }: SweepResult): string | undefined {
  const qualified = points.filter((point) => point.verdict === 'pass' && caveatsOf(point).length > 0);
  const [first] = qualified;
  if (!first) return undefined;
  const where = Object.keys(first.settings).length > 0 ? `at ${describeSettings(first.settings)}, ` : '';
  const others = qualified.length > 1 ? ` (${formatCount(qualified.length)} points have such a warning)` : '';
  return `${where}${caveatsOf(first)[0]?.message}${others}`;
}

export function verdictSentence(result: SweepResult): string {
  const caveat = sweepCaveat(result);
  const skipped = result.skipped?.length
    ? `; ${counted(result.skipped.length, 'invalid point')} skipped`
    : '';
  return outcomeSentence(result) + (caveat ? `, but ${caveat}` : '') + skipped;
}

function outcomeSentence({
  points,
  pointsPlanned,
  skipped = [],
  interrupted,
  searched,
  axes,
}: SweepResult): string {
  const failed = points.filter(({ verdict }) => verdict === 'fail').length;
  const all = counted(pointsPlanned - skipped.length, 'point');
  if (interrupted)
    return `${formatCount(points.length)} of ${all} finished, and ${formatCount(failed)} failed`;
  const alone = axes.length === 0 ? points[0]?.search : undefined;
  if (alone?.outcome === 'none') return `the run fails at both ends of the range of ${searched}`;
  if (alone?.outcome === 'all')
    return `the run passes at both ends of the range of ${searched}, so it has no limit there`;
  if (alone) return `the run passes with ${searched} ${describeLimit(alone)}`;
  if (searched === null)
    return failed > 0 ? `${formatCount(failed)} of ${all} failed` : `${all} ran, and none failed`;
  return failed > 0
    ? `at ${formatCount(failed)} of ${all}, the search found no value of ${searched} that passes`
    : `at every point, the search found a value of ${searched} that passes`;
}

export function describeSweepSpeed({ speed }: SweepResult): string {
  const { runs, wallSeconds, workers, wordsPerSecond } = speed;
  return `${counted(runs, 'run')} in ${formatNs(wallSeconds * 1e9)} on ${counted(workers, 'thread')}, ${formatNumber(wordsPerSecond / 1e6)} M words/s`;
}

export function formatSweep(result: SweepResult): string {
  const { axes, searched, points, interrupted, verdict } = result;
  const alone = axes.length === 0 ? points[0] : undefined;
  const listed = (label: string, lines: string[]): Row[] =>
    lines.map((line, at) => [at === 0 ? label : '', line]);
  const rows: Row[] = [
    ['Speed', describeSweepSpeed(result)],
    ...listed('Skipped', skippedLines(result)),
    ...listed('Failures', failureLines(result)),
    [interrupted ? 'INTERRUPTED' : verdict.toUpperCase(), verdictSentence(result)],
  ];
  return `${[
    ...(alone && searched ? [...notedTable(trialRows(searched, alone)), ''] : []),
    ...(points.length > 0
      ? [...fittedTable(pointRows(result), axes.length + Number(searched !== null)), '']
      : []),
    ...rows.flatMap(wrapped),
  ].join('\n')}\n`;
}
