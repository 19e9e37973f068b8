// What became of a pair's lanes, and why they fail it.
import { MAX_SLIP, PhyReading, TAPS } from '../../assembly/abi/phy.js';
import type { PhyConfig } from '../kernel/config.js';
import { type AlignmentFailure, CLOCK_PHASES, clockPs, type Phy } from '../kernel/phy.js';
import { medianOf } from '../scenario/resolve/phy.js';
import { nameLanes } from '../text/lanes.js';
import type { Alignment, LaneResult } from './result.js';

export interface AlignmentTally extends Alignment {
  lanes: LaneResult[];
}

const REASONS: Record<AlignmentFailure, (lanes: string) => string> = {
  noTraining: () => 'no training patterns were on the bus',
  noCommonEye: () => 'no clock delay suits all lanes at once; turn sink.clockAdjust off',
  noEye: (lanes) =>
    `it finds no eye on ${lanes}: no edges come, or jitter leaves an eye too narrow for sink.masterSlaveOffset`,
  tooMuchSkew: (lanes) => `more than ${MAX_SLIP} words lie between ${lanes} and the others`,
};

const drawEye = (length: number, isOpen: (at: number) => boolean): string =>
  Array.from({ length }, (_, at) => Number(isOpen(at))).join('');

/** The clock phases at which a lane gives the same word as the middle lane, without fail. */
function staticEye({ bitPs, jitterPs, skewPs }: PhyConfig, lane: number): string {
  return drawEye(CLOCK_PHASES, (clockPhase) => {
    const clock = clockPs({ clockPhase, bitPs });
    const wordPs = Math.round((medianOf(skewPs) - clock) / bitPs) * bitPs;
    return Math.abs((skewPs[lane] ?? 0) - clock - wordPs) <= (bitPs - jitterPs) / 2;
  });
}

/** A tap that passed vouches for those up to the slave's. */
function scannedEye(goodTaps: number, tapOffset: number): string {
  let open = 0;
  for (let ahead = 0; ahead <= tapOffset; ahead++) open |= goodTaps << ahead;
  return drawEye(TAPS, (tap) => ((open >>> tap) & 1) === 1);
}

/** The guide's formula: the share of clock phases that work, in picoseconds. */
function systemMarginPs(lanes: readonly LaneResult[], bitPs: number): number {
  const working = drawEye(CLOCK_PHASES, (phase) => lanes.every(({ eye }) => eye[phase] === '1'));
  return Math.round((bitPs * working.replaceAll('0', '').length) / CLOCK_PHASES);
}

export function tallyAlignment(phy: Phy, pair: number, epoch: number): AlignmentTally {
  const { config } = phy;
  const isStatic = config.alignment === 'static';
  const aligned = isStatic || phy.read(PhyReading.Complete) !== 0;
  const lanes = config.skewPs.map((skewPs, lane): LaneResult => {
    const outsideAt = phy.read(PhyReading.OutsideAt, lane);
    return {
      lane,
      skewPs,
      eye: isStatic
        ? staticEye(config, lane)
        : scannedEye(phy.read(PhyReading.GoodTaps, lane), config.tapOffset),
      tap: isStatic ? config.clockPhase : aligned ? phy.read(PhyReading.Tap, lane) : null,
      slip: aligned ? phy.read(PhyReading.Slip, lane) : 0,
      marginPs: aligned ? Math.floor(phy.read(PhyReading.MarginPs, lane)) : null,
      outsideAt: outsideAt === Infinity ? null : outsideAt,
    };
  });
  return {
    mode: config.alignment,
    pair,
    epoch,
    aligned,
    attempts: phy.read(PhyReading.Attempts),
    clockTap: !isStatic && config.clockAdjust ? phy.read(PhyReading.ClockTap) : null,
    systemMarginPs: isStatic ? systemMarginPs(lanes, config.bitPs) : null,
    lanes,
  };
}

const isSound = ({ aligned, lanes }: AlignmentTally): boolean =>
  aligned && lanes.every(({ outsideAt }) => outsideAt === null);

/** Keeps the first job whose lanes failed, or else the first job. */
export function mergeAlignments(a?: AlignmentTally, b?: AlignmentTally): AlignmentTally | undefined {
  if (!a || !b) return a ?? b;
  return (Number(isSound(a)) - Number(isSound(b)) || a.epoch - b.epoch || a.pair - b.pair) <= 0 ? a : b;
}

function remedy({ alignment, continuous, driftPs }: PhyConfig, cycle: number): string {
  const drifts = cycle > 0 && driftPs.some((ps) => ps !== 0);
  if (alignment === 'static')
    return `one clock phase does not suit all lanes${drifts ? ' as they drift' : ''}; set sink.alignment to dynamic`;
  if (!drifts) return 'the search chose a poor sampling point; raise sink.alignmentTestInterval';
  return continuous
    ? 'the drift is too fast or too far for the taps to follow, or the bus had no edges to follow'
    : 'drift moved the eye after alignment; set sink.continuousAlignment';
}

/** A lane outside its eye is a fault of the design, whether or not a packet has suffered yet. */
export function laneFailure(
  phy: Phy,
  lanes: readonly LaneResult[],
): { message: string; cycle: number } | null {
  const cycle = Math.min(...lanes.map(({ outsideAt }) => outsideAt ?? Infinity));
  if (cycle === Infinity) return null;
  const first = lanes.filter(({ outsideAt }) => outsideAt === cycle).map(({ lane }) => lane);
  const subject = `${nameLanes(first)} ${first.length === 1 ? 'is sampled outside its' : 'are sampled outside their'} eye`;
  return { message: `${subject}: ${remedy(phy.config, cycle)}`, cycle };
}

/** Null unless the Sink is held in reset by a search that failed. */
export function whyNotAligned(phy: Phy): string | null {
  const { failure } = phy;
  if (!failure || phy.read(PhyReading.Failed) === 0) return null;
  const retry = phy.config.autoRetry ? '' : ', and sink.autoRetry is off';
  return `dynamic alignment failed${retry}: ${REASONS[failure.reason](nameLanes(failure.lanes))}`;
}
