// How a grid lies on a chart: one axis along the bottom, and a line for each combination of the others.

import {
  describeSettings,
  formatValue,
  type SweepPoint,
  type SweepResult,
} from '../../results/sweep-result.js';
import { asAmounts } from '../../scenario/quantities/range.js';
import type { XAxis } from './browser/chart-spec.js';

export interface Line {
  /** Empty when the grid has one axis. */
  label: string;
  /** One for each of the xs, unless the sweep was interrupted before it. */
  points: (SweepPoint | undefined)[];
}

export interface Layout {
  /** Of the axis along the bottom. */
  name: string;
  x: XAxis;
  xs: number[];
  lines: Line[];
}

/** Values whose middle one is this near the start are spread by factors. */
const LOPSIDED = 0.35;
const MIN_LOG_SPAN = 16;

/** Settings that users write as bare numbers, though they have a unit. */
const PLAIN_UNITS: readonly [key: RegExp, unit: string][] = [
  [/size$|bytes$|watermark$/i, 'bytes'],
  [/burstLen$|maxBurst\d$/, 'credits'],
  [/dataMaxT$|cycles$/i, 'cycles'],
  [/width$/, 'bits'],
  [/afThres/, 'locations'],
];

export function settingLabel(name: string, key: string, unit: string): string {
  const shown = unit || PLAIN_UNITS.find(([pattern]) => pattern.test(key))?.[1];
  return `${key === 'traffic.size' ? 'Packet size' : name}${shown ? ` (${shown})` : ''}`;
}

function scaleOf(xs: readonly number[]): XAxis['scale'] {
  const [first = 0, middle = 0, last = 0] = [xs[0], xs[Math.floor((xs.length - 1) / 2)], xs.at(-1)];
  const isSpread = xs.length > 2 && first > 0 && last / first >= MIN_LOG_SPAN && middle < LOPSIDED * last;
  if (!isSpread) return 'linear';
  return xs.every((value) => Number.isInteger(Math.log10(value))) || first < 1 ? 'log10' : 'log2';
}

/** The axis with the most values goes along the bottom. Undefined if there is nothing to draw a line through. */
export function layOut({ axes, points }: SweepResult): Layout | undefined {
  const [axis] = axes.toSorted((a, b) => b.values.length - a.values.length);
  if (!axis || points.length < 2) return undefined;
  const names = [...new Set(axis.values.map(formatValue))];
  const parsed = asAmounts(names);
  const isNumeric = parsed !== undefined && new Set(parsed.amounts).size === names.length && names.length > 2;
  const places = isNumeric ? parsed.amounts : names.map((_, at) => at);
  const xs = places.toSorted((a, b) => a - b);
  const rank = new Map(xs.map((place, at) => [place, at]));
  const slots = new Map(names.map((name, at) => [name, rank.get(places[at] ?? 0) ?? 0]));

  const lines = new Map<string, Line>();
  for (const point of points) {
    const { [axis.name]: value, ...others } = point.settings;
    const label = describeSettings(others);
    const line = lines.get(label) ?? { label, points: xs.map(() => undefined) };
    line.points[slots.get(formatValue(value)) ?? 0] = point;
    lines.set(label, line);
  }
  const x: XAxis = isNumeric
    ? { label: settingLabel(axis.name, axis.key, parsed.unit), scale: scaleOf(xs) }
    : { label: parsed?.unit ? axis.name : settingLabel(axis.name, axis.key, ''), scale: 'slots', names };
  return { name: axis.key === 'traffic.size' ? 'packet size' : axis.name, x, xs, lines: [...lines.values()] };
}
