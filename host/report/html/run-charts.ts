// The charts of one run.

import { ceilings } from '../../results/ceiling.js';
import type { RunResult } from '../../results/result.js';
import { busRate, resolvePair } from '../../scenario/resolve/resolve.js';
import { formatCount, formatNs } from '../../text/format.js';
import type { Series } from './browser/chart-spec.js';
import { latencyAxis } from './latency-chart.js';
import type { Content } from './markup.js';
import { chart, highest, row, timeUnit } from './parts.js';

/** Up to here the ceiling is drawn at every size, to show each tooth. Beyond it they are too fine to see. */
const EVERY_SIZE_UP_TO = 512;
const SIZES_PER_OCTAVE = 32;
const FIFO_LOCATIONS = 512;
const KIB = 1024;

function sizesAround(mean: number): number[] {
  const sizes = new Set([mean]);
  const last = Math.max(2048, 2 ** Math.ceil(Math.log2(mean) + 0.5));
  for (let size = Math.min(8, Math.ceil(mean / 2)); size <= last; ) {
    sizes.add(size);
    size += size < EVERY_SIZE_UP_TO ? 1 : 2 ** Math.floor(Math.log2(size)) / SIZES_PER_OCTAVE;
  }
  return [...sizes].sort((a, b) => a - b);
}

export function throughputChart({ scenario, totals, rates }: RunResult): Content {
  if (totals.packetsDelivered === 0) return null;
  const mean = Math.round(totals.bytesSent / totals.packetsSent);
  const [pair, xs] = [resolvePair(scenario), sizesAround(mean)];
  const limits = xs.map((size) => ceilings(pair, [{ min: size, max: size, weight: 1 }]));
  const series: Series[] = [
    { label: 'bus ceiling', colour: 'muted', values: limits.map(({ busGbps }) => busGbps) },
  ];
  if (limits.some(({ busGbps, userClockGbps }) => userClockGbps < busGbps)) {
    const values = limits.map(({ busGbps, userClockGbps }) => Math.min(busGbps, userClockGbps));
    series.unshift({ label: 'with the user clock', colour: 'orange', values });
  }
  const measured = xs.map((size) => (size === mean ? rates.deliveredGbps / totals.pairs : null));
  series.push({ label: 'delivered', colour: 'blue', style: 'points', values: measured });
  const whose = scenario.overrides.length > 0 ? 'pair 0' : 'one pair';
  const note = `The ceiling is the most that ${whose} could carry at each packet size, if there were no training. The dot is at the mean size, ${formatCount(mean)} bytes.`;
  return chart('Throughput against packet size', note, {
    x: { label: 'Packet size (bytes)', scale: 'log2' },
    y: { label: totals.pairs > 1 ? 'Payload of a pair (Gb/s)' : 'Payload (Gb/s)' },
    xs,
    series,
  });
}

export function percentileChart({ latency, latencyCurve }: RunResult): Content {
  if (!latency) return null;
  const figures = {
    min: latency.minNs,
    median: latency.p50Ns,
    p99: latency.p99Ns,
    'p99.9': latency.p999Ns,
    max: latency.maxNs,
  };
  const listed = Object.entries(figures).map(([name, ns]) => `${name} ${formatNs(ns)}`);
  return chart('Latency percentiles', `From send queue to delivery: ${listed.join(', ')}.`, {
    x: { label: 'Percentile of packets', scale: 'percentile' },
    xs: latencyCurve.map(([percent]) => 2 - Math.log10(100 - percent)),
    ...latencyAxis([
      { label: 'latency', colour: 'blue', values: latencyCurve.map(([, ns]) => ns) },
      { label: 'mean', colour: 'muted', style: 'dashed', values: latencyCurve.map(() => latency.meanNs) },
    ]),
  });
}

export function levelCharts({ levels, scenario, totals, channels }: RunResult, isSoak = false): Content {
  if (levels.sourceFifo.length < 2) return null;
  const intervalNs = (levels.intervalCycles * 1e9) / busRate(scenario);
  const unit = timeUnit(intervalNs * levels.sourceFifo.length);
  const xs = levels.sourceFifo.map((_, at) => (at * intervalNs) / unit.ns);
  const x = { label: `Time since link-up (${unit.name})` };
  const over = isSoak ? 'all epochs' : totals.pairs > 1 && 'the pairs';
  const note = `Sampled every ${formatNs(intervalNs)}${over ? `; each sample is the highest over ${over}` : ''}.`;
  const queues: Series[] = [
    { label: 'send queues', colour: 'blue', values: levels.sendQueues },
    { label: 'receive queues', colour: 'orange', values: levels.receiveQueues },
  ];
  if (channels.length > 1)
    queues.push({ label: 'fullest receive queue', colour: 'green', values: levels.fullestReceiveQueue });
  const isLarge = highest(queues.flatMap(({ values }) => values)) >= 4 * KIB;
  return row(
    chart('FIFO levels', note, {
      x,
      y: { label: 'Locations in use', max: FIFO_LOCATIONS },
      xs,
      series: [
        { label: 'Source FIFO', colour: 'blue', values: levels.sourceFifo },
        { label: 'Sink FIFO', colour: 'orange', values: levels.sinkFifo },
      ],
    }),
    chart('Queue levels', note, {
      x,
      y: { label: `Queued (${isLarge ? 'KiB' : 'bytes'})` },
      xs,
      series: queues.map((each) => ({
        ...each,
        values: each.values.map((bytes) => (bytes ?? 0) / (isLarge ? KIB : 1)),
      })),
    }),
  );
}
