// What the calendar, the credits and the scheduler guarantee to one channel, whatever the others do.
import { CREDIT_BYTES } from '../../assembly/abi/limits.js';
import { frameSymbols, type LinkConfig } from '../kernel/config.js';
import { sum } from '../scenario/resolve/ratios.js';
import type { Flow } from './card.js';
import { burstBytes, busCost, clockCost, trainingCycles, trainingShare } from './loads.js';

/** The cycles between one status of a channel and the next. All are Infinity if the calendar lacks it. */
export interface Visits {
  shortest: number;
  mean: number;
  longest: number;
}

export function visitsOf({ source }: LinkConfig, channel: number): Visits {
  const { calendar, calendarM, statusCycles } = source;
  const slots = calendar.flatMap((each, slot) => (each === channel ? [slot] : []));
  if (slots.length === 0) return { shortest: Infinity, mean: Infinity, longest: Infinity };
  const inner = slots.slice(1).map((slot, index) => slot - (slots[index] as number));
  const around = calendar.length - sum(inner);
  // The DIP-2 and the framing word come between two frames.
  const gaps = [...inner, around + 2, ...(calendarM > 1 ? [around] : [])];
  return {
    shortest: Math.min(...gaps) * statusCycles,
    mean: (frameSymbols(source) * statusCycles) / (slots.length * calendarM),
    longest: Math.max(...gaps) * statusCycles,
  };
}

/** The cycles that one turn of the scheduler can take for this flow, in the slowest stage of the link. */
export function turnCycles({ greatest }: Flow, config: LinkConfig, credits = Infinity): number {
  const bytes = Math.min(greatest, burstBytes(config), credits * CREDIT_BYTES);
  return Math.max(
    ...[busCost(config), clockCost(config.source), clockCost(config.sink)].map((cost) => cost(bytes)),
  );
}

export interface Service {
  /** The least bytes a cycle that the channel gets inside a long packet, while it has credit. */
  rate: number;
  /** The longest that it can then wait for its next burst. */
  gapCycles: number;
}

/** `credits` is what each status grants the channel. The others may be starving, and so have MaxBurst1. */
export function serviceOf(
  flow: Flow,
  flows: readonly Flow[],
  config: LinkConfig,
  credits = config.scheduler.maxBurst2,
): Service {
  const { source, scheduler } = config;
  const stretch = 1 / (1 - trainingShare(source));
  const weightOf = ({ channel }: Flow): number => scheduler.weights[channel] ?? 1;
  const turn = (each: Flow): number => turnCycles(each, config, scheduler.maxBurst1);
  const turnsOf = (each: Flow): number => weightOf(each) * turn(each) * stretch;
  const round = sum(flows.map(turnsOf));
  const visits = visitsOf(config, flow.channel);
  const chunk = Math.min(source.burstLen, credits);
  const chunks = Math.floor(credits / chunk);
  const chunkBytes = chunk * CREDIT_BYTES;
  // Its turns in a row end with its credit, unless the next grant comes first.
  const isRenewed = (chunks - 1) * clockCost(source)(chunkBytes) >= visits.longest;
  const roundBytes = Math.min(
    weightOf(flow) * Math.min(flow.greatest, chunkBytes),
    isRenewed ? Infinity : chunks * chunkBytes,
  );
  // In burst mode 1 the Source may keep a part of a burst until further grants have completed it.
  const grants = source.burstMode === 1 ? Math.ceil(source.burstLen / chunk) : 1;
  return {
    rate: Math.min(roundBytes / round, (chunks * chunkBytes) / visits.mean),
    // A grant may come just after the channel's turn. Its own burst then takes one turn's time to write, and one to read.
    gapCycles:
      grants * visits.longest + round - turnsOf(flow) + trainingCycles(source) + 2 * turnCycles(flow, config),
  };
}
