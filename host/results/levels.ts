// FIFO and queue levels over time, in bounded memory: a full series drops every other sample.
import type { Levels } from '../kernel/readout/readings.js';
import type { LevelSeries } from './result.js';

const FIRST_INTERVAL = 256;
const MAX_SAMPLES = 256;
const NAMES = ['sourceFifo', 'sinkFifo', 'sendQueues', 'receiveQueues', 'fullestReceiveQueue'] as const;

function seriesOf(intervalCycles: number, samples: (name: keyof Levels) => number[]): LevelSeries {
  return { intervalCycles, ...Object.fromEntries(NAMES.map((name) => [name, samples(name)])) } as LevelSeries;
}

function thinned(series: LevelSeries, intervalCycles: number): LevelSeries {
  const stride = intervalCycles / series.intervalCycles;
  return seriesOf(intervalCycles, (name) => series[name].filter((_, index) => index % stride === 0));
}

/** Given the cycles that it will span, it starts at its final interval and takes no sample only to drop it. */
export function emptySeries(cycles = 0): LevelSeries {
  let interval = FIRST_INTERVAL;
  while (Number.isFinite(cycles) && interval * MAX_SAMPLES <= cycles) interval *= 2;
  return seriesOf(interval, () => []);
}

/** In cycles from the first sample. */
export function nextSampleAt(series: LevelSeries): number {
  return series.sourceFifo.length * series.intervalCycles;
}

export function addSample(series: LevelSeries, levels: Levels): void {
  for (const name of NAMES) series[name].push(Math.round(levels[name]));
  if (series.sourceFifo.length === MAX_SAMPLES)
    Object.assign(series, thinned(series, 2 * series.intervalCycles));
}

export function mergeSeries(a: LevelSeries, b: LevelSeries): LevelSeries {
  const interval = Math.max(a.intervalCycles, b.intervalCycles);
  const [first, second] = [thinned(a, interval), thinned(b, interval)];
  const length = Math.max(first.sourceFifo.length, second.sourceFifo.length);
  return seriesOf(interval, (name) =>
    Array.from({ length }, (_, index) => Math.max(first[name][index] ?? 0, second[name][index] ?? 0)),
  );
}
