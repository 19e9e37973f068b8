// Start thresholds, watermarks and queue sizes: from arithmetic, raised by what trials have shown.
import { CREDIT_BYTES } from '../../assembly/abi/limits.js';
import type { LinkConfig } from '../kernel/config.js';
import { isWord, parseBytes, parseIndices } from '../scenario/quantities/units.js';
import { MAX_QUEUE_BYTES } from '../scenario/schema/limits.js';
import type { PortEntry } from '../scenario/schema/ports.js';
import { formatCount, formatIndices } from '../text/format.js';
import { type Card, type Flow, packetsPerCycle, peakRate } from './card.js';
import { dataCycles, lmaxOf, statusCycles } from './lmax.js';
import { burstBytes } from './loads.js';
import type { Sum } from './result.js';
import { serviceOf } from './service.js';
import { Blocked, roundUp, sumOf } from './sums.js';

/** What a packet counts as in a send queue, at least. */
const LEAST_CHARGE_BYTES = 64;

/** The least values that trials have asked for, for one entry of `sink.ports`. */
export interface Floors {
  start: number;
  /** The high watermark's distance above the start threshold. */
  reserve: number;
  surplus: number;
}

export const NO_FLOORS: Floors = { start: 0, reserve: 0, surplus: 0 };

/**
 * How a high watermark is chosen. An `ample` one has a reserve above the start threshold. A `fitted` one gives up as
 * much of that as a queue of a fixed size demands. The `least` is the lowest that the checks accept.
 */
export type Thrift = 'ample' | 'fitted' | 'least';

type Key = 'startBytes' | 'lowWatermark' | 'highWatermark' | 'queueBytes';

/** The settings of one entry of `sink.ports`. */
export interface SinkQueue extends Record<Key, number> {
  channels: number[];
  /** Those that the scenario gives. */
  fixed: Partial<Record<Key, number>>;
  /** `startBytes` is then the greatest packet. */
  storesWhole: boolean;
  /** The high watermark cannot rise, as it is given or as the queue has no more room. */
  isCapped: boolean;
  mayStartLater: boolean;
  /** The grant that the port counts on when its queue runs low: MaxBurst2, or MaxBurst1 below the low watermark. */
  credits: number;
  /** The highest level from which a grant can still be used up: a watermark and its MaxBurst. */
  grantedUpTo: number;
  lmax: Sum;
  /** What the queue has to hold. It is more than a fixed `queueBytes` if that is too small. */
  needed: Sum;
}

const largest = (sums: readonly Sum[]): Sum => sums.reduce((a, b) => (b.total > a.total ? b : a));

/** How much of a packet a port must have, so that the rest always comes in time. */
function headStart(flow: Flow, { flows, config }: Card, credits: number): Sum {
  const { rate, gapCycles } = serviceOf(flow, flows, config, credits);
  const line = flow.sink?.bytesPerCycle ?? 0;
  return sumOf('Head start', 'bytes', [
    [`sent while the channel waits for its next burst: ${Math.ceil(gapCycles)} cycles`, line * gapCycles],
    [
      `L(1 - r/R) for ${flow.greatest} bytes, as the port is faster than its share of the link`,
      flow.greatest * Math.max(0, 1 - rate / line),
    ],
  ]);
}

/** How far a level can fall below a watermark before the data that this asks for arrives. */
function reserveOf(flow: Flow, card: Card, credits: number): Sum {
  const line = flow.sink?.bytesPerCycle ?? 0;
  const sent = (label: string, cycles: number): [string, number] => [
    `${label}: ${Math.ceil(cycles)} cycles`,
    line * cycles,
  ];
  return sumOf('Reserve', 'bytes', [
    sent('sent until the Source knows that the queue is hungry', statusCycles(card.config)),
    sent('sent until new data has crossed the link', dataCycles(flow, card.config)),
    ...headStart(flow, card, credits).terms.map(({ label, value }): [string, number] => [label, value]),
  ]);
}

