// The lanes and their alignment: settings, defaults and advice.
import * as z from 'zod';
import { LANES, MAX_DRIFT_PS, MAX_SKEW_PS, MAX_TAP_OFFSET, TAPS } from '../../assembly/abi/phy.js';
import { CLOCK_PHASES, type PhyConfig } from '../kernel/phy.js';
import { oneOf, period, whole, yesOrNo } from './fields.js';
import { parseCycles } from './units.js';

const DEFAULT_JITTER_PS = 200;
const MAX_JITTER_PS = 2000;
const DEFAULT_DRIFT_PERIOD = '100ms';
/** Fewer words than a training pattern and a half could miss a lane's edge. */
const MIN_TEST_INTERVAL = 8;
const MAX_TEST_INTERVAL = 1023;
// The guide's advice. The bus clock is half the pin rate.
const FASTEST_STATIC_MHZ = 350;
const SLOWEST_DYNAMIC_MHZ = 311;
const ADVISED_TEST_INTERVAL = 128;
const LEAST_INTERVAL_TIMES_OFFSET = 240;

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
    .describe('How the bus is sampled; ideal has no analogue model'),
  clockPhase: whole(0, CLOCK_PHASES - 1)
    .optional()
    .describe('Static: where the clock samples a bit, in 128ths; by default the best place'),
  alignmentTestInterval: whole(MIN_TEST_INTERVAL, MAX_TEST_INTERVAL)
    .default(ADVISED_TEST_INTERVAL)
    .describe('Dynamic: samples of four words taken at each tap'),
  masterSlaveOffset: whole(1, MAX_TAP_OFFSET)
    .default(2)
    .describe('Dynamic: taps between the two samplers that are compared'),
  waitForTraining: yesOrNo.default(false).describe('Dynamic: the search waits for a training control word'),
  autoRetry: yesOrNo.default(true).describe('Dynamic: a failed search starts again'),
  continuousAlignment: yesOrNo.default(false).describe('Dynamic: the taps follow drift'),
  clockAdjust: yesOrNo.default(false).describe("Dynamic: the clock's own delay is searched first"),
  initialClockTap: whole(0, TAPS - 1)
    .default(TAPS / 2)
    .describe("Dynamic: the clock's tap before it is adjusted"),
};

/** Keys of `faults`. */
export const laneFields = {
  laneSkewPs: perLane(MAX_SKEW_PS).optional().describe('How late each of the 17 lanes is, Ctl last'),
  laneJitterPs: picoseconds(0, MAX_JITTER_PS)
    .optional()
    .describe(`Peak-to-peak wander of every edge; ${DEFAULT_JITTER_PS} by default`),
  laneDriftPs: z
    .union([picoseconds(-MAX_DRIFT_PS, MAX_DRIFT_PS), perLane(MAX_DRIFT_PS)])
    .optional()
    .describe('How far all lanes, or each of the 17, drift either way'),
  laneDriftPeriod: period
    .optional()
    .describe(`Time of one swing of the drift; ${DEFAULT_DRIFT_PERIOD} by default`),
};

export type AlignmentSettings = z.output<z.ZodObject<typeof alignmentFields>>;
export type LaneSettings = z.output<z.ZodObject<typeof laneFields>>;

export function medianOf(values: readonly number[]): number {
  return [...values].sort((a, b) => a - b)[values.length >> 1] ?? 0;
}

/** The middle of the eye that all lanes share. If there is none, the middle of most lanes' eyes. */
function bestPhase(skewPs: readonly number[], bitPs: number, jitterPs: number): number {
  const [earliest, latest] = [Math.min(...skewPs), Math.max(...skewPs)];
  const middlePs = latest - earliest + jitterPs < bitPs ? (earliest + latest) / 2 : medianOf(skewPs);
  return Math.round((middlePs / bitPs + 0.5) * CLOCK_PHASES) & (CLOCK_PHASES - 1);
}

/** Undefined for ideal alignment. */
export function resolvePhy(
  sink: AlignmentSettings,
  lanes: LaneSettings,
  rate: number,
): PhyConfig | undefined {
  if (sink.alignment === 'ideal') return undefined;
  const bitPs = 1e12 / rate;
  const everyLane = (ps: number): number[] => new Array<number>(LANES).fill(ps);
  const {
    laneSkewPs: skewPs = everyLane(0),
    laneJitterPs: jitterPs = DEFAULT_JITTER_PS,
    laneDriftPs = 0,
  } = lanes;
  return {
    alignment: sink.alignment,
    bitPs,
    skewPs,
    jitterPs,
    driftPs: typeof laneDriftPs === 'number' ? everyLane(laneDriftPs) : laneDriftPs,
    driftCycles: Math.max(1, parseCycles(lanes.laneDriftPeriod ?? DEFAULT_DRIFT_PERIOD, rate)),
    clockPhase:
      sink.alignment === 'static'
        ? (sink.clockPhase ?? bestPhase(skewPs, bitPs, jitterPs))
        : CLOCK_PHASES / 2,
    testInterval: sink.alignmentTestInterval,
    tapOffset: sink.masterSlaveOffset,
    waitForTraining: sink.waitForTraining,
    autoRetry: sink.autoRetry,
    continuous: sink.continuousAlignment,
    clockAdjust: sink.clockAdjust,
    initialClockTap: sink.initialClockTap,
  };
}

/** Settings that the emulator accepts, but that the guide advises against or that do nothing. */
export function alignmentWarnings(sink: AlignmentSettings, lanes: LaneSettings, rate: number): string[] {
  const megahertz = rate / 2e6;
  const { alignment, alignmentTestInterval: interval, masterSlaveOffset: offset } = sink;
  const unused = (Object.keys(laneFields) as (keyof LaneSettings)[]).find((key) => lanes[key] !== undefined);
  const isDynamic = alignment === 'dynamic';
  return [
    alignment === 'ideal' &&
      unused !== undefined &&
      `faults.${unused} has no effect while sink.alignment is ideal; set that to static or dynamic`,
    alignment === 'static' &&
      megahertz > FASTEST_STATIC_MHZ &&
      `static alignment is rated up to ${FASTEST_STATIC_MHZ} MHz, and this bus clock is ${megahertz} MHz; set sink.alignment to dynamic`,
    isDynamic &&
      megahertz < SLOWEST_DYNAMIC_MHZ &&
      `dynamic alignment is rated from ${SLOWEST_DYNAMIC_MHZ} MHz, and this bus clock is ${megahertz} MHz`,
    isDynamic &&
      (interval < ADVISED_TEST_INTERVAL || interval * offset <= LEAST_INTERVAL_TIMES_OFFSET) &&
      `hardware needs a sink.alignmentTestInterval of at least ${ADVISED_TEST_INTERVAL}, whose product with sink.masterSlaveOffset is above ${LEAST_INTERVAL_TIMES_OFFSET}`,
  ].filter((warning) => warning !== false);
}
