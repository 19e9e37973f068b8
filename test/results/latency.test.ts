import { build } from 'hdr-histogram-js';
import { expect, test } from 'vitest';
import { percentile } from '../../host/results/latency.js';
import { mergeBins } from '../../host/results/tally.js';

function binned(values) {
  const lowest = (value) => value - (value % Math.max(1, 2 ** Math.floor(Math.log2(value)) / 64));
  return values.reduce((bins, value) => mergeBins(bins, [[lowest(value), 1]]), []);
}

test('percentiles of merged bins agree with HdrHistogram', () => {
  const values = Array.from({ length: 4000 }, (_, index) => 50 + (index ** 3 % 99_991));
  const histogram = build({ numberOfSignificantValueDigits: 5 });
  for (const value of values) histogram.recordValue(value);
  const channel = {
    counters: { packetsDelivered: values.length, latencyMax: Math.max(...values) },
    latency: mergeBins(binned(values.slice(0, 1000)), binned(values.slice(1000))),
  };
  for (const percent of [1, 50, 90, 99, 99.9, 100]) {
    const excess = percentile(channel, percent) / histogram.getValueAtPercentile(percent);
    expect(excess).toBeGreaterThanOrEqual(1);
    expect(excess).toBeLessThanOrEqual(1 + 1 / 64);
  }
});
