// What a round of trials has shown, and what the next proposal must do about it.

import { CREDIT_BYTES } from '../../assembly/abi/limits.js';
import { findBottleneck } from '../results/bottleneck.js';
import { BUDGET_LABELS } from '../results/budget.js';
import { measure } from '../results/measure.js';
import type { PortTally } from '../results/ports.js';
import type { CycleBudget } from '../results/result.js';
import type { Tally } from '../results/tally.js';
import { parseCycles } from '../scenario/quantities/units.js';
import { sum } from '../scenario/resolve/ratios.js';
import { busRate } from '../scenario/resolve/resolve.js';
import type { Scenario } from '../scenario/schema/schema.js';
import { formatCount, formatIndices, formatNs, formatPercent } from '../text/format.js';
import { paceOf } from './card.js';
import type { Lessons, Proposal } from './proposal.js';
import { type Floors, NO_FLOORS, type SinkQueue, sendQueueOf, stepBytes } from './queues.js';
import { Blocked, sumOf } from './sums.js';
import type { Trial } from './trials.js';

/** A longer run can meet a worse case than a trial did. So a value must be this much above what a trial needed. */
const LEAST_MARGIN = 1.15;
/** One that is not is set this much above, which spares most further rounds. */
const NEW_MARGIN = 1.3;
/** A queue that ran empty does not tell how much more it needed. */
const BLIND_STEP = 1.5;
const MOST_EFFORT = 4;
/** A send queue that needs this many times its proposed size is not just meeting a bad moment. */
const RUNAWAY = 1.5;

export interface Outcome extends Trial {
  tally: Tally;
}

type Sample = PortTally & { outcome: Outcome };

/** The worst that the trials did to the ports of one entry of `sink.ports`. Null stands for never measured. */
export interface SinkEvidence {
  peak: number;
  trough: number | null;
  lead: number | null;
  underran: Sample | undefined;
  starved: Sample | undefined;
}

function samplesOf(outcomes: readonly Outcome[], side: PortTally['side']): Sample[] {
  return outcomes.flatMap((outcome) =>
    (outcome.tally.ports ?? []).filter((port) => port.side === side).map((port) => ({ ...port, outcome })),
  );
}

const highest = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), 0);

function lowest(values: readonly number[]): number | null {
  const measured = values.filter((value) => value >= 0);
  return measured.length > 0 ? measured.reduce((a, b) => Math.min(a, b)) : null;
}

/** The sink ports that should have been busy all the time. */
const saturatedSamples = (outcomes: readonly Outcome[]): Sample[] =>
  samplesOf(outcomes, 'sink').filter(({ saturatedJobs }) => saturatedJobs > 0);

export function sinkEvidence(queue: SinkQueue, outcomes: readonly Outcome[]): SinkEvidence {
  const isOwn = ({ channel }: Sample): boolean => queue.channels.includes(channel);
  const all = samplesOf(outcomes, 'sink').filter(isOwn);
  const filled = saturatedSamples(outcomes).filter((sample) => isOwn(sample) && sample.queueTrough >= 0);
  return {
    peak: highest(all.map(({ queuePeak }) => queuePeak)),
    trough: lowest(filled.map(({ queueTrough }) => queueTrough)),
    lead: lowest(all.map(({ leastLead }) => leastLead)),
    underran: all.find(({ misses }) => misses > 0),
    starved: filled.find(({ lostCycles }) => lostCycles > 0),
  };
}

/** The fullest send queue of a source port. One whose own channel is stalled must over-run, whatever its size. */
export function fullestSendQueue(outcomes: readonly Outcome[]): Sample | undefined {
  return samplesOf(outcomes, 'source')
    .filter(({ outcome, channel }) => !outcome.stalled.includes(channel))
    .reduce<Sample | undefined>((a, b) => (a && a.queuePeak >= b.queuePeak ? a : b), undefined);
}

