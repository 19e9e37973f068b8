// The settings that all ports share: the scheduler's weights, the calendar, MaxBurst and the FIFO thresholds.
// Each is chosen only if the scenario leaves it open.
import {
  CREDIT_BYTES,
  FIFO_LOCATIONS,
  SINK_DELAY_CYCLES,
  SOURCE_DELAY_CYCLES,
} from '../../assembly/abi/limits.js';
import type { LinkConfig } from '../kernel/config.js';
import { largestOpenPiece } from '../scenario/resolve/cores.js';
import { lowestTerms, sum, weightedCalendar } from '../scenario/resolve/ratios.js';
import { resolvePair } from '../scenario/resolve/resolve.js';
import { MAX_CREDITS } from '../scenario/schema/limits.js';
import type { Scenario } from '../scenario/schema/schema.js';
import { counted } from '../text/format.js';
import { type Card, type Flow, paceOf, peakRate } from './card.js';
import { sinkBacklog } from './lmax.js';
import { burstBytes, clockCost, trainingShare, worstSize } from './loads.js';
import { turnCycles, visitsOf } from './service.js';
import { Blocked, sumOf } from './sums.js';

const MAX_WEIGHT = 255;
/** Credits and turns are planned this much above the mean need, so that a port can catch up. */
const CATCH_UP = 1.25;
/** The ends of packets can follow each other at a location in two cycles. */
const CYCLES_PER_TAIL = 2;
const SINK_HYSTERESIS = 16;
const LEAST_SINK_ASSERT = 128;

type Patch = { [Section in 'link' | 'source' | 'sink']?: Partial<Scenario[Section]> };

export function withSettings(card: Card, patch: Patch): Card {
  const { link, source, sink } = card.scenario;
  const scenario = {
    ...card.scenario,
    link: { ...link, ...patch.link },
    source: { ...source, ...patch.source },
    sink: { ...sink, ...patch.sink },
  };
  return { ...card, scenario, config: resolvePair(scenario).config };
}

export const fixesWeights = ({ link, source }: Scenario): boolean =>
  (source.weights ?? link.weights) !== undefined;

export const fixesCalendar = ({ link, source, sink }: Scenario): boolean =>
  link.weights !== undefined ||
  [link, source, sink].some(({ calendar, calendarLen }) => calendar ?? calendarLen);

export const fixesThresholds = ({ afThresAssert, afThresNegate }: Scenario['source' | 'sink']): boolean =>
  (afThresAssert ?? afThresNegate) !== undefined;

/** The shortest round in which each flow's turns carry its rate, even while all the others take theirs. */
function weightsFor({ flows, config }: Card, spareShare: number): number[] {
  const burst = burstBytes(config);
  const greedyCycles = sum(flows.filter(({ isGreedy }) => isGreedy).map((flow) => turnCycles(flow, config)));
  // A greedy channel takes a turn in every round, so a port with small packets needs many turns to keep it to the spare time.
  const turnsBesideGreedy = (flow: Flow): number =>
    (CATCH_UP * greedyCycles * worstSize(flow, config, (size) => Math.ceil(size / burst)).share) / spareShare;
  const least = flows.map((flow) => (paceOf(flow) ? turnsBesideGreedy(flow) : 0));
  const weights = new Array<number>(config.channels).fill(1);
  for (let round = 0; ; ) {
    for (const [index, flow] of flows.entries()) {
      const turns = flow.isGreedy ? 1 : (round * peakRate(flow)) / Math.min(burst, flow.greatest);
      weights[flow.channel] = Math.max(
        1,
        Math.min(MAX_WEIGHT, Math.ceil(Math.max(turns, least[index] as number))),
      );
    }
    const cycles = sum(flows.map((flow) => (weights[flow.channel] as number) * turnCycles(flow, config)));
    const next = cycles / (1 - trainingShare(config.source));
    if (next <= round) return weights;
    // Lines that together are faster than the link fit it only by their overhead. No round is then long enough.
    if (weights.includes(MAX_WEIGHT)) return greedyCycles > 0 ? weights : proportionalWeights(flows, config);
    round = next;
  }
}

function proportionalWeights(flows: readonly Flow[], { channels }: LinkConfig): number[] {
  const fastest = Math.max(...flows.map(peakRate));
  const unit = Math.max(Math.min(...flows.map(peakRate)), fastest / 16);
  const weights = new Array<number>(channels).fill(1);
  for (const flow of flows) weights[flow.channel] = Math.max(1, Math.round(peakRate(flow) / unit));
  return weights;
}

/** The least that the Source FIFO must hold to keep the bus busy: a burst that is sent, one that is written, and the delay. */
export const leastSourceDepth = ({ source }: LinkConfig): number =>
  2 * largestOpenPiece(source.burstLen) + SOURCE_DELAY_CYCLES / 8;

function sourceThresholds({ config }: Card, effort: number): Patch {
  const { burstLen, burstMode } = config.source;
  const resumeAt = effort * (leastSourceDepth(config) + 2);
  // In burst mode 0 each stop of the writer ends a burst, so it must not stop often.
  const depth = resumeAt + (burstMode === 0 ? Math.max(burstLen, 16) : 2);
  if (2 * depth > FIFO_LOCATIONS) return {};
  return { source: { afThresAssert: FIFO_LOCATIONS - depth, afThresNegate: FIFO_LOCATIONS - resumeAt } };
}

