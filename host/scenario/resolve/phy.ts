// The lanes and their alignment: defaults and advice.

import { LANES } from '../../../assembly/abi/phy.js';
import type { PhyConfig } from '../../kernel/config.js';
import { CLOCK_PHASES } from '../../kernel/phy.js';
import { parseCycles } from '../quantities/units.js';
import {
  ADVISED_TEST_INTERVAL,
  type AlignmentSettings,
  DEFAULT_DRIFT_PERIOD,
  DEFAULT_JITTER_PS,
  type LaneSettings,
  laneFields,
} from '../schema/lanes.js';

// The guide's advice. The bus clock is half the pin rate.
const FASTEST_STATIC_MHZ = 350;
const SLOWEST_DYNAMIC_MHZ = 311;
const LEAST_INTERVAL_TIMES_OFFSET = 240;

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
      `hardware needs a sink.alignmentTestInterval of at least ${ADVISED_TEST_INTERVAL}, and its product with sink.masterSlaveOffset must be above ${LEAST_INTERVAL_TIMES_OFFSET}`,
  ].filter((warning) => warning !== false);
}
