// The page of a sweep.

import {
  allPoints,
  describeLimit,
  describeSettings,
  formatValue,
  type SweepPoint,
  type SweepResult,
} from '../../results/sweep-result.js';
import { counted, formatCount, formatGbps, formatNs } from '../../text/format.js';
import type { TimelineOutcome } from '../../timeline/timeline.js';
import { describeLink } from '../summary.js';
import {
  BOTTLENECK_LABELS,
  describeSweepSpeed,
  failureLines,
  pointRows,
  skippedLines,
  sweepCaveat,
  trialRows,
  verdictSentence,
} from '../sweep-table.js';
import { budgetCard } from './budget.js';
import { type Content, html } from './markup.js';
import type { Page } from './page.js';
import { foldedTable, row, section, type Tile, tiles } from './parts.js';
import { reproduceSection } from './reproduce.js';
import { percentileChart, throughputChart } from './run-charts.js';
import { detailSections } from './run-page.js';
import { gridCharts } from './sweep-charts.js';
import { layOut } from './sweep-layout.js';
import { timelineCard } from './timeline.js';

function topPoint(points: readonly SweepPoint[], figure: (point: SweepPoint) => number): SweepPoint {
  return points.reduce((top, point) => (figure(point) > figure(top) ? point : top));
}

function bottleneckTile(points: readonly SweepPoint[]): Tile {
  const counts = Object.entries(BOTTLENECK_LABELS).map(([kind, label]) => ({
    label,
    count: points.filter(({ bottleneck }) => bottleneck.kind === kind).length,
  }));
  const top = counts.reduce((most, each) => (each.count > most.count ? each : most));
  return [
    'Usual bottleneck',
    top.label,
    `at ${formatCount(top.count)} of ${counted(points.length, 'point')}`,
  ];
}

function sweepTiles({ points, axes, searched }: SweepResult): Tile[] {
  const [first] = points;
  if (!first) return [];
  if (axes.length === 0 && first.search) {
    const at = `at ${formatValue(first.search.value)}`;
    return [
      [
        `${searched} that passes`,
        describeLimit(first.search),
        `found in ${counted(first.search.trials.length, 'run')}`,
      ],
      ['Delivered', formatGbps(first.rates.deliveredGbps), at],
      ['Latency, p99', first.latency ? formatNs(first.latency.p99Ns) : '-', at],
    ];
  }
  const at = ({ settings }: SweepPoint): string => `at ${describeSettings(settings)}`;
  const fastest = topPoint(points, ({ rates }) => rates.deliveredGbps);
  const slowest = topPoint(points, ({ rates }) => -rates.deliveredGbps);
  const latest = topPoint(points, ({ latency }) => latency?.p99Ns ?? 0);
  return [
    ['Highest throughput', formatGbps(fastest.rates.deliveredGbps), at(fastest)],
    ['Lowest throughput', formatGbps(slowest.rates.deliveredGbps), at(slowest)],
    ['Highest latency, p99', latest.latency ? formatNs(latest.latency.p99Ns) : '-', at(latest)],
    bottleneckTile(points),
  ];
}

function pointTable(result: SweepResult): Content {
  const { points, axes, searched } = result;
  const [first] = points;
  if (!first) return null;
  if (axes.length === 0 && searched) {
    const isBad = (at: number): boolean => first.search?.trials[at]?.verdict === 'fail';
    return row(
      foldedTable('The runs of the search, in order', trialRows(searched, first), {
        textColumns: [3],
        isBad,
      }),
    );
  }
  const failed = allPoints(result).map((point) => 'verdict' in point && point.verdict === 'fail');
  const isBad = (at: number): boolean => failed[at] === true;
  return row(foldedTable(`Table of ${counted(failed.length, 'point')}`, pointRows(result), { isBad }));
}

function closerLook({ detail, points }: SweepResult, timeline?: TimelineOutcome): Content {
  if (!detail || !timeline) return null;
  const { result, settings } = detail;
  const suffix = ` at ${describeSettings(settings)}`;
  const why = result.verdict === 'fail' ? 'the first that failed' : 'the one with the highest p99 latency';
  return [
    section(
      `A closer look${suffix}`,
      points.length > 1 && html`<p class="muted lead">The rest of this page is about one point: ${why}.</p>`,
      row(budgetCard(result)),
      row(throughputChart(result), percentileChart(result)),
    ),
    section(`Timeline${suffix}`, timelineCard(timeline)),
    detailSections(result, { suffix }),
  ];
}

function sweepFlags({ request, kind }: SweepResult): string[] {
  const words = (['vary', 'search'] as const).flatMap((flag) =>
    Object.entries(request[flag]).flatMap(([name, values]) => [
      `--${flag}`,
      `${name}=${typeof values === 'string' ? values : values.map(formatValue).join(',')}`,
    ]),
  );
  return kind === 'rfc2544' ? [...words, '--rfc2544'] : words;
}

function titleOf({ kind, axes, searched }: SweepResult): string {
  const names = axes.map(({ name }) => name).join(' and ');
  if (kind === 'rfc2544') return 'RFC 2544-style benchmark';
  return kind === 'grid' ? `Sweep of ${names}` : `Search of ${searched}${names && ` for each ${names}`}`;
}

export function sweepPage(result: SweepResult, timeline?: TimelineOutcome): Page {
  const { scenario, detail, axes, searched } = result;
  const layout = layOut(result);
  const swept = [...axes.map(({ key }) => key), searched ?? ''];
  // The link can be told in a line only if it is the same at every point.
  const isLinkFixed = !swept.some((key) =>
    /pairs|channels|rate|width|user.?clock|topology|^link$/i.test(key),
  );
  const facts = [scenario.name && titleOf(result), detail && isLinkFixed && describeLink(detail.result)];
  return {
    command: 'sweep',
    title: scenario.name ?? titleOf(result),
    subtitle: facts.filter(Boolean).join(': '),
    outcome: result,
    hasCaveats: sweepCaveat(result) !== undefined,
    sentence: verdictSentence(result),
    reasons: [...failureLines(result), ...skippedLines(result).map((line) => `Skipped: ${line}`)],
    body: [
      tiles(sweepTiles(result)),
      layout && gridCharts(layout, result),
      pointTable(result),
      closerLook(result, timeline),
      reproduceSection('sweep', sweepFlags(result), scenario),
    ],
    footer: describeSweepSpeed(result),
  };
}
