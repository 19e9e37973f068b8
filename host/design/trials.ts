// The runs that try to break a proposal.
import { CREDIT_BYTES } from '../../assembly/abi/limits.js';
import { parseIndices } from '../scenario/quantities/units.js';
import { sum } from '../scenario/resolve/ratios.js';
import { MAX_QUEUE_BYTES, MAX_SEND_QUEUE_BYTES } from '../scenario/schema/limits.js';
import type { Scenario } from '../scenario/schema/schema.js';
import type { FaultEvent, Stream } from '../scenario/schema/traffic.js';
import { type Flow, paceOf, packetsPerCycle, peakRate } from './card.js';
import { statusCycles } from './lmax.js';
import { burstBytes, busCost, clockCost, worstSize } from './loads.js';
import type { Proposal } from './proposal.js';
import { roundUp } from './sums.js';

/** Of ports that differ, this many get trials of their own. */
const MOST_SAMPLES = 4;
const LEAST_CYCLES = 2 ** 20;
const MOST_CYCLES = 2 ** 24;
/** A trial lasts this many times as long as the link needs to fill all queues, or the slowest line to send a packet. */
const FILLS = 4;
const PACKETS = 16;
/** A sink port that is this much faster than its source port makes up for the line time that it loses. */
const CATCHES_UP = 1.02;

export interface Trial {
  name: string;
  scenario: Scenario;
  /** The channels whose sink ports are stalled now and then. */
  stalled: readonly number[];
  /** Every port runs at its line rate throughout. */
  isSteady: boolean;
}

type Sizes = (flow: Flow) => Stream['size'];

interface Recipe {
  name: string;
  sizes: Sizes;
  flows?: readonly Flow[];
  stalls?: 'singly' | 'together';
  /** The traffic for the sink ports comes and goes, so that all their queues often start from empty. */
  isPulsed?: boolean;
  /** This flow is saturated in place of its source port, as if a backlog had piled up in its send queue. */
  backlogged?: Flow;
}

const onePast = (flow: Flow, unit: number): number => {
  const size = roundUp(Math.max(flow.least - 1, 1), unit) + 1;
  return size > flow.greatest ? flow.least : size;
};

/** One port of each kind, the fastest first. */
function kindsOf(flows: readonly Flow[]): Flow[] {
  const kindOf = (flow: Flow): string =>
    [peakRate(flow), !flow.source, !flow.sink, flow.least, flow.greatest].join();
  const kinds = [...new Map(flows.filter(paceOf).map((flow) => [kindOf(flow), flow])).values()];
  return kinds.sort((a, b) => peakRate(b) - peakRate(a));
}

/**
 * Between two ports of one rate, all line time that the sink port loses stays in the send queue. That can grow too
 * slowly for a trial to show it. It ends only if the port loses no more time once its channel always has data.
 */
const canPileUp = (flow: Flow): boolean =>
  flow.source !== undefined &&
  flow.sink !== undefined &&
  [flow.least, flow.greatest].some(
    (size) => packetsPerCycle(flow, size, flow.sink) < CATCHES_UP * packetsPerCycle(flow, size),
  );

function recipesFor({ flows, config }: Proposal): Recipe[] {
  const least: Sizes = (flow) => flow.least;
  const greatest: Sizes = (flow) => flow.greatest;
  const pastBurst: Sizes = (flow) => onePast(flow, burstBytes(config));
  const any: Sizes = (flow) => `${flow.least}-${flow.greatest}`;
  const extremes: Sizes = (flow) => [
    { size: flow.least, weight: Math.ceil(flow.greatest / flow.least) },
    { size: flow.greatest, weight: 1 },
  ];
  const sizes: Record<string, Sizes> = {
    'the least size': least,
    'one byte past a credit': (flow) => onePast(flow, CREDIT_BYTES),
    'one byte past a burst': pastBurst,
    'the greatest size': greatest,
    'the worst size for the bus': (flow) => worstSize(flow, config, busCost(config)).size,
    'the worst size for the user clock': (flow) => worstSize(flow, config, clockCost(config.source)).size,
    'all sizes': any,
    'a mix of the least and the greatest size': extremes,
  };
  // The scheduler counts turns, not bytes, so short bursts lose most beside long ones.
  const beside = (name: string, isSmall: (flow: Flow) => boolean): Recipe[] =>
    Object.entries({ 'the least size': least, 'one byte past a burst': pastBurst, 'a mix': extremes }).map(
      ([size, small]) => ({
        name: `${size} on ${name} and the greatest size on the others`,
        sizes: (flow) => (isSmall(flow) ? small : greatest)(flow),
      }),
    );
  const samples = kindsOf(flows).filter(
    (_, index, all) => index < MOST_SAMPLES - 1 || index === all.length - 1,
  );
  const withBacklog = (backlogged: Flow): Recipe[] =>
    [
      ...beside(`channel ${backlogged.channel}`, (flow) => flow === backlogged),
      { name: 'all sizes', sizes: any },
      { name: 'a mix', sizes: extremes },
    ].map(({ name, sizes }) => ({
      name: `${name}, and a backlog on channel ${backlogged.channel}`,
      sizes,
      backlogged,
    }));
  const stalling = Object.entries({
    'the least size': least,
    'the greatest size': greatest,
    'a mix': extremes,
  });
  return [
    ...Object.entries(sizes).map(([name, sizes]) => ({ name, sizes })),
    ...samples.flatMap((sample) => beside(`channel ${sample.channel}`, (flow) => flow === sample)),
    ...kindsOf(flows.filter(canPileUp)).flatMap(withBacklog),
    ...beside('even channels', ({ channel }) => channel % 2 === 0),
    ...stalling.flatMap(([size, sizes]) =>
      (['singly', 'together'] as const).map((stalls) => ({
        name: `${size}, with ports that stall ${stalls}`,
        sizes,
        stalls,
      })),
    ),
    ...samples.map((sample): Recipe => {
      const name = `channel ${sample.channel} alone, with stalls`;
      return { name, sizes: greatest, flows: [sample], stalls: 'singly' };
    }),
    { name: 'the greatest size in pulses', sizes: greatest, isPulsed: true },
    { name: 'all sizes in pulses', sizes: any, isPulsed: true },
  ];
}

