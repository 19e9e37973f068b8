// The lane model's settings and readings. docs/alignment.md gives their meaning.
import {
  AlignFailure,
  AlignPhase,
  DIVIDED_CLOCK_CYCLES,
  LANES,
  PhyReading,
  PhySetting,
  SETTLING_CLOCKS,
  TAPS,
} from '../../assembly/abi/phy.js';
import type { PhyConfig } from './config.js';
import { encode } from './encode.js';
import type { Kernel } from './loader.js';
import { namesOf } from './readout/names.js';

/** Steps of a static clock's phase in one bit time. */
export const CLOCK_PHASES = 128;

const TAP_BITS = Math.log2(TAPS);

export type AlignmentFailure = Uncapitalize<Exclude<keyof typeof AlignFailure, 'None'>>;

const FAILURES = new Map(namesOf<AlignmentFailure | 'none'>(AlignFailure).map(([name, at]) => [at, name]));

export const clockPs = ({ clockPhase, bitPs }: Pick<PhyConfig, 'clockPhase' | 'bitPs'>): number =>
  (clockPhase / CLOCK_PHASES - 0.5) * bitPs;

/** The longest that one attempt at dynamic alignment can take. */
export function alignmentCycles({
  alignment,
  testInterval,
  waitForTraining,
  clockAdjust,
}: PhyConfig): number {
  if (alignment === 'static') return 0;
  const steps = TAPS * (2 + Number(waitForTraining) + Number(clockAdjust));
  return steps * (testInterval + SETTLING_CLOCKS) * DIVIDED_CLOCK_CYCLES;
}

function encodePhy(config: PhyConfig, seed: number): number[] {
  const slots = {
    [PhySetting.Dynamic]: config.alignment === 'dynamic',
    [PhySetting.Seed]: seed,
    [PhySetting.BitPs]: config.bitPs,
    [PhySetting.JitterPs]: config.jitterPs,
    [PhySetting.DriftCycles]: config.driftCycles,
    [PhySetting.ClockPs]: clockPs(config),
    [PhySetting.TestInterval]: config.testInterval,
    [PhySetting.TapOffset]: config.tapOffset,
    [PhySetting.WaitForTraining]: config.waitForTraining,
    [PhySetting.AutoRetry]: config.autoRetry,
    [PhySetting.Continuous]: config.continuous,
    [PhySetting.ClockAdjust]: config.clockAdjust,
    [PhySetting.InitialClockTap]: config.initialClockTap,
  };
  const lanes = config.skewPs.flatMap((skew, lane) => [skew, config.driftPs[lane] ?? 0]);
  return encode(slots, PhySetting.LanePairs, lanes);
}

/** A Sink's input stage in a kernel. */
export class Phy {
  readonly address: number;
  /** The lane whose tap SnkBusErrStat shows, or null without status monitoring. */
  monitoredLane: number | null = 0;

  constructor(
    private readonly kernel: Kernel,
    readonly config: PhyConfig,
    seed: number,
    private readonly now: () => number,
  ) {
    this.address = kernel.call.phyCreate(kernel.store(encodePhy(config, seed)));
  }

  read(reading: PhyReading, lane = 0): number {
    return this.kernel.call.phyRead(this.address, reading, lane, this.now());
  }

  /** The phase of the search above a lane's tap. Null once alignment is complete. */
  status(lane: number): number | null {
    if (this.read(PhyReading.Complete)) return null;
    return (this.read(PhyReading.Phase) << TAP_BITS) | this.read(PhyReading.Tap, lane);
  }

  /** What takes the place of SnkBusErrStat during a search. Null at other times. */
  get monitoredStatus(): number | null {
    const lane = this.monitoredLane;
    return lane === null || this.read(PhyReading.Phase) === AlignPhase.Idle ? null : this.status(lane);
  }

  setRequest(level: boolean): void {
    this.kernel.call.phySetRequest(this.address, Number(level), this.now());
  }

  setHalt(level: boolean): void {
    this.kernel.call.phySetHalt(this.address, Number(level));
  }

  survey(): void {
    this.kernel.call.phySurvey(this.address, this.now());
  }

  /** Why the last attempt that ended failed, if it did. */
  get failure(): { reason: AlignmentFailure; lanes: number[] } | null {
    const reason = FAILURES.get(this.read(PhyReading.Failure)) ?? 'none';
    if (reason === 'none') return null;
    const mask = this.read(PhyReading.FailedLanes);
    return { reason, lanes: [...new Array(LANES).keys()].filter((lane) => (mask >> lane) & 1) };
  }
}
