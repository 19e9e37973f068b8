// The settings of the link and its two cores. Those without a default here are derived from others in cores.ts.
import * as z from 'zod';
import { MAX_CALENDAR_LENGTH, MAX_CHANNELS } from '../../../assembly/abi/limits.js';
import { bytes, frequency, listOf, load, oneOf, pinRate, whole } from './fields.js';
import { alignmentFields } from './lanes.js';
import {
  ALL_DATA_LINES,
  MAX_CREDITS,
  MAX_QUEUE_BYTES,
  MAX_SEND_QUEUE_BYTES,
  MAX_THRESHOLD,
} from './limits.js';
import { sinkPorts, sourcePorts } from './ports.js';

const DATA_MAX_T_RANGE = 'allowed: 0, or a whole number from 16 to 65535';

const width = oneOf(64, 128);
const calendar = z.union([listOf(whole(0, MAX_CHANNELS - 1), 1, MAX_CALENDAR_LENGTH), z.string()], {
  error: 'allowed: a list of channels, or the name of a .coe or .dat file',
});
const calendarLen = whole(1, MAX_CALENDAR_LENGTH);
const calendarM = whole(1, 256);
const weights = listOf(whole(1, 255), 1, MAX_CHANNELS);
const threshold = whole(1, MAX_THRESHOLD);
const count = whole(1, 15);

export const linkSchema = z.strictObject({
  rate: pinRate.default('700Mbps').describe('Bit rate of each pin, which is also bus cycles a second'),
  userClock: frequency
    .default('250MHz')
    .describe('Clock of the FIFO interfaces; at most the pin rate is used'),
  channels: whole(1, MAX_CHANNELS).default(16).describe('Channels, numbered from 0'),
  width: width.default(64).describe('Bits in a beat of the FIFO interfaces'),
  topology: oneOf('pair', 'loopback').default('pair').describe('loopback adds a second Source and Sink'),
  weights: weights.optional().describe("Each channel's share of the calendar, the scheduler and the drain"),
  calendar: calendar
    .optional()
    .describe('Order of status reports: a list of channels, or a .coe or .dat file'),
  calendarLen: calendarLen.optional().describe('Cuts the calendar, or pads it with channel 0'),
  calendarM: calendarM.default(1).describe('Repeats of the calendar in a status frame'),
});

const core = {
  width: width.optional().describe('Replaces link.width for this core'),
  userClock: frequency.optional().describe('Replaces link.userClock for this core'),
  calendar: calendar.optional().describe('Replaces link.calendar for this core'),
  calendarLen: calendarLen.optional().describe('Replaces link.calendarLen for this core'),
  calendarM: calendarM.optional().describe('Replaces link.calendarM for this core'),
  afThresAssert: threshold.optional().describe('Empty FIFO locations at which almost-full is asserted'),
  afThresNegate: threshold.optional().describe('Empty FIFO locations at which almost-full is negated'),
  invertMask: whole(0, ALL_DATA_LINES).default(0).describe('Bus lines to invert; bit 16 is Ctl'),
};

export const sourceSchema = z.strictObject({
  burstLen: whole(1, 1023).default(16).describe('Longest burst, in credits of 16 bytes'),
  burstMode: oneOf(0, 1).default(1).describe('1 sends complete bursts only; 0 sends any whole credit'),
  dataMaxT: whole(0, 65535)
    .refine((cycles) => cycles === 0 || cycles >= 16, DATA_MAX_T_RANGE)
    .default(4000)
    .describe('Bus cycles between training sequences; 0 turns them off'),
  alphaData: whole(0, 255).default(3).describe('Training patterns in a sequence; 0 turns them off'),
  numDip2Errors: count.default(4).describe('DIP-2 errors in a row that lose frame'),
  numDip2Matches: count.default(2).describe('DIP-2 matches in a row that gain frame'),
  statusMode: oneOf('addressable', 'transparent').default('addressable').describe('Status interface'),
  maxBurst1: whole(1, MAX_CREDITS).optional().describe('Credits that a starving status grants'),
  maxBurst2: whole(1, MAX_CREDITS).optional().describe('Credits that a hungry status grants'),
  sendQueueBytes: bytes(64, MAX_SEND_QUEUE_BYTES).default('128KiB').describe("Each channel's send queue"),
  weights: weights
    .optional()
    .describe("Each channel's turns in a row; replaces link.weights in the scheduler"),
  ports: sourcePorts,
  ...core,
});

export const sinkSchema = z.strictObject({
  readMode: oneOf('fullBurst', 'partialBurst').optional().describe('When a burst can be read from the FIFO'),
  fifoAFMode: oneOf(0, 1, 2, 3)
    .default(1)
    .describe('When almost full: 0 loses frame, 1 sends satisfied, 2 and 3 do nothing'),
  numDip4Errors: count.default(4).describe('DIP-4 errors in a row that lose frame'),
  numTrainSequences: count.default(3).describe('Training patterns in a row that gain frame'),
  rsClkDiv: oneOf(0, 1).default(0).describe('Status clock: 0 is a quarter of the data clock, 1 an eighth'),
  rsClkPhase: oneOf(0, 1).default(0).describe('Status changes on the rising (0) or falling (1) clock edge'),
  queueBytes: bytes(16, MAX_QUEUE_BYTES).optional().describe("Capacity of each channel's receive queue"),
  lowWatermark: bytes(1, MAX_QUEUE_BYTES).optional().describe('A queue below this level is starving'),
  highWatermark: bytes(1, MAX_QUEUE_BYTES).optional().describe('A queue at this level or above is satisfied'),
  pollCycles: whole(8, 65536).optional().describe('Bus cycles between writes of the queue levels as status'),
  drain: load.default('unlimited').describe('How fast the receive queues are emptied, in total'),
  ports: sinkPorts,
  ...alignmentFields,
  ...core,
});