function floorsAfter(queue: SinkQueue, floors: Floors, evidence: SinkEvidence, proposal: Proposal): Floors {
  const { startBytes, highWatermark, fixed, isCapped, mayStartLater } = queue;
  const { peak, trough, lead, underran, starved } = evidence;
  const next = { ...floors };
  const reserve = highWatermark - startBytes;
  const used = trough === null ? 0 : highWatermark - trough;
  const failed = underran ?? starved;
  if (failed && isCapped && !(underran && mayStartLater)) {
    const key = fixed.highWatermark === undefined ? 'queueBytes' : 'highWatermark';
    const message = `with ${failed.outcome.name}, the sink port of channel ${failed.channel} ${underran ? 'under-runs' : 'loses line time'}. Raise the ${key} of channels ${formatIndices(queue.channels)}, or leave it out`;
    const needed = sumOf('High watermark, at least', 'bytes', [
      ['startBytes', startBytes],
      ['how far the level fell in that trial', used],
    ]);
    throw new Blocked(`sink.ports.${key}`, message, needed);
  }
  if (!isCapped && (failed || LEAST_MARGIN * used > reserve))
    next.reserve = Math.ceil(
      Math.max(NEW_MARGIN * used, failed ? BLIND_STEP * Math.max(reserve, CREDIT_BYTES) : 0),
    );
  if (mayStartLater && lead !== null && LEAST_MARGIN * (startBytes - lead) > startBytes)
    next.start = Math.ceil(
      Math.max(startBytes + stepBytes(proposal.config), NEW_MARGIN * (startBytes - lead)),
    );
  if (peak > queue.needed.total) next.surplus += Math.ceil(NEW_MARGIN * (peak - queue.needed.total));
  return next;
}

/** A link that falls behind gets more credit and a deeper Source FIFO. If that does not help, no queue can. */
export function withMoreEffort(
  lessons: Lessons,
  { config }: Proposal,
  outcome: Outcome,
  problem: string,
): Lessons {
  if (lessons.effort < MOST_EFFORT)
    return { ...lessons, effort: 2 * lessons.effort, floors: [], sendQueueBytes: 0 };
  const { kind, sentence } = findBottleneck(outcome.tally, config);
  const key = { userClock: 'link.userClock', sinkFifo: 'sink.userClock', credit: 'source.maxBurst2' }[
    kind as string
  ];
  const advice =
    kind === 'ports'
      ? 'Line time that its sink port loses is never made up. Raise the highWatermark and queueBytes of that port, or link.rate'
      : sentence;
  const total = sum(Object.values(outcome.tally.budget));
  const uses = Object.entries(outcome.tally.budget).map(([use, cycles]): [string, number] => [
    BUDGET_LABELS[use as keyof CycleBudget],
    (100 * cycles) / total,
  ]);
  throw new Blocked(
    key ?? 'link.rate',
    `with ${outcome.name}, ${problem}. ${advice}`,
    sumOf('Bus cycles in that trial', '%', uses),
  );
}

function sendQueueAfter(
  lessons: Lessons,
  proposal: Proposal,
  fullest: Sample | undefined,
  isFixed: boolean,
): number {
  const size = proposal.sendQueueBytes;
  if (!fullest || LEAST_MARGIN * fullest.queuePeak <= size) return lessons.sendQueueBytes;
  const wanted = Math.ceil(NEW_MARGIN * fullest.queuePeak);
  if (!isFixed) return wanted;
  const message = `with ${fullest.outcome.name}, the send queue of channel ${fullest.channel} must hold ${formatCount(fullest.queuePeak)} bytes, and source.sendQueueBytes is ${formatCount(size)}. Raise it to ${formatCount(wanted)}, which leaves a margin`;
  throw new Blocked('source.sendQueueBytes', message, sendQueueOf(proposal));
}

/**
 * Between two ports of one rate, line time that the sink port loses is never made up, and piles up in the send queue.
 * Gives the entry whose high watermark is to blame for that, or -1.
 */