/** The most locations in use in a Sink FIFO that no full queue blocks. */
export function usualSinkLevel(config: LinkConfig): number {
  const bytes = (config.sink.readMode === 'fullBurst' ? 2 * burstBytes(config) : 0) + sinkBacklog(config);
  return Math.ceil(bytes / CREDIT_BYTES) + SINK_DELAY_CYCLES / CYCLES_PER_TAIL;
}

/** As early as ordinary traffic allows, which leaves the most room for what is under way. */
function sinkThresholds({ config }: Card): Patch {
  const afThresAssert = FIFO_LOCATIONS - usualSinkLevel(config) - SINK_HYSTERESIS;
  const assert = afThresAssert < LEAST_SINK_ASSERT ? FIFO_LOCATIONS / 2 : afThresAssert;
  if (assert + SINK_HYSTERESIS + config.source.burstLen > FIFO_LOCATIONS) return {};
  return { sink: { afThresAssert: assert, afThresNegate: assert + SINK_HYSTERESIS } };
}

/** The credits that a flow uses between two of its statuses, on average and at its worst size. */
export function creditsUsed(flow: Flow, config: LinkConfig): number {
  const { share } = worstSize(flow, config, (size) => Math.ceil(size / CREDIT_BYTES));
  return share && share * visitsOf(config, flow.channel).mean;
}

/** A grant replaces the credit that is left, and less than a burst may be of no use. So this counts in whole bursts. */
function maxBurstFor(flow: Flow, config: LinkConfig): number {
  const { burstLen } = config.source;
  const { mean, longest } = visitsOf(config, flow.channel);
  const burst = burstBytes(config);
  const burstsOf = (size: number): number =>
    size > burst ? Math.ceil(size / burst) : 1 / Math.floor(burstLen / Math.ceil(size / CREDIT_BYTES));
  const forRate = CATCH_UP * mean * Math.max(worstSize(flow, config, burstsOf).share, peakRate(flow) / burst);
  // Running out of credit would end its turns in a row.
  const weight = config.scheduler.weights[flow.channel] as number;
  const forTurns = Math.min(weight, longest / clockCost(config.source)(burst) + 1);
  return Math.ceil(Math.max(forRate, forTurns)) * burstLen;
}

function withMaxBurst(card: Card, effort: number): Card {
  const { maxBurst1, maxBurst2 } = card.scenario.source;
  const wanted = effort * Math.max(...card.flows.map((flow) => maxBurstFor(flow, card.config)));
  const hungry = maxBurst2 ?? Math.min(wanted, maxBurst1 ?? MAX_CREDITS);
  // A larger grant for a starving queue would only need more room.
  const starving = maxBurst1 ?? Math.max(hungry, Math.min(wanted, MAX_CREDITS));
  return withSettings(card, { source: { maxBurst1: starving, maxBurst2: hungry } });
}

export function lackOfCredit({ flows, config }: Card): Blocked | undefined {
  const { maxBurst1 } = config.scheduler;
  for (const flow of flows) {
    const { mean } = visitsOf(config, flow.channel);
    if (mean === Infinity)
      return new Blocked(
        'link.calendar',
        `the calendar lacks channel ${flow.channel}, so it never gets credit`,
      );
    const label = `channel ${flow.channel} at its worst size, in the ${Math.round(mean)} cycles between two of its statuses`;
    const used = sumOf('Credits needed', 'credits', [[label, creditsUsed(flow, config)]]);
    if (used.total <= maxBurst1) continue;
    const message = `a status grants at most ${counted(maxBurst1, 'credit')}, and channel ${flow.channel} needs ${used.total}. Raise source.maxBurst1 and source.maxBurst2, or give the channel more slots in the calendar`;
    return new Blocked('source.maxBurst1', message, used);
  }
  return undefined;
}

/** `effort` multiplies MaxBurst and the depth of the Source FIFO, for a link that did not keep up without. */
export function planFlowControl(given: Card, spareShare: number, effort: number): Card {
  const { scenario } = given;
  let card = given;
  if (!fixesThresholds(scenario.source)) card = withSettings(card, sourceThresholds(card, effort));
  if (!fixesThresholds(scenario.sink)) card = withSettings(card, sinkThresholds(card));
  if (!fixesWeights(scenario))
    card = withSettings(card, { source: { weights: weightsFor(card, spareShare) } });

  // More slots for the fast ports pay only if they lower the MaxBurst, which every queue must have room for.
  const evenly = new Array<number>(card.config.channels).fill(1);
  const calendars = [evenly, lowestTerms(proportionalWeights(card.flows, card.config))].map(weightedCalendar);
  const choices = fixesCalendar(scenario)
    ? [card]
    : calendars.map((calendar) => withSettings(card, { link: { calendar } }));
  const cost = (choice: Card): number =>
    lackOfCredit(choice)
      ? Infinity
      : choice.config.scheduler.maxBurst1 * CREDIT_BYTES + 2 * choice.config.queues.pollCycles;
  return choices.map((choice) => withMaxBurst(choice, effort)).reduce((a, b) => (cost(b) < cost(a) ? b : a));
}
