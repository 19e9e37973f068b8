// What the flows need of the bus and of the user clocks, by arithmetic. No queue can make up for a lack of these.
import { CREDIT_BYTES } from '../../assembly/abi/limits.js';
import type { CoreConfig, LinkConfig, SourceConfig } from '../kernel/config.js';
import { MAX_PIN_RATE } from '../scenario/schema/fields.js';
import { formatCount, formatGbps, formatIndices, formatNumber, formatPercent } from '../text/format.js';
import { type Card, type Flow, packetsPerCycle } from './card.js';
import type { Sum } from './result.js';
import { Blocked, sumOf } from './sums.js';

const SOP_SPACING_CYCLES = 8;
const TRAINING_PATTERN_CYCLES = 20;
/** The lowest rates are those at which the loads take this share. */
const USABLE_SHARE = 0.99;

/** Bus cycles that a packet of this size takes. */
export type Cost = (size: number) => number;

export const burstBytes = ({ source }: LinkConfig): number => source.burstLen * CREDIT_BYTES;

export const busCost =
  (config: LinkConfig): Cost =>
  (size) =>
    Math.max(SOP_SPACING_CYCLES, Math.ceil(size / 2) + Math.ceil(size / burstBytes(config)));

export const clockCost =
  ({ width, userClock }: CoreConfig): Cost =>
  (size) =>
    (Math.ceil((8 * size) / width) * userClock.cycles) / userClock.edges;

/** Of one training sequence, with the idle word before it. */
export const trainingCycles = ({ dataMaxT, alphaData }: SourceConfig): number =>
  dataMaxT > 0 && alphaData > 0 ? alphaData * TRAINING_PATTERN_CYCLES + 1 : 0;

export const trainingShare = (source: SourceConfig): number =>
  trainingCycles(source) / (source.dataMaxT + trainingCycles(source) || 1);

/**
 * The size at which a flow costs the most in a cycle, and that cost. Costs repeat their steps with each burst, so the
 * worst size is within a burst of either end of the range.
 */
export function worstSize(flow: Flow, config: LinkConfig, cost: Cost): { size: number; share: number } {
  const burst = burstBytes(config);
  let worst = { size: flow.least, share: 0 };
  for (let size = flow.least; size <= flow.greatest; size++) {
    if (size > flow.least + burst) size = Math.max(size, flow.greatest - burst);
    const share = cost(size) * packetsPerCycle(flow, size);
    if (share > worst.share) worst = { size, share };
  }
  return worst;
}

/** Flows that cost the same share a line. */
function loadTerms({ flows, config }: Card, cost: Cost): [string, number][] {
  const groups = new Map<string, { channels: number[]; size: number; share: number }>();
  for (const flow of flows) {
    const worst = worstSize(flow, config, cost);
    const group = groups.get(JSON.stringify(worst)) ?? { channels: [], ...worst };
    group.channels.push(flow.channel);
    groups.set(JSON.stringify(worst), group);
  }
  return [...groups.values()].map(({ channels, size, share }) => [
    `${channels.length > 1 ? 'channels' : 'channel'} ${formatIndices(channels)}, at ${formatCount(size)} bytes a packet`,
    100 * share * channels.length,
  ]);
}

export interface Loads {
  sums: Sum[];
  /** What is left of the busiest of the three. */
  spareShare: number;
  lowestRateMbps: number;
  lowestUserClockMHz: number;
}

export function loadsOf(card: Card): Loads {
  const { config, rate } = card;
  const training = trainingShare(config.source);
  const bus = sumOf('Load on the bus', '%', [
    ...loadTerms(card, busCost(config)),
    ['training', 100 * training],
  ]);
  const clocks = (['source', 'sink'] as const).map((side) => {
    const { userClock } = config[side];
    const title = `Load on the ${side === 'source' ? 'Source' : 'Sink'}'s user clock`;
    const load = sumOf(title, '%', loadTerms(card, clockCost(config[side])));
    return { load, hertz: (((load.total / 100) * rate) / userClock.cycles) * userClock.edges };
  });
  const sums = [bus, ...clocks.map(({ load }) => load)];
  return {
    sums,
    spareShare: 1 - Math.max(...sums.map(({ total }) => total)) / 100,
    lowestRateMbps: Math.ceil(((bus.total / 100 - training) * rate) / (USABLE_SHARE - training) / 1e6),
    lowestUserClockMHz: Math.ceil(Math.max(...clocks.map(({ hertz }) => hertz)) / USABLE_SHARE / 1e6),
  };
}

/** A source port must not bring more than the far end of its channel takes away. */
function checkFarEnd(flow: Flow, { config, rate }: Card): void {
  const drain = config.queues.drain?.[flow.channel] ?? Infinity;
  for (const size of flow.source ? [flow.least, flow.greatest] : []) {
    const brought = size * packetsPerCycle(flow, size);
    const taken = flow.sink ? size * packetsPerCycle(flow, size, flow.sink) : drain;
    if (brought <= taken) continue;
    const [from, to] = [brought, taken].map((bytes) => formatGbps((8 * bytes * rate) / 1e9));
    throw new Blocked(
      flow.sink ? 'sink.ports' : 'sink.drain',
      `the source port of channel ${flow.channel} brings ${from} in packets of ${formatCount(size)} bytes, and its ${flow.sink ? 'sink port' : 'share of the drain'} takes only ${to}`,
    );
  }
}

export function checkLoads(card: Card, { sums, lowestRateMbps, lowestUserClockMHz }: Loads): void {
  const [bus, ...clocks] = sums as [Sum, ...Sum[]];
  const clock = clocks.find(({ total }) => total >= 100);
  if (bus.total >= 100) {
    const advice =
      lowestRateMbps * 1e6 <= MAX_PIN_RATE
        ? `Raise link.rate to ${lowestRateMbps}Mbps`
        : `They would need ${lowestRateMbps} Mb/s, and link.rate goes up to ${MAX_PIN_RATE / 1e6}Mbps. Share the ports among more links`;
    const message = `the ports need ${formatPercent(bus.total / 100)} of the bus at ${formatNumber(card.rate / 1e6, 6)} Mb/s a pin. ${advice}`;
    throw new Blocked('link.rate', message, bus);
  }
  if (clock) {
    const message = `the ports need ${formatPercent(clock.total / 100)} of the user clock's beats. Raise link.userClock to ${lowestUserClockMHz}MHz, or widen link.width`;
    throw new Blocked('link.userClock', message, clock);
  }
  for (const flow of card.flows) checkFarEnd(flow, card);
}
