// Each epoch starts from reset, so a soak never sees what takes longer than an epoch to happen.
import type { LinkConfig } from '../kernel/config.js';
import type { LevelSeries } from '../results/result.js';
import { distinctPairs } from '../scenario/overrides.js';
import { BUS_BITS } from '../scenario/quantities/units.js';
import { isSafeByDesign } from '../scenario/resolve/margins.js';
import { sum } from '../scenario/resolve/ratios.js';
import { type ResolvedPair, resolvePair } from '../scenario/resolve/resolve.js';
import type { Scenario } from '../scenario/schema/schema.js';

export interface SlowEffect {
  /** Completes "... takes this long". */
  what: string;
  cycles: number;
  /** Its link is one that traffic can harm, so leaving it out could turn a failure into a pass. */
  isRisky: boolean;
}

type Timing = Omit<SlowEffect, 'isRisky'>;

/** A queue has shown how it behaves once it has had this many times as long as it takes to fill. */
const FILLS = 2;
/** A rise in the levels that is this many times their scatter is no chance. */
const SIGNIFICANT_RISE = 3;
const LEAST_SAMPLES = 16;

function driftEffects({ phy }: LinkConfig): Timing[] {
  return phy?.driftPs.some((ps) => ps !== 0)
    ? [{ what: "one swing of the lanes' drift", cycles: phy.driftCycles }]
    : [];
}

function faultEffects({ faults }: LinkConfig): Timing[] {
  return faults.flatMap(({ fault, at }) =>
    'cycles' in fault && fault.cycles < Infinity
      ? [{ what: 'reaching the end of the longest fault', cycles: at + fault.cycles }]
      : [],
  );
}

function burstEffects({ streams }: LinkConfig): Timing[] {
  return streams.flatMap(({ arrivals }) =>
    arrivals.kind === 'paced' && arrivals.off > 0
      ? [{ what: 'one cycle of the on/off traffic', cycles: arrivals.on + arrivals.off }]
      : [],
  );
}

/** The bytes that leave each channel's receive queue in a cycle. */
function outflows({ queues, ports = [], faults, channels }: LinkConfig): number[] {
  return Array.from({ length: channels }, (_, channel) => {
    const isStalled = faults.some(
      ({ fault }) => fault.kind === 'stall' && fault.channel === channel && fault.cycles === Infinity,
    );
    const port = ports.find((each) => each.side === 'sink' && each.channel === channel);
    return isStalled ? 0 : (port?.bytesPerCycle ?? queues.drain?.[channel] ?? Infinity);
  });
}

/** A load just above what leaves a queue takes long to fill it, and only then can it overflow. */
function queueEffects({ config, streams }: ResolvedPair): Timing[] {
  if (isSafeByDesign(config)) return [];
  const { queues, ports = [], scheduler } = config;
  const drain = outflows(config);
  const capacity = Math.max(
    queues.capacity,
    ...ports.map((port) => (port.side === 'sink' ? port.capacity : scheduler.sendQueueBytes)),
  );
  const offered = drain.map((_, channel) =>
    sum(
      streams.map(({ bytesPerCycle, config: { channels } }) =>
        channels.includes(channel) ? Math.min(bytesPerCycle, BUS_BITS / 8) / channels.length : 0,
      ),
    ),
  );
  const fastest = Math.max(...offered.map((bytes, channel) => bytes - (drain[channel] ?? 0)));
  // Rounding must not make a load that equals its drain look above it.
  if (fastest < 1e-9) return [];
  return [{ what: 'filling the queues', cycles: Math.ceil((FILLS * capacity) / fastest) }];
}

/** What the scenario asks for that takes longer than these cycles, the slowest first. */
export function effectsBeyond(cycles: number, scenario: Scenario): SlowEffect[] {
  const effects = distinctPairs(scenario).flatMap((index) => {
    const pair = resolvePair(scenario, index);
    const { config } = pair;
    return [
      ...driftEffects(config),
      ...faultEffects(config),
      ...burstEffects(config),
      ...queueEffects(pair),
    ].map((timing) => ({ ...timing, isRisky: !isSafeByDesign(config) }));
  });
  return effects.filter((effect) => effect.cycles > cycles).sort((a, b) => b.cycles - a.cycles);
}

/** Whether the queues were still filling when the traffic ended, `cycles` after link-up. */
export function isStillFilling(
  { intervalCycles, sendQueues, receiveQueues }: LevelSeries,
  cycles: number,
): boolean {
  const levels = sendQueues
    .slice(0, cycles / intervalCycles)
    .map((bytes, at) => bytes + (receiveQueues[at] ?? 0));
  if (levels.length < LEAST_SAMPLES) return false;
  const quarter = (index: number): number[] =>
    levels.slice((index * levels.length) / 4, ((index + 1) * levels.length) / 4);
  const mean = (values: number[]): number => sum(values) / values.length;
  const [second, third, last] = [mean(quarter(1)), mean(quarter(2)), mean(quarter(3))];
  const scatter = Math.sqrt(mean(quarter(3).map((level) => (level - last) ** 2)));
  return last - second > SIGNIFICANT_RISE * scatter && last - third > scatter;
}
