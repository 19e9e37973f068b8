import type { ChartSpec, Series } from './browser/chart-spec.js';
import { highest, timeUnit } from './parts.js';

/** Times that span more than this factor get a logarithmic axis. */
const WIDE_SPAN = 50;

/** Series in nanoseconds, on an axis that suits them. */
export function latencyAxis(series: readonly Series[]): Pick<ChartSpec, 'y' | 'series'> {
  const all = series.flatMap(({ values }) => values.filter((ns) => ns !== null));
  const [least, most] = [all.reduce((low, ns) => Math.min(low, ns), Infinity), highest(all)];
  const isLog = least > 0 && most / least > WIDE_SPAN;
  const unit = timeUnit(isLog ? Math.sqrt(least * most) : most);
  return {
    y: { label: `Latency (${unit.name})`, isLog },
    series: series.map((each) => ({ ...each, values: each.values.map((ns) => ns && ns / unit.ns) })),
  };
}