/** A queue gets a packet in steps of this many bytes, or more. */
export function stepBytes(config: LinkConfig): number {
  const { source, sink, scheduler } = config;
  const hasWholeBursts =
    sink.readMode === 'fullBurst' && source.burstMode === 1 && scheduler.maxBurst2 >= source.burstLen;
  return hasWholeBursts ? burstBytes(config) : CREDIT_BYTES;
}

function fixedOf(entry: PortEntry, { scenario }: Card, greatest: number): SinkQueue['fixed'] {
  const { startBytes } = entry;
  const given = {
    startBytes: startBytes !== undefined && isWord(startBytes, 'packet') ? greatest : startBytes,
    lowWatermark: entry.lowWatermark ?? scenario.sink.lowWatermark,
    highWatermark: entry.highWatermark ?? scenario.sink.highWatermark,
    queueBytes: entry.queueBytes ?? scenario.sink.queueBytes,
  };
  return Object.fromEntries(
    Object.entries(given).flatMap(([key, value]) => (value === undefined ? [] : [[key, parseBytes(value)]])),
  );
}

const flowsOf = (channels: readonly number[], { flows }: Card): Flow[] =>
  flows.filter(({ channel }) => channels.includes(channel));

interface Demands {
  lead: Sum;
  reserve: Sum;
  canRunDry: (startBytes: number) => boolean;
}

/** What arithmetic demands of the ports of some channels, if each status grants them `credits`. */
function demandsOf(flows: readonly Flow[], card: Card, credits: number): Demands {
  const reserve = largest(flows.map((flow) => reserveOf(flow, card, credits)));
  const canRunDry = (startBytes: number): boolean =>
    flows.some(({ greatest }) => roundUp(startBytes, stepBytes(card.config)) < greatest);
  return { lead: largest(flows.map((flow) => headStart(flow, card, credits))), reserve, canRunDry };
}

function sizeFor(credits: number, entry: PortEntry, card: Card, floors: Floors, thrift: Thrift): SinkQueue {
  const { config } = card;
  const channels = parseIndices(entry.channels, config.channels);
  const flows = flowsOf(channels, card);
  const greatest = Math.max(...flows.map((flow) => flow.greatest));
  const fixed = fixedOf(entry, card, greatest);
  const { lead, reserve, canRunDry } = demandsOf(flows, card, credits);
  const lmax = largest(flows.map((flow) => lmaxOf(flow, config, floors.surplus)));
  const [starving, hungry] = [
    config.scheduler.maxBurst1 * CREDIT_BYTES,
    config.scheduler.maxBurst2 * CREDIT_BYTES,
  ];
  const room =
    thrift === 'ample' ? Infinity : (fixed.queueBytes ?? Infinity) - credits * CREDIT_BYTES - lmax.total;
  const startAt = (bytes: number): number =>
    Math.min(greatest, fixed.startBytes ?? roundUp(bytes, stepBytes(config)));
  const ceiling = Math.min(room, fixed.highWatermark ?? Infinity);
  const asked = startAt(Math.max(lead.total, floors.start));
  const startBytes = Math.max(startAt(lead.total), Math.min(asked, ceiling));

  // `guard` is the watermark below which the port gets `credits`. The other one is put where it takes no more room.
  const least = Math.max(startBytes, canRunDry(startBytes) ? reserve.total : 0);
  const ample = startBytes + Math.max(thrift === 'least' ? 0 : reserve.total, floors.reserve);
  const guard = Math.max(least, Math.min(roundUp(ample, CREDIT_BYTES), room));
  const between = credits * CREDIT_BYTES - hungry;
  const highWatermark = fixed.highWatermark ?? Math.max(guard + between, fixed.lowWatermark ?? 0);
  const lowWatermark =
    fixed.lowWatermark ??
    (between > 0
      ? Math.min(highWatermark, Math.max(guard, highWatermark - between))
      : Math.max(1, Math.min(Math.ceil(highWatermark / 2), highWatermark + hungry - starving)));
  const grants: [string, number][] =
    lowWatermark + starving > highWatermark + hungry
      ? [
          ['low watermark', lowWatermark],
          ['MaxBurst1', starving],
        ]
      : [
          ['high watermark', highWatermark],
          ['MaxBurst2', hungry],
        ];
  const needed = sumOf('Queue', 'bytes', [...grants, ['Lmax', lmax.total]]);
  return {
    channels,
    fixed,
    storesWhole: startBytes === greatest,
    startBytes,
    lowWatermark,
    highWatermark,
    queueBytes: fixed.queueBytes ?? Math.min(MAX_QUEUE_BYTES, roundUp(needed.total, CREDIT_BYTES)),
    isCapped: fixed.highWatermark !== undefined || guard >= room,
    mayStartLater: fixed.startBytes === undefined && startBytes < Math.min(greatest, ceiling),
    credits,
    grantedUpTo: needed.total - lmax.total,
    lmax,
    needed,
  };
}

