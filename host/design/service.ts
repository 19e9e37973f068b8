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
export function turnCycles({ greatest }: Flow, config: LinkConfig): number {
  const bytes = Math.min(greatest, burstBytes(config));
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

export function serviceOf(flow: Flow, flows: readonly Flow[], config: LinkConfig): Service {
  const { source, scheduler } = config;
  const stretch = 1 / (1 - trainingShare(source));
  const weightOf = ({ channel }: Flow): number => scheduler.weights[channel] ?? 1;
  const turnsOf = (each: Flow): number => weightOf(each) * turnCycles(each, config) * stretch;
  const round = sum(flows.map(turnsOf));
  const visits = visitsOf(config, flow.channel);
  const chunk = Math.min(source.burstLen, scheduler.maxBurst2);
  const granted = Math.floor(scheduler.maxBurst2 / chunk) * chunk * CREDIT_BYTES;
  const turnBytes = Math.min(flow.greatest, chunk * CREDIT_BYTES);
  return {
    rate: Math.min((weightOf(flow) * turnBytes) / round, granted / visits.mean),
    // A grant may come just after the channel's turn. Its own burst then takes one turn's time to write, and one to read.
    gapCycles: visits.longest + round - turnsOf(flow) + trainingCycles(source) + 2 * turnCycles(flow, config),
  };
}
