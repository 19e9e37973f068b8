// What is sent, what goes wrong on the way, and what must hold at the end.
import * as z from 'zod';
import { MAX_CHANNELS, MAX_STREAMS } from '../../../assembly/abi/limits.js';
import {
  allowance,
  fraction,
  indices,
  instant,
  label,
  listOf,
  load,
  oneOf,
  period,
  sizes,
  whole,
  yesOrNo,
} from './fields.js';
import { laneFields } from './lanes.js';
import { DATA_LANES } from './limits.js';

const MAX_FAULT_EVENTS = 1024;

const arrivals = oneOf('constant', 'poisson', 'onOff');
const channels = indices(MAX_CHANNELS)
  .optional()
  .describe('Channels that get packets in turn, as in 0-3; all by default');
const onOff = {
  onTime: period.optional().describe('Length of the busy periods of onOff arrivals'),
  offTime: period.optional().describe('Length of the pauses of onOff arrivals'),
};

const streamSchema = z.strictObject({
  name: label.optional().describe('Name to show in reports'),
  channels,
  size: sizes.optional().describe('Replaces traffic.size for this stream'),
  load: load.optional().describe('This stream has this load, instead of a share of traffic.load'),
  share: whole(1, 1_000_000)
    .optional()
    .describe('Relative share of traffic.load that this stream gets; 1 by default'),
  arrivals: arrivals.optional().describe('Replaces traffic.arrivals for this stream'),
  ...onOff,
});

export const trafficSchema = z.strictObject({
  size: sizes
    .default('imix')
    .describe('Packet size in bytes: 64, 40-1500, imix, or a list of {size, weight}'),
  load: load.default('saturated').describe('Mean payload rate of a pair: 50%, 5Gbps, 2Mpps or saturated'),
  arrivals: arrivals
    .default('constant')
    .describe('How packets are spaced: constant, poisson or onOff; the last two need a load'),
  ...onOff,
  channels,
  streams: listOf(streamSchema, 1, MAX_STREAMS).optional().describe('Several kinds of traffic at once'),
});

const faultEventSchema = z.strictObject({
  kind: oneOf(
    ...(['bitError', 'errorBurst', 'stuckLane', 'outage', 'dip4', 'dip2', 'abort', 'stall'] as const),
    ...(['sourceReset', 'sinkReset', 'sopSpacing', 'eopWithoutData', 'payloadWithoutData'] as const),
    ...(['dip4Idle', 'reservedWord', 'nonZeroAddress'] as const),
  ).describe('The kind of fault'),
  at: instant.optional().describe('When it first happens, counted from reset'),
  every: period.optional().describe('The interval at which it repeats'),
  random: yesOrNo.optional().describe('Makes the intervals random, with a mean of `every`'),
  duration: period.optional().describe('How long it lasts'),
  bus: oneOf('data', 'status').optional().describe('The bus whose lines are affected; data by default'),
  lanes: indices(DATA_LANES)
    .optional()
    .describe('The lines of that bus that are affected; data lane 16 is Ctl'),
  value: oneOf(0, 1).optional().describe('Level of a stuck lane; 0 by default'),
  ber: fraction.optional().describe('Bit error rate within an error burst; 0.5 by default'),
  channel: whole(0, MAX_CHANNELS - 1)
    .optional()
    .describe('The channel that stalls; 0 by default'),
});

export const faultsSchema = z.strictObject({
  ber: fraction.default(0).describe('Bit error rate on the 17 bus lines'),
  ctlBer: fraction.default(0).describe('Additional bit error rate on the Ctl line alone'),
  statusBer: fraction.default(0).describe('Bit error rate on the two status lines'),
  ...laneFields,
  events: listOf(faultEventSchema, 0, MAX_FAULT_EVENTS).default([]).describe('Faults at set or random times'),
});

export const expectSchema = z.strictObject({
  maxLoss: fraction
    .optional()
    .describe('Largest share of the packets sent that may be flagged, corrupt or lost'),
  minThroughput: load.optional().describe('Lowest allowed delivered rate, as a mean over the pairs'),
  maxP99: period.optional().describe('Highest allowed 99th percentile of latency'),
  maxLatency: period.optional().describe('Highest allowed latency of any packet'),
  maxLostLineTime: fraction
    .optional()
    .describe('Largest share of its time that a saturated sink port may wait for data'),
  maxOverruns: allowance
    .optional()
    .describe('Over-runs that source ports may have: a count, or a share such as 0.1%'),
  maxUnderruns: allowance
    .optional()
    .describe('Under-runs that sink ports may have: a count, or a share such as 0.1%'),
  maxHeldBack: fraction
    .optional()
    .describe('Largest share of the packets offered that full send queues may drop, or delay in a capture'),
});

export type FaultEvent = z.output<typeof faultEventSchema>;
export type Stream = z.output<typeof streamSchema>;
