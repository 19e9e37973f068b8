// The settings of the link and its two cores. Those without a default here are derived from others in cores.ts.
import * as z from 'zod';
import { MAX_CALENDAR_LENGTH, MAX_CHANNELS } from '../../../assembly/abi/limits.js';
import { bytes, frequency, listOf, load, oneOf, pinRate, whole } from './fields.js';
import { alignmentFields } from './lanes.js';
import {
  ALL_DATA_LINES,
  LEAST_POLL_CYCLES,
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
  rate: pinRate.default('700Mbps').describe('Bit rate of each pin, which is also the rate of bus cycles'),
  userClock: frequency
    .default('250MHz')
    .describe('Clock of the FIFO interfaces; it is capped at the pin rate'),
  channels: whole(1, MAX_CHANNELS).default(16).describe('Number of channels, which are numbered from 0'),
  width: width.default(64).describe('Width of the FIFO interfaces, in bits'),
  topology: oneOf('pair', 'loopback')
    .default('pair')
    .describe('pair, or loopback to send everything back through a second Source and Sink'),
  weights: weights.optional().describe("Each channel's share of the calendar, the scheduler and the drain"),
  calendar: calendar
    .optional()
    .describe('Order of status reports: a list of channels, or a .coe or .dat file'),
  calendarLen: calendarLen.optional().describe('Cuts the calendar to this length, or pads it with channel 0'),
  calendarM: calendarM.default(1).describe('How many times a status frame repeats the calendar'),
});

const core = {
  width: width.optional().describe('Replaces link.width for this core'),
  userClock: frequency.optional().describe('Replaces link.userClock for this core'),
  calendar: calendar.optional().describe('Replaces link.calendar for this core'),
  calendarLen: calendarLen.optional().describe('Replaces link.calendarLen for this core'),
  calendarM: calendarM.optional().describe('Replaces link.calendarM for this core'),
  afThresAssert: threshold.optional().describe('Almost-full is asserted at this many empty FIFO locations'),
  afThresNegate: threshold.optional().describe('Almost-full is negated at this many empty FIFO locations'),
  invertMask: whole(0, ALL_DATA_LINES).default(0).describe('Mask of the bus lines to invert; bit 16 is Ctl'),
};

export const sourceSchema = z.strictObject({
  burstLen: whole(1, 1023).default(16).describe('Longest burst, in credits of 16 bytes'),
  burstMode: oneOf(0, 1)
    .default(1)
    .describe('1 sends complete bursts only; 0 sends as soon as 16 bytes are ready'),
  dataMaxT: whole(0, 65535)
    .refine((cycles) => cycles === 0 || cycles >= 16, DATA_MAX_T_RANGE)
    .default(4000)
    .describe('Bus cycles between training sequences; 0 turns them off'),
  alphaData: whole(0, 255).default(3).describe('Training patterns in a sequence; 0 turns them off'),
  numDip2Errors: count.default(4).describe('DIP-2 errors in a row that put the Source out of frame'),
  numDip2Matches: count.default(2).describe('Good status frames in a row that bring the Source into frame'),
  statusMode: oneOf('addressable', 'transparent')
    .default('addressable')
    .describe('Kind of status interface: addressable or transparent'),
  maxBurst1: whole(1, MAX_CREDITS).optional().describe('Credits that a starving status grants'),
  maxBurst2: whole(1, MAX_CREDITS).optional().describe('Credits that a hungry status grants'),
  sendQueueBytes: bytes(64, MAX_SEND_QUEUE_BYTES)
    .default('128KiB')
    .describe("Size of each channel's send queue"),
  weights: weights
    .optional()
    .describe('Turns in a row that the scheduler gives each channel; replaces link.weights there'),
  ports: sourcePorts,
  ...core,
});

export const sinkSchema = z.strictObject({
  readMode: oneOf('fullBurst', 'partialBurst')
    .optional()
    .describe('Whether a burst is read from the FIFO only when complete, or in parts'),
  fifoAFMode: oneOf(0, 1, 2, 3)
    .default(1)
    .describe(
      'What the Sink does when almost full: 0 goes out of frame, 1 reports satisfied, 2 and 3 do nothing',
    ),
  numDip4Errors: count.default(4).describe('DIP-4 errors in a row that put the Sink out of frame'),
  numTrainSequences: count.default(3).describe('Training patterns in a row that bring the Sink into frame'),
  rsClkDiv: oneOf(0, 1)
    .default(0)
    .describe('The status clock is a quarter (0) or an eighth (1) of the data clock'),
  rsClkPhase: oneOf(0, 1).default(0).describe('Status changes on the rising (0) or falling (1) clock edge'),
  queueBytes: bytes(16, MAX_QUEUE_BYTES).optional().describe("Size of each channel's receive queue"),
  lowWatermark: bytes(1, MAX_QUEUE_BYTES).optional().describe('A queue below this level is starving'),
  highWatermark: bytes(1, MAX_QUEUE_BYTES).optional().describe('A queue at this level or above is satisfied'),
  pollCycles: whole(LEAST_POLL_CYCLES, 65536)
    .optional()
    .describe('Bus cycles between updates of the status from the queue levels'),
  drain: load.default('unlimited').describe('How fast the receive queues are emptied, in total'),
  ports: sinkPorts,
  ...alignmentFields,
  ...core,
});