/** Objects to fixed values that arithmetic shows to be unsafe. Trials alone might miss the rare case that breaks them. */
export function objectionTo(queue: SinkQueue, card: Card): Blocked | undefined {
  const { startBytes, queueBytes, needed, credits } = queue;
  const { lead, reserve, canRunDry } = demandsOf(flowsOf(queue.channels, card), card, credits);
  const ports = `the sink ports of channels ${formatIndices(queue.channels)}`;
  if (canRunDry(startBytes) && roundUp(startBytes, stepBytes(card.config)) < lead.total) {
    const message = `${ports} start a packet at ${formatCount(startBytes)} bytes, and need a head start of ${formatCount(lead.total)}. Raise startBytes, or leave it out`;
    return new Blocked('sink.ports.startBytes', message, lead);
  }
  const least = largest([
    sumOf('Start', 'bytes', [['startBytes', startBytes]]),
    ...(canRunDry(startBytes) ? [reserve] : []),
  ]);
  const guards = [['highWatermark', 'say satisfied at']] as [Key, string][];
  if (credits > card.config.scheduler.maxBurst2) guards.push(['lowWatermark', 'stop starving at']);
  for (const [key, verb] of guards) {
    if (queue[key] >= least.total) continue;
    const message = `${ports} ${verb} ${formatCount(queue[key])} bytes, and need ${formatCount(least.total)} to start a packet and not run dry. Raise ${key}, or leave it out`;
    return new Blocked(`sink.ports.${key}`, message, least);
  }
  if (needed.total <= queueBytes) return undefined;
  const message = `${ports} have queues of ${formatCount(queueBytes)} bytes, and need ${formatCount(needed.total)}. Raise queueBytes, or give a source.burstLen below ${card.config.source.burstLen}, which design does not choose for you`;
  return new Blocked('sink.ports.queueBytes', message, needed, queue.lmax);
}

/** A port for which MaxBurst2 is slow can count on MaxBurst1 instead, if its low watermark is high enough. */
export function sizeSinkQueue(entry: PortEntry, card: Card, floors: Floors, thrift: Thrift): SinkQueue {
  const { maxBurst1, maxBurst2 } = card.config.scheduler;
  const choices = [...new Set([maxBurst2, maxBurst1])]
    .map((credits) => sizeFor(credits, entry, card, floors, thrift))
    .sort((a, b) => a.needed.total - b.needed.total || a.startBytes - b.startBytes);
  return choices.find((queue) => !objectionTo(queue, card)) ?? (choices[0] as SinkQueue);
}

/** A send queue holds the longest packet until its last burst is picked, and all that comes behind it meanwhile. */
export function sendQueueOf({ flows, config }: Card): Sum {
  const needs = flows
    .filter(({ source }) => source)
    .map((flow) => {
      const { rate, gapCycles } = serviceOf(flow, flows, config);
      const cycles = Math.ceil(gapCycles + flow.greatest / Math.max(rate, peakRate(flow)));
      const charged = (size: number): number =>
        Math.max(size, LEAST_CHARGE_BYTES) * packetsPerCycle(flow, size);
      return sumOf('Send queue', 'bytes', [
        ['the longest packet', Math.max(flow.greatest, LEAST_CHARGE_BYTES)],
        [
          `what arrives while it waits and is sent: ${cycles} cycles`,
          cycles * Math.max(charged(flow.least), charged(flow.greatest)),
        ],
      ]);
    });
  return largest([sumOf('Send queue', 'bytes', []), ...needs]);
}
