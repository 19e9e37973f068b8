import {
  AlignFailure,
  AlignPhase,
  DIVIDED_CLOCK_CYCLES,
  LANES,
  PhySetting,
  SETTLING_CLOCKS,
  TAP_PS,
  TAPS,
} from '../abi/phy';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { Settings } from '../base/settings';
import { CTL_BIT, TRAINING_CONTROL } from '../wire/control-word';
import { Deskew } from './deskew';
import { EyeScan } from './eye-scan';
import { Lanes } from './lanes';
import { Sampler } from './sampler';

const WAITING_STEPS = 32;
/** With the scan and the deskew, an attempt is 64 steps, which is the guide's alignment time. */
const VERIFY_STEPS = 31;

/** The search of dynamic phase alignment. It works in steps of one test interval, and sets up the data sampler. */
@unmanaged
export class Aligner {
  /** The caller must `endStep` before the word of this cycle. */
  stepEndsAt: i64;
  private settledAt: i64;
  phase: AlignPhase;
  complete: bool;
  failed: bool;
  attempts: i32;
  /** Why the last attempt that ended failed, and on which lanes. */
  failure: AlignFailure;
  failedLanes: u32;
  clockTap: i32;
  scannedTaps: i32;
  scan: EyeScan;
  private step: i32;
  /** What has gone wrong in this attempt, which still runs to its end. */
  private trouble: AlignFailure;
  private troubledLanes: u32;
  private sawTrainingWord: bool;
  private data: Sampler;
  private deskew: Deskew;
  private settings: Settings;

  static create(settings: Settings, lanes: Lanes, data: Sampler): Aligner {
    const aligner = Arena.make<Aligner>();
    aligner.settings = settings;
    aligner.data = data;
    aligner.scan = EyeScan.create(lanes, settings.int(PhySetting.TapOffset));
    aligner.deskew = Deskew.create();
    aligner.clockTap = settings.int(PhySetting.InitialClockTap);
    aligner.stop();
    return aligner;
  }

  stop(): void {
    this.complete = this.failed = false;
    this.rest();
  }

  start(now: i64): void {
    this.attempts++;
    this.trouble = AlignFailure.None;
    this.troubledLanes = 0;
    this.sawTrainingWord = false;
    this.scannedTaps = 0;
    this.enter(this.settings.flag(PhySetting.WaitForTraining) ? AlignPhase.Waiting : this.firstScan, now);
  }

  survey(now: i64): void {
    this.enter(AlignPhase.Survey, now);
  }

  @inline take(word: u32, cycle: i64): void {
    if (cycle < this.settledAt) return;
    const phase = this.phase;
    if (phase === AlignPhase.Waiting) {
      if (word === (CTL_BIT | TRAINING_CONTROL)) this.sawTrainingWord = true;
    } else if (phase === AlignPhase.Deskew || phase === AlignPhase.Verify) {
      this.deskew.take(this.data.sample(cycle), cycle);
    } else this.scan.take(cycle);
  }

  endStep(): void {
    const now = this.stepEndsAt;
    const step = this.step++;
    switch (this.phase) {
      case AlignPhase.Waiting:
        if (this.sawTrainingWord) this.enter(this.firstScan, now);
        else if (this.step < WAITING_STEPS) this.beginStep(now);
        else this.conclude(AlignFailure.NoTraining, now);
        break;
      case AlignPhase.Deskew: {
        const outliers = this.deskew.solve(this.data.slips);
        if (outliers) this.note(AlignFailure.TooMuchSkew, outliers);
        this.enter(AlignPhase.Verify, now);
        break;
      }
      case AlignPhase.Verify:
        if (this.step < VERIFY_STEPS) this.beginStep(now);
        else this.conclude(this.deskew.sawTraining ? AlignFailure.None : AlignFailure.NoTraining, now);
        break;
      default:
        this.scan.record(step);
        if (this.phase !== AlignPhase.ClockScan) this.scannedTaps = this.step;
        if (this.step < TAPS) this.beginStep(now);
        else if (this.phase === AlignPhase.ClockScan) this.chooseClock(now);
        else if (this.phase === AlignPhase.EyeScan) this.chooseTaps(now);
        else this.rest();
    }
  }

  private get firstScan(): AlignPhase {
    return this.settings.flag(PhySetting.ClockAdjust) ? AlignPhase.ClockScan : AlignPhase.EyeScan;
  }

  private rest(): void {
    this.phase = AlignPhase.Idle;
    this.stepEndsAt = this.settledAt = NEVER;
  }

  private enter(phase: AlignPhase, now: i64): void {
    this.phase = phase;
    this.step = 0;
    if (phase === AlignPhase.Deskew || phase === AlignPhase.Verify) this.deskew.clear();
    else if (phase !== AlignPhase.Waiting) {
      this.scan.clear();
      this.scannedTaps = 0;
    }
    this.beginStep(now);
  }

  private beginStep(now: i64): void {
    const phase = this.phase;
    this.settledAt = phase === AlignPhase.Waiting ? now : now + SETTLING_CLOCKS * DIVIDED_CLOCK_CYCLES;
    this.stepEndsAt = this.settledAt + this.settings.int(PhySetting.TestInterval) * DIVIDED_CLOCK_CYCLES;
    if (phase === AlignPhase.ClockScan) {
      this.clockTap = this.step;
      this.scan.begin(0, this.clockPs, now);
    } else if (phase === AlignPhase.EyeScan || phase === AlignPhase.Survey) {
      this.scan.begin(this.step, this.clockPs, now);
      if (phase === AlignPhase.EyeScan) this.data.taps.fill(LANES, this.step);
    } else this.data.aim(now);
  }

  private get clockPs(): f64 {
    return f64((this.clockTap - this.settings.int(PhySetting.InitialClockTap)) * TAP_PS);
  }

  /** The latest clock that suits every lane puts the start of the eyes at tap 0. */
  private chooseClock(now: i64): void {
    const window = EyeScan.widest(this.scan.goodForAll);
    if (window === 0) {
      this.clockTap = this.settings.int(PhySetting.InitialClockTap);
      this.conclude(this.scan.everToggled ? AlignFailure.NoCommonEye : AlignFailure.NoTraining, now);
      return;
    }
    this.clockTap = TAPS - 1 - clz(window);
    this.enter(AlignPhase.EyeScan, now);
  }

  private chooseTaps(now: i64): void {
    let blind: u32 = 0;
    for (let lane = 0; lane < LANES; lane++) {
      const tap = this.scan.bestTap(lane, this.settings.flag(PhySetting.ClockAdjust));
      if (tap < 0) blind |= 1 << lane;
      this.data.taps.put(lane, max(tap, 0));
    }
    if (this.scan.everToggled === 0) this.note(AlignFailure.NoTraining, 0);
    if (blind) this.note(AlignFailure.NoEye, blind);
    this.data.slips.fill(LANES, 0);
    this.data.clockPs = this.clockPs;
    this.enter(AlignPhase.Deskew, now);
  }

  private note(trouble: AlignFailure, lanes: u32): void {
    if (this.trouble !== AlignFailure.None) return;
    this.trouble = trouble;
    this.troubledLanes = lanes;
  }

  private conclude(trouble: AlignFailure, now: i64): void {
    this.note(trouble, 0);
    this.failure = this.trouble;
    this.failedLanes = this.troubledLanes;
    this.complete = this.failure === AlignFailure.None;
    this.failed = !this.complete;
    if (this.failed && this.settings.flag(PhySetting.AutoRetry)) this.start(now);
    else this.rest();
  }
}
