// Draws each chart from its spec, with uPlot.
import type Plot from 'uplot';
import type { ChartSpec, Series, XAxis } from './chart-spec.js';
import { colour, darkMode, FONT } from './theme.js';

declare const uPlot: typeof Plot;

const HEIGHT = 250;
const TALL_HEIGHT = 330;
/** A line of more points is drawn without its dots. */
const MAX_DOTS = 40;
const HEADROOM = 1.1;
const LOG_TICKS = 8;
const NAME_CHARACTERS = 18;
const CHARACTER_PIXELS = 7.5;
const WHOLE_STEPS = [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096];

function formatNumber(value: number, digits = 6): string {
  const isExtreme = value !== 0 && (Math.abs(value) < 1e-3 || Math.abs(value) >= 1e9);
  if (isExtreme) return Number(value.toPrecision(digits)).toExponential();
  return value.toLocaleString('en-US', { maximumSignificantDigits: value >= 1000 ? 9 : digits });
}

function formatX({ scale, names }: XAxis, value: number): string {
  if (scale === 'percentile')
    return `${(100 - 10 ** (2 - value)).toFixed(Math.max(0, Math.ceil(value) - (value % 1 ? 1 : 2)))}%`;
  return names ? (names[value] ?? '') : formatNumber(value);
}

/** Every so many powers of `base`, as many as there is room for. */
function powers(base: number, min: number, max: number, room: number): number[] {
  const exponentOf = (value: number): number => Math.log(value) / Math.log(base);
  const [first, last] = [Math.ceil(exponentOf(min) - 1e-9), Math.floor(exponentOf(max) + 1e-9)];
  const stride = Math.ceil((last - first + 1) / Math.max(2, room));
  return Array.from(
    { length: Math.floor((last - first) / stride) + 1 },
    (_, at) => base ** (first + at * stride),
  );
}

function axis(label: string): Plot.Axis {
  const lines = { stroke: colour('rule'), width: 1 };
  return {
    label,
    font: FONT,
    labelFont: FONT,
    labelSize: 20,
    stroke: colour('muted'),
    grid: lines,
    ticks: { ...lines, size: 4 },
  };
}

function xAxis({ x, xs }: ChartSpec): Plot.Axis {
  const shown = (value: number): string => {
    const text = formatX(x, value);
    return text.length > NAME_CHARACTERS ? `${text.slice(0, NAME_CHARACTERS - 1)}…` : text;
  };
  const space =
    20 + CHARACTER_PIXELS * Math.max(4, ...(x.names ? xs.map((value) => shown(value).length) : []));
  const common: Plot.Axis = { ...axis(x.label), size: 28, space, values: (_, ticks) => ticks.map(shown) };
  if (x.scale === 'slots') return { ...common, incrs: WHOLE_STEPS, grid: { show: false } };
  if (x.scale === 'percentile') return { ...common, incrs: WHOLE_STEPS, space: 62 };
  if (x.scale !== 'log2' && x.scale !== 'log10') return { ...common, space: 64 };
  return {
    ...common,
    splits: (plot, _, min, max) => powers(x.scale === 'log2' ? 2 : 10, min, max, Math.floor(plot.width / 70)),
    filter: (_, ticks) => ticks,
  };
}

function yAxis({ y }: ChartSpec): Plot.Axis {
  const common: Plot.Axis = {
    ...axis(y.label),
    size: 50,
    values: (_, ticks) => ticks.map((tick) => formatNumber(tick)),
  };
  if (!y.isLog) return common;
  return {
    ...common,
    splits: (_plot, _, min, max) => powers(10, min, max, LOG_TICKS),
    filter: (_, ticks) => ticks,
  };
}

function xScale({ x, xs }: ChartSpec): Plot.Scale {
  if (x.scale === 'log2' || x.scale === 'log10')
    return { time: false, distr: 3, range: (_, min, max) => [min, max] };
  const margin = x.scale === 'slots' || xs.length === 1 ? 0.5 : 0;
  return {
    time: false,
    range: (_, min, max) => [min - margin, max + margin],
  };
}

