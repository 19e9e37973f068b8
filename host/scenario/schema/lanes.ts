// The keys that describe the lanes and their alignment.
import * as z from 'zod';
import { LANES, MAX_DRIFT_PS, MAX_SKEW_PS, MAX_TAP_OFFSET, TAPS } from '../../../assembly/abi/phy.js';
import { CLOCK_PHASES } from '../../kernel/phy.js';
import { oneOf, period, whole, yesOrNo } from './fields.js';

export const DEFAULT_JITTER_PS = 200;
const MAX_JITTER_PS = 2000;
export const DEFAULT_DRIFT_PERIOD = '100ms';
/** Fewer words than a training pattern and a half could miss a lane's edge. */
const MIN_TEST_INTERVAL = 8;
const MAX_TEST_INTERVAL = 1023;
export const ADVISED_TEST_INTERVAL = 128;

function picoseconds(min: number, max: number): z.ZodNumber {
  const error = `allowed: picoseconds, from ${min} to ${max}`;
  return z.number({ error }).min(min, { error }).max(max, { error });
}

function perLane(max: number): z.ZodArray<z.ZodNumber> {
  const error = `allowed: a list of ${LANES} numbers, one for each lane with Ctl last`;
  return z.array(picoseconds(-max, max), { error }).length(LANES, { error });
}

/** Keys of `sink`. */
export const alignmentFields = {
  alignment: oneOf('ideal', 'static', 'dynamic')
    .default('ideal')
    .describe('How the lanes are sampled: static, dynamic, or ideal to ignore skew and jitter'),
  clockPhase: whole(0, CLOCK_PHASES - 1)
    .optional()
    .describe('Static alignment: the sampling point, in 128ths of a bit; by default the best place'),
  alignmentTestInterval: whole(MIN_TEST_INTERVAL, MAX_TEST_INTERVAL)
    .default(ADVISED_TEST_INTERVAL)
    .describe('Dynamic alignment: how many samples of four words are taken at each tap'),
  masterSlaveOffset: whole(1, MAX_TAP_OFFSET)
    .default(2)
    .describe('Dynamic alignment: taps between the two samplers that are compared'),
  waitForTraining: yesOrNo
    .default(false)
    .describe('Dynamic alignment: whether the search waits for a training control word'),
  autoRetry: yesOrNo.default(true).describe('Dynamic alignment: whether a failed search starts again'),
  continuousAlignment: yesOrNo.default(false).describe('Dynamic alignment: whether the taps follow drift'),
  clockAdjust: yesOrNo
    .default(false)
    .describe("Dynamic alignment: whether the clock's own delay is searched first"),
  initialClockTap: whole(0, TAPS - 1)
    .default(TAPS / 2)
    .describe("Dynamic alignment: the clock's tap before it is adjusted"),
};

/** Keys of `faults`. */
export const laneFields = {
  laneSkewPs: perLane(MAX_SKEW_PS).optional().describe('Delay of each of the 17 lanes, with Ctl last'),
  laneJitterPs: picoseconds(0, MAX_JITTER_PS)
    .optional()
    .describe(`Peak-to-peak jitter of every edge; ${DEFAULT_JITTER_PS} by default`),
  laneDriftPs: z
    .union([picoseconds(-MAX_DRIFT_PS, MAX_DRIFT_PS), perLane(MAX_DRIFT_PS)])
    .optional()
    .describe('How far the lanes drift either way: one value for all, or a list of 17'),
  laneDriftPeriod: period
    .optional()
    .describe(`Time of one swing of the drift; ${DEFAULT_DRIFT_PERIOD} by default`),
};

export type AlignmentSettings = z.output<z.ZodObject<typeof alignmentFields>>;
export type LaneSettings = z.output<z.ZodObject<typeof laneFields>>;
