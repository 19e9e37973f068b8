// A proposal that has stood its trials, as settings with their margins.
import { CREDIT_BYTES, FIFO_LOCATIONS } from '../../assembly/abi/limits.js';
import { parseScenario } from '../scenario/parse.js';
import { counted, formatCount, formatIndices, formatNumber } from '../text/format.js';
import { type Card, paceOf, peakRate } from './card.js';
import { fullestSendQueue, type Outcome, sinkEvidence, worstLatencyNs } from './evidence.js';
import {
  creditsUsed,
  fixesCalendar,
  fixesThresholds,
  fixesWeights,
  leastSourceDepth,
  usualSinkLevel,
} from './flow-control.js';
import { sourceFifoDepth } from './lmax.js';
import { fixesSendQueue, type Proposal } from './proposal.js';
import type { SinkQueue } from './queues.js';
import type { DesignedSetting, DesignResult } from './result.js';
import { serviceOf, visitsOf } from './service.js';

type Row = [name: string, key: string, value: DesignedSetting['value'], isFixed: boolean, margin: string];

const settingsOf = (rows: readonly Row[], channels: string | null): DesignedSetting[] =>
  rows.map(([name, key, value, isFixed, margin]) => ({ name, key, channels, value, isFixed, margin }));

function linkRows({ scenario }: Card, { config, flows }: Proposal): Row[] {
  const { source, sink, scheduler, queues } = config;
  const ported = flows.filter(paceOf);
  const used = Math.ceil(Math.max(...ported.map((flow) => creditsUsed(flow, config))));
  const credit = (granted: number): string =>
    `${counted(granted - used, 'credit')} more than a port uses between statuses`;
  const wait = Math.max(...ported.map(({ channel }) => visitsOf(config, channel).longest));
  const share = Math.min(
    ...ported.map((flow) => serviceOf(flow, flows, config, scheduler.maxBurst1).rate / peakRate(flow)),
  );
  const busy = (depth: number): string =>
    `the FIFO then holds ${counted(depth, 'location')}, and needs ${leastSourceDepth(config)} to keep the bus busy`;
  const calm = (empty: number): string =>
    `the FIFO then holds ${counted(FIFO_LOCATIONS - empty, 'location')}, and ordinary traffic fills up to ${usualSinkLevel(config)}`;
  const register = (value: number): string => `write ${value - 1} to the registers, which count from 0`;
  // Design never chooses these two. A parsed scenario cannot tell their defaults from the same values typed.
  const defaults = parseScenario();
  const isOwnBurst = source.burstLen !== defaults.source.burstLen;
  const isOwnRepeat = sink.calendarM !== defaults.link.calendarM;
  const [sourceFixed, sinkFixed] = [fixesThresholds(scenario.source), fixesThresholds(scenario.sink)];
  return [
    [
      'MaxBurst1',
      'source.maxBurst1',
      scheduler.maxBurst1,
      scenario.source.maxBurst1 !== undefined,
      credit(scheduler.maxBurst1),
    ],
    [
      'MaxBurst2',
      'source.maxBurst2',
      scheduler.maxBurst2,
      scenario.source.maxBurst2 !== undefined,
      credit(scheduler.maxBurst2),
    ],
    ['SrcBurstLen', 'source.burstLen', source.burstLen, isOwnBurst, 'design does not vary this'],
    [
      'SrcAFThresAssert',
      'source.afThresAssert',
      source.afThresAssert,
      sourceFixed,
      busy(sourceFifoDepth(config)),
    ],
    [
      'SrcAFThresNegate',
      'source.afThresNegate',
      source.afThresNegate,
      sourceFixed,
      busy(FIFO_LOCATIONS - source.afThresNegate),
    ],
    ['SnkAFThresAssert', 'sink.afThresAssert', sink.afThresAssert, sinkFixed, calm(sink.afThresAssert)],
    ['SnkAFThresNegate', 'sink.afThresNegate', sink.afThresNegate, sinkFixed, calm(sink.afThresNegate)],
    [
      'Calendar',
      'link.calendar',
      [...sink.calendar],
      fixesCalendar(scenario),
      `each port has a status at least every ${wait} cycles`,
    ],
    [
      'SrcCalendar_Len, SnkCalendar_Len',
      'link.calendarLen',
      sink.calendar.length,
      fixesCalendar(scenario),
      register(sink.calendar.length),
    ],
    ['SrcCalendar_M, SnkCalendar_M', 'link.calendarM', sink.calendarM, isOwnRepeat, register(sink.calendarM)],
    [
      'Scheduler weights',
      'source.weights',
      [...scheduler.weights],
      fixesWeights(scenario),
      `a starving port gets at least ${formatNumber(share)} times its line rate`,
    ],
    [
      'Status update period',
      'sink.pollCycles',
      queues.pollCycles,
      scenario.sink.pollCycles !== undefined,
      '',
    ],
  ];
}

function sendQueueRows(card: Card, { sendQueueBytes }: Proposal, outcomes: readonly Outcome[]): Row[] {
  const fullest = fullestSendQueue(outcomes);
  if (!fullest) return [];
  const margin = `${counted(sendQueueBytes - fullest.queuePeak, 'byte')} above the highest level in a trial`;
  return [['Send queue', 'source.sendQueueBytes', sendQueueBytes, fixesSendQueue(card), margin]];
}

function sinkRows(queue: SinkQueue, proposal: Proposal, outcomes: readonly Outcome[]): Row[] {
  const { peak, trough, lead } = sinkEvidence(queue, outcomes);
  const { queueBytes, lowWatermark, highWatermark, startBytes, lmax } = queue;
  const row = (name: string, key: keyof SinkQueue['fixed'], value: number | string, margin: string): Row => [
    name,
    `sink.ports.${key}`,
    value,
    key in queue.fixed,
    margin,
  ];
  const starvingRoom =
    queueBytes - lowWatermark - lmax.total - proposal.config.scheduler.maxBurst1 * CREDIT_BYTES;
  return [
    row(
      'Queue',
      'queueBytes',
      queueBytes,
      `${counted(queueBytes - peak, 'byte')} above the highest level in a trial`,
    ),
    row(
      'High watermark',
      'highWatermark',
      highWatermark,
      trough === null
        ? 'its source port sets the pace'
        : `the level never fell below ${formatCount(trough)} bytes`,
    ),
    row(
      'Low watermark',
      'lowWatermark',
      lowWatermark,
      `${counted(starvingRoom, 'byte')} free beyond Lmax and MaxBurst1`,
    ),
    row(
      'Start threshold',
      'startBytes',
      queue.storesWhole ? 'packet' : startBytes,
      lead === null
        ? 'every packet was whole when it started'
        : `at least ${counted(lead, 'byte')} from an under-run`,
    ),
  ];
}

export function answerOf(
  card: Card,
  proposal: Proposal,
  outcomes: readonly Outcome[],
): Pick<DesignResult, 'settings' | 'lmax' | 'worstLatencyNs'> {
  return {
    settings: [
      ...settingsOf([...linkRows(card, proposal), ...sendQueueRows(card, proposal, outcomes)], null),
      ...proposal.sinkQueues.flatMap((queue) =>
        settingsOf(sinkRows(queue, proposal, outcomes), formatIndices(queue.channels)),
      ),
    ],
    lmax: proposal.sinkQueues.map((queue) => ({
      ...queue.lmax,
      channels: formatIndices(queue.channels),
      measuredBytes: Math.max(0, sinkEvidence(queue, outcomes).peak - queue.grantedUpTo),
    })),
    worstLatencyNs: worstLatencyNs(proposal, outcomes),
  };
}