/** The time that the link needs to fill every queue to its high watermark, if it does nothing else. */
const fillCycles = ({ sinkQueues }: Proposal): number =>
  sum(sinkQueues.map(({ channels, highWatermark }) => channels.length * highWatermark)) / 2;

function streamOf(flow: Flow, recipe: Recipe, proposal: Proposal): Stream {
  const bitRate = (bytesPerCycle: number): string => `${8 * bytesPerCycle * proposal.rate}bps`;
  if (!paceOf(flow)) return { size: flow.greatest, load: flow.isGreedy ? 'saturated' : bitRate(flow.load) };
  const size = recipe.sizes(flow);
  if (!recipe.isPulsed || flow.source) return { size, load: 'saturated' };
  const on = Math.ceil(2 * fillCycles(proposal) + statusCycles(proposal.config));
  return {
    size,
    load: bitRate(peakRate(flow) / 2),
    arrivals: 'onOff',
    onTime: `${on} cycles`,
    offTime: `${7 * on} cycles`,
  };
}

function stallsOf(
  channels: readonly number[],
  { stalls }: Recipe,
  { config, sinkQueues }: Proposal,
): FaultEvent[] {
  const cycles = 4 * statusCycles(config) + Math.max(...sinkQueues.map(({ needed }) => needed.total));
  // An odd period meets every phase of the polls and of the status frame.
  const every = `${8 * cycles + 1} cycles`;
  return channels.map((channel) => ({
    kind: 'stall',
    channel,
    duration: `${cycles} cycles`,
    every,
    random: stalls === 'singly',
  }));
}

/** Queues that cannot fill show how much they would have had to hold. Until one fills, its size changes nothing. */
function withRoomyQueues({ scenario, sinkQueues }: Proposal): Scenario {
  const ports = scenario.sink.ports?.map((entry, index) => ({
    ...entry,
    queueBytes: Math.min(MAX_QUEUE_BYTES, 4 * (sinkQueues[index]?.queueBytes ?? 0)),
  }));
  return {
    ...scenario,
    source: { ...scenario.source, sendQueueBytes: MAX_SEND_QUEUE_BYTES },
    sink: { ...scenario.sink, ports },
  };
}

function withoutSourcePort({ source, link }: Scenario, { channel }: Flow): Scenario['source'] {
  const ports = source.ports?.flatMap((entry) => {
    const channels = parseIndices(entry.channels, link.channels).filter((each) => each !== channel);
    return channels.length > 0 ? [{ ...entry, channels }] : [];
  });
  return { ...source, ports };
}

export function trialCycles(proposal: Proposal, spareShare: number): number {
  const packetCycles = proposal.flows.filter(paceOf).map((flow) => flow.greatest / peakRate(flow));
  const wanted = Math.max((FILLS * fillCycles(proposal)) / spareShare, PACKETS * Math.max(...packetCycles));
  return Math.ceil(Math.min(MOST_CYCLES, Math.max(LEAST_CYCLES, wanted)));
}

/** Recipes that come to the same traffic on this card are run once. The last trial is the proposal as it stands. */
export function trialsFor(proposal: Proposal, cycles: number, seed: number): Trial[] {
  const run = { seed, duration: `${cycles} cycles` };
  const roomy = { ...withRoomyQueues(proposal), ...run };
  const trials = new Map<string, Trial>();
  for (const recipe of recipesFor(proposal)) {
    const flows = recipe.flows ?? proposal.flows;
    const streams = flows.map((flow) => ({ channels: flow.channel, ...streamOf(flow, recipe, proposal) }));
    const stalled = recipe.stalls ? flows.filter(({ sink }) => sink).map(({ channel }) => channel) : [];
    const events = stallsOf(stalled, recipe, proposal);
    const traffic = { size: 'imix', load: 'saturated', arrivals: 'constant', streams } as const;
    const source = recipe.backlogged ? withoutSourcePort(roomy, recipe.backlogged) : roomy.source;
    const scenario = { ...roomy, source, traffic, faults: { ...roomy.faults, events } };
    const key = JSON.stringify([streams, events, source.ports]);
    if (!trials.has(key))
      trials.set(key, {
        name: recipe.name,
        scenario,
        stalled,
        isSteady: !recipe.isPulsed && !recipe.backlogged && stalled.length === 0,
      });
  }
  return [
    ...trials.values(),
    {
      name: "the scenario's own traffic",
      scenario: { ...proposal.scenario, ...run },
      stalled: [],
      isSteady: false,
    },
  ];
}