function seriesOptions({ label, style, values, colour: name }: Series, x: XAxis): Plot.Series {
  const stroke = colour(name);
  // A stacked area is drawn at its running total, and its legend still gives its own value.
  const value: Plot.Series.Value = (_plot, _total, _series, at) => {
    const own = at === null ? null : values[at];
    return typeof own === 'number' ? formatNumber(own, 4) : '';
  };
  const common = { label, stroke, value, spanGaps: true, points: { show: false } };
  if (style === 'bars' || (style === 'stacked' && x.scale === 'slots'))
    return { ...common, width: 0, fill: stroke, paths: uPlot.paths.bars?.({ size: [0.8, 48] }) };
  if (style === 'stacked') return { ...common, width: 0, fill: stroke };
  const isCrowded = values.filter((each) => each !== null).length > MAX_DOTS;
  if (style === 'points' || style === 'rings') {
    const dot = { size: isCrowded ? 4 : values.length > MAX_DOTS ? 7 : 9, fill: stroke };
    const ring = { size: isCrowded ? 7 : 14, width: isCrowded ? 1 : 2, fill: 'transparent' };
    return { ...common, paths: () => null, points: { show: true, ...(style === 'rings' ? ring : dot) } };
  }
  if (style === 'dashed')
    return { ...common, width: 1.25, dash: [5, 4], points: { show: values.length === 1, size: 9 } };
  return { ...common, width: 1.75, points: { show: values.length <= MAX_DOTS, size: 5, fill: stroke } };
}

/** In the order of drawing. Stacked areas go from the top down, each covering the lower part of the one before. */
function layers({ series, xs }: ChartSpec): { series: Series; drawn: (number | null)[] }[] {
  let totals = xs.map(() => 0);
  const all = series.map((each) => {
    if (each.style !== 'stacked') return { series: each, drawn: [...each.values] };
    totals = totals.map((total, at) => total + (each.values[at] ?? 0));
    return { series: each, drawn: totals };
  });
  return series[0]?.style === 'stacked' ? all.reverse() : all;
}

function draw(holder: HTMLElement, spec: ChartSpec): Plot {
  const { x, y, xs } = spec;
  const drawn = layers(spec);
  const options: Plot.Options = {
    width: holder.clientWidth,
    height: spec.isTall ? TALL_HEIGHT : HEIGHT,
    padding: [10, 26, 0, 0],
    cursor: { y: false, drag: { x: x.scale !== 'slots' } },
    scales: {
      x: xScale(spec),
      y: y.isLog
        ? { distr: 3, range: (_, min, max) => uPlot.rangeLog(min, max, 10, true) }
        : { range: (_, _min, max) => [0, y.max ?? (HEADROOM * max || 1)] },
    },
    axes: [xAxis(spec), yAxis(spec)],
    series: [
      { label: x.label, value: (_, value) => (value === null ? '' : formatX(x, value)) },
      ...drawn.map(({ series }) => seriesOptions(series, x)),
    ],
  };
  const plot = new uPlot(options, [[...xs], ...drawn.map((layer) => layer.drawn)], holder);
  // uPlot gives every series the same square, which would not tell a line from its dashed ceiling.
  const keys = [...holder.querySelectorAll<HTMLElement>('.u-marker')].slice(1);
  for (const [at, { series }] of drawn.entries()) {
    keys[at]?.setAttribute('style', `color: var(--${series.colour})`);
    keys[at]?.setAttribute('data-style', series.style ?? 'line');
  }
  return plot;
}

export function drawCharts(): void {
  for (const holder of document.querySelectorAll<HTMLElement>('[data-chart]')) {
    const spec: ChartSpec = JSON.parse(holder.dataset.chart ?? '');
    let plot = draw(holder, spec);
    new ResizeObserver(() => {
      if (plot.width !== holder.clientWidth) plot.setSize({ width: holder.clientWidth, height: plot.height });
    }).observe(holder);
    darkMode.addEventListener('change', () => {
      plot.destroy();
      plot = draw(holder, spec);
    });
  }
}
