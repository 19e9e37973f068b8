// What the ports did: from a job's counters to a tally, and from the merged tally to the result.
import type { LinkConfig, Side } from '../kernel/config.js';
import { isSaturated, type Ports } from '../kernel/ports.js';
import { sum } from '../scenario/resolve/ratios.js';
import type { PortResult } from './result.js';

/** A port that loses no more than this share of its time is taken to hold its line rate. */
const SLIGHT_LOSS = 0.005;
/** All ports of a saturated link ask for data at once when it starts, and some have to wait. */
const RUSH_CYCLES = 8192;

export interface PortTally {
  side: Side;
  channel: number;
  /** The jobs in which it was a sink port that always had data waiting for it. */
  saturatedJobs: number;
  // Where pairs differ, these three are the highest.
  bitsPerCycle: number;
  queueBytes: number;
  queuePeak: number;
  // These two are the lowest, or -1 if they were never measured.
  queueTrough: number;
  leastLead: number;
  /** Over-runs or under-runs, and those of them that no injected fault explains. */
  misses: number;
  unexplainedMisses: number;
  /** The cycles over which the port was measured, and those of them in which it was busy or starved. */
  cycles: number;
  busyCycles: number;
  lostCycles: number;
}

/**
 * A port starts a little after the traffic, and then ends a little later. So it is measured over the length of the
 * traffic, or from its first byte to its last if that took longer.
 */
export function tallyPorts(ports: Ports, config: LinkConfig, trafficCycles: number): PortTally[] {
  return ports.all.map((port) => {
    const { lineBytes, busySince, busyUntil, firstUnexplainedAt: _, ...counts } = ports.counters(port);
    const cycles = Math.max(trafficCycles, busyUntil - busySince);
    return {
      side: port.side,
      channel: port.channel,
      saturatedJobs: Number(port.side === 'sink' && isSaturated(port.channel, config)),
      bitsPerCycle: 8 * port.bytesPerCycle,
      queueBytes: port.side === 'sink' ? port.capacity : config.scheduler.sendQueueBytes,
      ...counts,
      cycles,
      busyCycles: Math.min(cycles, Math.round(lineBytes / port.bytesPerCycle)),
    };
  });
}

/** Whether a sink port's queue ever reached its high watermark. */
export const hasFilled = ({ queueTrough }: Pick<PortTally, 'queueTrough'>): boolean => queueTrough >= 0;

/**
 * Whether a sink port with saturated traffic waited for data notably. Until its queue has filled, the count includes
 * the start of each job, which can also cost as much time as the line needs for all that the queue came to hold.
 */
export function isStarved(port: PortTally): boolean {
  const { saturatedJobs, queuePeak, bitsPerCycle, lostCycles, cycles } = port;
  const startCycles = hasFilled(port) ? 0 : saturatedJobs * (RUSH_CYCLES + (8 * queuePeak) / bitsPerCycle);
  return saturatedJobs > 0 && lostCycles - startCycles > SLIGHT_LOSS * cycles;
}

/** The cycles over which a channel's rate is measured, if a sink port sets its pace. */
export function sinkPortCycles(ports: readonly PortTally[] = [], channel: number): number | undefined {
  return ports.find((port) => port.side === 'sink' && port.channel === channel)?.cycles;
}

/**
 * Sink ports end at different times, as their queues hold more or less. Measuring all up to the last of them would
 * understate the rate, so this gives the cycles that make the link's rate the sum of its channels' own rates.
 */
export function pacedCycles(
  ports: readonly PortTally[],
  bytes: readonly number[],
  activeCycles: number,
): number {
  const rate = sum(bytes.map((each, channel) => each / (sinkPortCycles(ports, channel) ?? activeCycles)));
  return rate > 0 && rate < Infinity ? Math.round(sum(bytes) / rate) : activeCycles;
}

function mergePort(a: PortTally, b: PortTally): PortTally {
  const merged = { ...a };
  for (const key of ['queueTrough', 'leastLead'] as const)
    merged[key] = Math.min(a[key], b[key]) < 0 ? Math.max(a[key], b[key]) : Math.min(a[key], b[key]);
  for (const key of ['bitsPerCycle', 'queueBytes', 'queuePeak'] as const)
    merged[key] = Math.max(a[key], b[key]);
  for (const key of [
    'saturatedJobs',
    'misses',
    'unexplainedMisses',
    'cycles',
    'busyCycles',
    'lostCycles',
  ] as const)
    merged[key] += b[key];
  return merged;
}

/** Source ports first, each side in order of channel. */
export function mergePorts(a: readonly PortTally[] = [], b: readonly PortTally[] = []): PortTally[] {
  const merged = new Map<string, PortTally>();
  for (const port of [...a, ...b]) {
    const key = `${port.side} ${port.channel}`;
    const other = merged.get(key);
    merged.set(key, other ? mergePort(other, port) : port);
  }
  const rank = ({ side }: PortTally): number => Number(side === 'sink');
  return [...merged.values()].sort((x, y) => rank(x) - rank(y) || x.channel - y.channel);
}

/** `rate` is bus cycles a second. */
export function measurePorts(ports: readonly PortTally[], rate: number): PortResult[] {
  return ports.map(({ side, channel, cycles, misses, ...port }) => ({
    side,
    channel,
    lineGbps: Math.round(port.bitsPerCycle * rate) / 1e9,
    isSaturated: port.saturatedJobs > 0,
    utilisation: cycles === 0 ? 0 : port.busyCycles / cycles,
    lostLineTime: cycles === 0 ? 0 : port.lostCycles / cycles,
    overruns: side === 'source' ? misses : 0,
    underruns: side === 'sink' ? misses : 0,
    queueBytes: port.queueBytes,
    queuePeakBytes: port.queuePeak,
    leastLeadBytes: port.leastLead < 0 ? null : port.leastLead,
  }));
}
