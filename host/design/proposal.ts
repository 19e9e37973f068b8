// All the settings of a design, and the scenario that has them.
import { isDeepStrictEqual } from 'node:util';
import { CREDIT_BYTES } from '../../assembly/abi/limits.js';
import { isMapping, type Mapping } from '../scenario/normalize.js';
import { parseScenario } from '../scenario/parse.js';
import { parseBytes } from '../scenario/quantities/units.js';
import { resolvePair } from '../scenario/resolve/resolve.js';
import { MAX_SEND_QUEUE_BYTES } from '../scenario/schema/limits.js';
import type { PortEntry } from '../scenario/schema/ports.js';
import type { Scenario, ScenarioInput } from '../scenario/schema/schema.js';
import type { Card } from './card.js';
import { type Economy, economiesOf, withCredits } from './economies.js';
import { lackOfCredit, planFlowControl, withSettings } from './flow-control.js';
import { type Floors, NO_FLOORS, objectionTo, type SinkQueue, sendQueueOf, sizeSinkQueue } from './queues.js';
import { type Blocked, roundUp } from './sums.js';

/** Not zero, since a short run may end before its queues have first filled. */
const LOST_LINE_TIME = '0.1%';
/** A design rests on these, so they are written out even where they have their default values. */
const PREMISES = /^(version|link\..*|source\.(burstLen|burstMode|dataMaxT|alphaData)|traffic\.size)$/;

/** What the trials so far have asked for beyond the arithmetic. */
export interface Lessons {
  effort: number;
  /** By entry of `sink.ports`. */
  floors: readonly Floors[];
  sendQueueBytes: number;
  /** How many of the economies, from the first, have proved not to be enough. */
  economy: number;
  /** A limit on latency was missed. */
  isTooSlow: boolean;
}

export const NO_LESSONS: Lessons = { effort: 1, floors: [], sendQueueBytes: 0, economy: 0, isTooSlow: false };

export interface Proposal extends Card {
  sinkQueues: SinkQueue[];
  sendQueueBytes: number;
  /** The place of its economy in the list, and the one after it. */
  economy: number;
  nextEconomy: Economy | undefined;
  /** Why it had to lower MaxBurst. If it then fails, this is what the user should hear. */
  refusal: Blocked | undefined;
}

/**
 * A parsed scenario cannot tell a default from the same words typed, so those count as left open. All channels share
 * the size, which is therefore left alone if a channel without a source port has arrivals to queue.
 */
export function fixesSendQueue({ scenario, config, flows }: Card): boolean {
  const hasPort = (channel: number): boolean => flows.some((flow) => flow.channel === channel && flow.source);
  return (
    scenario.source.sendQueueBytes !== parseScenario().source.sendQueueBytes ||
    !flows.some(({ source }) => source) ||
    config.streams.some(({ arrivals, channels }) => arrivals.kind !== 'saturated' && !channels.every(hasPort))
  );
}

function entryWith(entry: PortEntry, queue: SinkQueue): PortEntry {
  const { lowWatermark, highWatermark, queueBytes } = queue;
  const found = {
    startBytes: queue.storesWhole ? 'packet' : queue.startBytes,
    lowWatermark,
    highWatermark,
    queueBytes,
  };
  return { ...entry, ...Object.fromEntries(Object.entries(found).filter(([key]) => !(key in queue.fixed))) };
}

type Sized = Omit<Proposal, 'sendQueueBytes'>;

/** Takes the first economy with which the fixed settings are safe. */
function sizeQueues(given: Card, spareShare: number, lessons: Lessons): Sized {
  const planned = planFlowControl(given, spareShare, lessons.effort);
  const economies = economiesOf(given, planned);
  const first = Math.min(lessons.economy, economies.length - 1);
  let refusal: Blocked | undefined;
  for (let economy = first; economy < economies.length; economy++) {
    const { pollCycles, isTight, credits } = economies[economy] as Economy;
    const base = credits ? planFlowControl(withCredits(given, credits), spareShare, lessons.effort) : planned;
    const card = economy > 0 ? withSettings(base, { sink: { pollCycles } }) : base;
    const thrift = !isTight ? 'ample' : lessons.isTooSlow ? 'least' : 'fitted';
    const lack = lackOfCredit(card);
    if (lack) throw refusal ?? lack;
    const sinkQueues = (given.scenario.sink.ports ?? []).map((entry, index) =>
      sizeSinkQueue(entry, card, lessons.floors[index] ?? NO_FLOORS, thrift),
    );
    const objection = sinkQueues.map((queue) => objectionTo(queue, card)).find(Boolean);
    const nextEconomy = economies[economy + 1];
    if (!objection)
      return { ...card, sinkQueues, economy, nextEconomy, refusal: credits ? refusal : undefined };
    if (!credits || !refusal) refusal = objection;
  }
  throw refusal;
}

export function propose(given: Card, spareShare: number, lessons: Lessons): Proposal {
  const entries = given.scenario.sink.ports ?? [];
  const card = sizeQueues(given, spareShare, lessons);
  const wanted = roundUp(Math.max(sendQueueOf(card).total, lessons.sendQueueBytes), CREDIT_BYTES);
  const sendQueueBytes = fixesSendQueue(given)
    ? given.scenario.source.sendQueueBytes
    : Math.min(wanted, MAX_SEND_QUEUE_BYTES);
  const ports = card.sinkQueues.map((queue, index) => entryWith(entries[index] as PortEntry, queue));
  return {
    ...card,
    ...withSettings(card, { source: { sendQueueBytes }, sink: ports.length > 0 ? { ports } : {} }),
    sendQueueBytes: parseBytes(sendQueueBytes),
  };
}

function withoutDefaults(values: Mapping, defaults: Mapping, prefix = ''): Mapping {
  const entries = Object.entries(values).flatMap(([key, value]) => {
    const initial = defaults[key];
    if (isMapping(value) && isMapping(initial)) {
      const section = withoutDefaults(value, initial, `${key}.`);
      return Object.keys(section).length > 0 ? [[key, section]] : [];
    }
    const isKept = value !== undefined && (PREMISES.test(prefix + key) || !isDeepStrictEqual(value, initial));
    return isKept ? [[key, value]] : [];
  });
  return Object.fromEntries(entries);
}

/** A port that waits for data harms no packet, so only a limit makes a run fail for it. Faults are bound to cost line time. */
function expectOf(given: Scenario, { sinkQueues }: Proposal): Scenario['expect'] {
  const isFaultless = resolvePair(given).config.faults.every(({ fault }) => fault.kind === 'stall');
  return sinkQueues.length > 0 && isFaultless
    ? { maxLostLineTime: LOST_LINE_TIME, ...given.expect }
    : given.expect;
}

/** The user's scenario, with its faults and limits, and with the settings that were found. */
export function scenarioOf(given: Scenario, proposal: Proposal): ScenarioInput {
  const { link, source, sink } = proposal.scenario;
  return withoutDefaults(
    { ...given, link, source, sink, expect: expectOf(given, proposal) },
    parseScenario(),
  );
}