function entryThatHoldsBack(
  { sinkQueues, sendQueueBytes }: Proposal,
  fullest: Sample | undefined,
  isGrowing: boolean,
): number {
  if (!fullest || (!isGrowing && fullest.queuePeak < RUNAWAY * sendQueueBytes)) return -1;
  const far = samplesOf([fullest.outcome], 'sink').find(({ channel }) => channel === fullest.channel);
  if (!far || far.queueTrough < 0 || far.lostCycles === 0) return -1;
  return sinkQueues.findIndex(({ channels, isCapped }) => channels.includes(far.channel) && !isCapped);
}

/** The lessons are unchanged if the proposal has stood every trial with a margin. */
export function learn(
  lessons: Lessons,
  proposal: Proposal,
  outcomes: readonly Outcome[],
  { fixesSendQueue, isGrowing }: { fixesSendQueue: boolean; isGrowing: boolean },
): Lessons {
  for (const { name, tally } of outcomes) {
    const failure = tally.failures.find(({ kind }) => kind !== 'underrun' && kind !== 'overrun');
    if (failure) throw new Blocked('scenario', `with ${name}, ${failure.message}`);
  }
  const behind = saturatedSamples(outcomes).find(
    ({ queueTrough, lostCycles }) => queueTrough < 0 && lostCycles > 0,
  );
  if (behind) {
    const problem = `the sink port of channel ${behind.channel} reaches only ${formatPercent(behind.busyCycles / behind.cycles)} of its line rate`;
    return withMoreEffort(lessons, proposal, behind.outcome, problem);
  }
  const fullest = fullestSendQueue(outcomes);
  const culprit = entryThatHoldsBack(proposal, fullest, isGrowing);
  // What piled up behind a watermark that is about to rise says nothing of the send queue.
  const isUnsettled =
    culprit >= 0 ||
    proposal.sinkQueues.some((queue) => !queue.isCapped && sinkEvidence(queue, outcomes).starved);
  return {
    ...lessons,
    floors: proposal.sinkQueues.map((queue, index) => {
      const floors = floorsAfter(
        queue,
        lessons.floors[index] ?? NO_FLOORS,
        sinkEvidence(queue, outcomes),
        proposal,
      );
      return index === culprit
        ? { ...floors, reserve: Math.max(floors.reserve, 2 * queue.highWatermark) }
        : floors;
    }),
    sendQueueBytes: isUnsettled
      ? lessons.sendQueueBytes
      : sendQueueAfter(lessons, proposal, fullest, fixesSendQueue),
  };
}

/** In the trials in which every port runs at its line rate. */
export function worstLatencyNs({ flows, rate }: Proposal, outcomes: readonly Outcome[]): number {
  const latencies = outcomes
    .filter(({ isSteady }) => isSteady)
    .flatMap(({ tally }) =>
      flows.filter(paceOf).map(({ channel }) => tally.channels[channel]?.counters.latencyMax ?? 0),
    );
  return (highest(latencies) * 1e9) / rate;
}

/** The user's limits must hold with the scenario's own traffic, and the one on latency at any size. */
export function missedLimit(
  expect: Scenario['expect'],
  proposal: Proposal,
  outcomes: readonly Outcome[],
): Blocked | undefined {
  const { scenario, tally } = outcomes.at(-1) as Outcome;
  const latencyNs = worstLatencyNs(proposal, outcomes);
  const rate = busRate(scenario);
  if (expect.maxLatency !== undefined && (latencyNs * rate) / 1e9 > parseCycles(expect.maxLatency, rate)) {
    const message = `expect.maxLatency is ${expect.maxLatency}, and even the smallest queues give up to ${formatNs(latencyNs)} at line rate`;
    return new Blocked('expect.maxLatency', message);
  }
  const { expectations } = measure({ ...scenario, expect }, tally, { wallSeconds: 0, workers: 1 });
  const missed = expectations.find(({ met }) => !met);
  return (
    missed &&
    new Blocked(
      `expect.${missed.key}`,
      `expect.${missed.key} is ${missed.limit}, and the scenario's own traffic gives ${missed.actual}`,
    )
  );
}
