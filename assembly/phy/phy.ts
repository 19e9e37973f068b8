import { AlignPhase, LANES, PhySetting } from '../abi/phy';
import { Arena } from '../base/arena';
import { LONG_AGO, NEVER } from '../base/clock';
import { Settings } from '../base/settings';
import { Table } from '../base/table';
import { Aligner } from './aligner';
import { HISTORY_WORDS, Lanes } from './lanes';
import { Sampler } from './sampler';
import { Tracker } from './tracker';

// The guide's interval between updates of continuous alignment, in bit times.
const UPDATE_CYCLES_PER_TEST = 8;
const UPDATE_OVERHEAD_CYCLES = 136;

/**
 * The Sink's input stage: lanes in, words out. While every lane has margin the words pass untouched, and it only
 * wakes when drift could have used a margin up.
 */
@unmanaged
export class Phy {
  /** Words before this cycle need not be shown to `carry`. */
  busyFrom: i64;
  private reviewAt: i64;
  /** Delays change, and taps move, at multiples of this. */
  private updateCycles: i64;
  aligner: Aligner;
  data: Sampler;
  tracker: Tracker;
  /** For each lane, the first cycle in which the Sink was given a sample from outside its eye. */
  outsideAt: Table<i64>;
  private lanes: Lanes;
  private isDynamic: bool;
  private isContinuous: bool;
  private isTracking: bool;
  private isGarbling: bool;
  private request: bool;

  /** `settings` must stay where they are. */
  static create(settings: Settings): Phy {
    const phy = Arena.make<Phy>();
    phy.lanes = Lanes.create(settings);
    phy.data = Sampler.create(phy.lanes);
    phy.data.clockPs = settings.real(PhySetting.ClockPs);
    phy.aligner = Aligner.create(settings, phy.lanes, phy.data);
    phy.tracker = Tracker.create(phy.lanes, phy.data, settings.int(PhySetting.TapOffset));
    phy.outsideAt = Table.make<i64>(LANES);
    phy.outsideAt.fill(LANES, NEVER);
    phy.isDynamic = settings.flag(PhySetting.Dynamic);
    phy.isContinuous = settings.flag(PhySetting.Continuous);
    phy.updateCycles =
      settings.int(PhySetting.TestInterval) * UPDATE_CYCLES_PER_TEST + UPDATE_OVERHEAD_CYCLES;
    phy.reviewAt = NEVER;
    if (!phy.isDynamic) phy.review(0);
    phy.plan();
    return phy;
  }

  /** It changes only with a call, or at `aligner.stepEndsAt`. */
  get isAligned(): bool {
    return !this.isDynamic || this.aligner.complete;
  }

  /** Undoes a dynamic alignment, and ends any search. */
  reset(): void {
    if (!this.isDynamic) return;
    this.aligner.stop();
    this.tracker.clear();
    this.lanes.forget();
    this.isGarbling = false;
    this.reviewAt = NEVER;
    this.plan();
  }

  /** SnkDPAPhaseAlignRequest: its rise drops the alignment, and its fall starts the search. */
  setRequest(level: bool, now: i64): void {
    if (!this.isDynamic || level === this.request) return;
    this.request = level;
    this.reset();
    if (!level) this.aligner.start(now);
    this.plan();
  }

  /** SnkDPADiagWin. The scan borrows the tracker's probes, and does not give them back. */
  survey(now: i64): void {
    if (!this.aligner.complete) return;
    this.isTracking = false;
    this.tracker.clear();
    this.aligner.survey(now);
    this.plan();
  }

  /** Does what is due before the word of cycle `now`. */
  catchUp(now: i64): void {
    const aligner = this.aligner;
    if (now >= aligner.stepEndsAt) {
      const wasComplete = aligner.complete;
      aligner.endStep();
      if (aligner.complete && !wasComplete) {
        this.isTracking = this.isContinuous;
        this.reviewAt = now;
      }
    }
    if (now >= this.reviewAt) this.review(now);
    this.plan();
  }

  /** Turns the words sent into the words sampled. Returns the last cycle that it changed, or LONG_AGO. */
  carry(words: Table<u32>, start: i64, end: i64): i64 {
    let changedAt = LONG_AGO;
    for (let cycle = max(start, this.busyFrom); cycle < end; cycle = max(cycle + 1, this.busyFrom)) {
      const sent = words.at(i32(cycle - start));
      const sampled = this.take(sent, cycle);
      if (sampled === sent) continue;
      words.put(i32(cycle - start), sampled);
      changedAt = cycle;
    }
    return changedAt;
  }

  marginPs(lane: i32, now: i64): f64 {
    return this.data.marginPs(lane, max(now - 1, 0) - (max(now - 1, 0) % this.updateCycles));
  }

  @inline private take(word: u32, cycle: i64): u32 {
    if (cycle >= min(this.reviewAt, this.aligner.stepEndsAt)) this.catchUp(cycle);
    this.lanes.push(cycle, word);
    this.aligner.take(word, cycle);
    if (this.tracker.awaited) {
      this.tracker.take(word ^ this.lanes.wordAt(cycle - 1));
      this.plan();
    }
    return this.isGarbling ? this.data.sampleAtOnce(cycle) : word;
  }

  private review(now: i64): void {
    const cycle = now - (now % this.updateCycles);
    if (this.isTracking) this.tracker.update(cycle);
    this.data.aim(cycle);
    this.isGarbling = !this.data.isFaithful;
    let safeCycles = this.tracker.isAtWork ? 0 : f64(NEVER);
    for (let lane = 0; lane < LANES; lane++) {
      const margin = this.data.marginPs(lane, cycle);
      if (margin < 0) this.outsideAt.put(lane, min(this.outsideAt.at(lane), now));
      const slack = this.isGarbling ? 0 : margin - (this.isTracking ? this.tracker.probePs : 0);
      safeCycles = min(safeCycles, this.lanes.cyclesToDrift(lane, max(slack, 0)));
    }
    this.reviewAt = min(cycle + (i64(safeCycles) / this.updateCycles + 1) * this.updateCycles, NEVER);
  }

  private plan(): void {
    if (this.isGarbling || this.tracker.awaited || this.aligner.phase !== AlignPhase.Idle) this.busyFrom = 0;
    // A lane that leaves its eye at the next review will give bits of the words before.
    else this.busyFrom = this.reviewAt === NEVER ? NEVER : this.reviewAt - HISTORY_WORDS;
  }
}
