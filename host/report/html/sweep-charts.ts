// The charts of a grid.

import type { SweepPoint, SweepResult } from '../../results/sweep-result.js';
import { asAmounts } from '../../scenario/quantities/range.js';
import { formatCount } from '../../text/format.js';
import type { Series } from './browser/chart-spec.js';
import { budgetSeries } from './budget.js';
import { latencyAxis } from './latency-chart.js';
import type { Content } from './markup.js';
import { chart, PALETTE, row } from './parts.js';
import { type Layout, type Line, settingLabel } from './sweep-layout.js';

type Figure = (point: SweepPoint) => number | null | undefined;

/** One for each colour. */
const MAX_LINES = PALETTE.length;
const MAX_BUDGETS = 4;
const MAX_HALF_WIDTH_POINTS = 100;

const along = ({ points }: Line, figure: Figure): (number | null)[] =>
  points.map((point) => (point && figure(point)) ?? null);

/** `label` serves when there is one line. */
function eachLine({ lines }: Layout, label: string, figure: Figure): Series[] {
  return lines.slice(0, MAX_LINES).map((line, at) => ({
    label: line.label || label,
    colour: PALETTE[at] ?? 'blue',
    values: along(line, figure),
  }));
}

function leftOut({ lines }: Layout): string {
  return lines.length > MAX_LINES
    ? ` The first ${MAX_LINES} of ${formatCount(lines.length)} lines are drawn; the table has them all.`
    : '';
}

function ceilingSeries(layout: Layout): Series[] {
  const all = eachLine(layout, '', ({ ceilingGbps }) => ceilingGbps).filter(({ values }) =>
    values.some(Boolean),
  );
  const isShared = new Set(all.map(({ values }) => String(values))).size === 1;
  if (isShared && all[0]) return [{ ...all[0], label: 'ceiling', colour: 'grey' }];
  return all.map((each) => ({ ...each, label: `ceiling, ${each.label}`, style: 'dashed' }));
}

/** The teeth of the user clock look like those of the bus, so they are marked. */
function userClockSeries({ lines: [line, ...others] }: Layout): Series[] {
  if (!line || others.length > 0) return [];
  const values = along(line, ({ bottleneck, rates }) =>
    bottleneck.kind === 'userClock' ? rates.deliveredGbps : null,
  );
  return values.some(Boolean)
    ? [{ label: 'limited by the user clock', colour: 'orange', style: 'points', values }]
    : [];
}

function throughputChart(layout: Layout): Content {
  const { name, x, xs } = layout;
  const ceilings = ceilingSeries(layout);
  const failed = eachLine(layout, '', ({ verdict, rates }) =>
    verdict === 'fail' ? rates.deliveredGbps : null,
  )
    .filter(({ values }) => values.some((value) => value !== null))
    .map(
      (each): Series => ({
        ...each,
        label: each.label ? `failed, ${each.label}` : 'failed',
        colour: 'fail',
        style: 'rings',
      }),
    );
  const note =
    ceilings.length > 0
      ? 'The ceiling is what the bus and the user clock would allow if there were no training.'
      : 'Summed over all pairs.';
  return chart(`Throughput against ${name}`, note + leftOut(layout), {
    x,
    y: { label: 'Payload (Gb/s)' },
    xs,
    isTall: xs.length > MAX_HALF_WIDTH_POINTS,
    series: [
      ...ceilings,
      ...eachLine(layout, 'delivered', ({ rates }) => rates.deliveredGbps),
      ...userClockSeries(layout),
      ...failed,
    ],
  });
}

function latencyChart(layout: Layout): Content {
  const { name, x, xs, lines } = layout;
  const only = lines.length === 1 ? lines[0] : undefined;
  const series: Series[] = only
    ? [
        { label: 'max', colour: 'pink', values: along(only, ({ latency }) => latency?.maxNs) },
        { label: 'p99', colour: 'orange', values: along(only, ({ latency }) => latency?.p99Ns) },
        { label: 'median', colour: 'blue', values: along(only, ({ latency }) => latency?.p50Ns) },
      ]
    : eachLine(layout, '', ({ latency }) => latency?.p99Ns);
  if (!series.some(({ values }) => values.some(Boolean))) return null;
  const note = `${only ? 'From' : 'The 99th percentile, from'} send queue to delivery.${leftOut(layout)}`;
  return chart(`Latency against ${name}`, note, { x, xs, ...latencyAxis(series) });
}

function limitChart(layout: Layout, { kind, searched, points }: SweepResult): Content {
  // The suite's limit is its throughput, which has a chart already.
  if (kind === 'rfc2544') return null;
  const limited = points.filter(({ search }) => search?.outcome === 'from' || search?.outcome === 'upTo');
  const parsed = limited.length > 0 && asAmounts(limited.map(({ search }) => search?.value));
  if (!searched || !parsed) return null;
  const limits = new Map(limited.map((point, at) => [point, parsed.amounts[at]]));
  const note = `Each point is the last value that passes. The other charts show the runs at these limits.${leftOut(layout)}`;
  return chart(`Limit of ${searched} against ${layout.name}`, note, {
    x: layout.x,
    y: { label: settingLabel(searched, searched, parsed.unit) },
    xs: layout.xs,
    series: eachLine(layout, 'limit', (point) => limits.get(point)),
  });
}

function budgetCharts({ x, xs, lines }: Layout): Content[] {
  const note =
    lines.length > MAX_BUDGETS
      ? `Only the first ${MAX_BUDGETS} of ${formatCount(lines.length)} lines get a chart like this.`
      : '';
  return lines.slice(0, MAX_BUDGETS).map(({ label, points }) =>
    chart(`Where the bus cycles go${label && `, ${label}`}`, note, {
      x,
      y: { label: 'Bus cycles (%)', max: 100 },
      xs,
      series: budgetSeries(points.map((point) => point?.budget)),
    }),
  );
}

export function gridCharts(layout: Layout, result: SweepResult): Content {
  const [latency, budgets] = [latencyChart(layout), budgetCharts(layout)];
  const [limit, throughput] = [limitChart(layout, result), throughputChart(layout)];
  if (layout.xs.length > MAX_HALF_WIDTH_POINTS)
    return [row(limit), row(throughput), row(latency), row(budgets)];
  return [
    row(limit, throughput),
    budgets.length === 1 ? row(latency, budgets) : [row(latency), row(budgets)],
  ];
}
