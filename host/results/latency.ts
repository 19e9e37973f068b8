// Percentiles from the kernel's HDR histogram: 64 bins for each power of two.
import type { Latency } from './result.js';
import type { ChannelTally } from './tally.js';

const BINS_PER_OCTAVE = 64;
const CURVE_POINTS_PER_HALVING = 4;

/** In cycles. As in HdrHistogram, it is the top of its bin, so it never understates. */
export function percentile({ counters, latency }: ChannelTally, percent: number): number {
  let rank = Math.max(1, Math.ceil((counters.packetsDelivered * percent) / 100));
  for (const [lowest, packets] of latency) {
    rank -= packets;
    if (rank > 0) continue;
    const width = Math.max(1, 2 ** Math.floor(Math.log2(lowest)) / BINS_PER_OCTAVE);
    return Math.min(lowest + width - 1, counters.latencyMax);
  }
  return counters.latencyMax;
}

export function latencyOf(channel: ChannelTally, nsPerCycle: number): Latency | null {
  const { packetsDelivered, latencyMin, latencySum, latencyMax } = channel.counters;
  if (packetsDelivered === 0) return null;
  const at = (percent: number): number => percentile(channel, percent) * nsPerCycle;
  return {
    minNs: latencyMin * nsPerCycle,
    meanNs: (latencySum / packetsDelivered) * nsPerCycle,
    p50Ns: at(50),
    p90Ns: at(90),
    p99Ns: at(99),
    p999Ns: at(99.9),
    maxNs: latencyMax * nsPerCycle,
  };
}

/** Goes as far into the tail as there are packets. */
export function latencyCurve(channel: ChannelTally, nsPerCycle: number): [number, number][] {
  const curve: [number, number][] = [];
  for (let step = 0; 2 ** (step / CURVE_POINTS_PER_HALVING) <= channel.counters.packetsDelivered; step++) {
    const percent = 100 * (1 - 2 ** (-step / CURVE_POINTS_PER_HALVING));
    curve.push([percent, percentile(channel, percent) * nsPerCycle]);
  }
  return curve;
}
