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
import { planFlowControl, withSettings } from './flow-control.js';
import {
  checkSinkQueue,
  type Floors,
  fits,
  NO_FLOORS,
  type SinkQueue,
  sendQueueOf,
  sizeSinkQueue,
} from './queues.js';
import { roundUp } from './sums.js';

const LEAST_POLL_CYCLES = 16;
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
}

export const NO_LESSONS: Lessons = { effort: 1, floors: [], sendQueueBytes: 0 };

export interface Proposal extends Card {
  sinkQueues: SinkQueue[];
  sendQueueBytes: number;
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

export function propose(given: Card, spareShare: number, lessons: Lessons): Proposal {
  const entries = given.scenario.sink.ports ?? [];
  const sizeAll = (card: Card): SinkQueue[] =>
    entries.map((entry, index) => sizeSinkQueue(entry, card, lessons.floors[index] ?? NO_FLOORS));
  let card = planFlowControl(given, spareShare, lessons.effort);
  // Queues of a fixed size may still do, if their levels are written as status more often.
  const mayPoll = given.scenario.sink.pollCycles === undefined;
  while (mayPoll && card.config.queues.pollCycles >= 2 * LEAST_POLL_CYCLES && !sizeAll(card).every(fits))
    card = withSettings(card, { sink: { pollCycles: Math.floor(card.config.queues.pollCycles / 2) } });
  const sinkQueues = sizeAll(card);
  for (const queue of sinkQueues) checkSinkQueue(queue, card);

  const wanted = roundUp(Math.max(sendQueueOf(card).total, lessons.sendQueueBytes), CREDIT_BYTES);
  const sendQueueBytes = fixesSendQueue(given)
    ? given.scenario.source.sendQueueBytes
    : Math.min(wanted, MAX_SEND_QUEUE_BYTES);
  const ports = sinkQueues.map((queue, index) => entryWith(entries[index] as PortEntry, queue));
  return {
    ...withSettings(card, { source: { sendQueueBytes }, sink: ports.length > 0 ? { ports } : {} }),
    sinkQueues,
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
