import { LANES, TAP_PS, TAPS } from '../abi/phy';
import { Arena } from '../base/arena';
import { Lanes } from './lanes';
import { Sampler } from './sampler';

/** Continuous alignment: a lane moves one tap when a probe on one side of its sampling point leaves the eye. */
@unmanaged
export class Tracker {
  /** How far to either side the probes look. */
  probePs: f64;
  /** SnkCDPAHalt. */
  halted: bool;
  /** Lanes with one probe outside, which only an edge in the data can reveal. */
  awaited: u32;
  private revealed: u32;
  private tooLate: u32;
  private lanes: Lanes;
  private data: Sampler;

  static create(lanes: Lanes, data: Sampler, offset: i32): Tracker {
    const tracker = Arena.make<Tracker>();
    tracker.lanes = lanes;
    tracker.data = data;
    tracker.probePs = f64(offset * TAP_PS);
    return tracker;
  }

  clear(): void {
    this.awaited = this.revealed = this.tooLate = 0;
  }

  @inline take(edges: u32): void {
    this.revealed |= this.awaited & edges;
    this.awaited &= ~edges;
  }

  /** Acts on what the last interval revealed, and places the probes for the next. */
  update(cycle: i64): void {
    const lanes = this.lanes;
    const taps = this.data.taps;
    for (let moving = this.halted ? 0 : this.revealed; moving; moving &= moving - 1)
      taps.add(ctz(moving), this.tooLate & moving & -moving ? -1 : 1);
    this.clear();
    const reach = lanes.halfEyePs - this.probePs;
    for (let lane = 0; lane < LANES; lane++) {
      const lateness = this.data.latenessPs(lane, cycle);
      const offCentre = lateness - f64(lanes.wordsIn(lateness)) * lanes.bitPs;
      const isLate = offCentre > reach;
      if (isLate === offCentre < -reach || taps.at(lane) === (isLate ? 0 : TAPS - 1)) continue;
      this.awaited |= 1 << lane;
      if (isLate) this.tooLate |= 1 << lane;
    }
  }

  get isAtWork(): bool {
    return (this.awaited | this.revealed) !== 0;
  }
}
