import { LANES, TAPS } from '../abi/phy';
import { Arena } from '../base/arena';
import { Table } from '../base/table';
import { ALL_LANES, Lanes } from './lanes';
import { Sampler } from './sampler';

/** Finds eyes as the hardware does: a delay is good if a second sampler, a few taps further on, always agrees. */
@unmanaged
export class EyeScan {
  /** The lanes that have had an edge since `clear`. */
  everToggled: u32;
  private master: Sampler;
  private slave: Sampler;
  private offset: i32;
  /** For each lane, a bit for each position that passed. */
  private passed: Table<u32>;
  private ones: u32;
  private zeros: u32;
  private differed: u32;

  static create(lanes: Lanes, offset: i32): EyeScan {
    const scan = Arena.make<EyeScan>();
    scan.master = Sampler.create(lanes);
    scan.slave = Sampler.create(lanes);
    scan.offset = offset;
    scan.passed = Table.make<u32>(LANES);
    return scan;
  }

  /** The longest run of ones, as a mask. Of equal runs, the lowest. */
  static widest(bits: u32): u32 {
    let best: u32 = 0;
    for (let left = bits; left; left ^= EyeScan.lowest(left))
      if (popcnt(EyeScan.lowest(left)) > popcnt(best)) best = EyeScan.lowest(left);
    return best;
  }

  private static lowest(bits: u32): u32 {
    return bits & ~(bits + (bits & -bits));
  }

  clear(): void {
    this.passed.fill(LANES, 0);
    this.everToggled = 0;
  }

  begin(tap: i32, clockPs: f64, cycle: i64): void {
    this.master.taps.fill(LANES, tap);
    this.slave.taps.fill(LANES, tap + this.offset);
    this.master.clockPs = this.slave.clockPs = clockPs;
    this.master.aim(cycle);
    this.slave.aim(cycle);
    this.ones = this.zeros = 0;
    // The slave's delay line is no longer than the master's.
    this.differed = tap + this.offset < TAPS ? 0 : ALL_LANES;
  }

  @inline take(cycle: i64): void {
    const word = this.master.sample(cycle);
    this.differed |= word ^ this.slave.sample(cycle);
    this.ones |= word;
    this.zeros |= ~word;
  }

  /** A lane that never changed has proved nothing. */
  record(position: i32): void {
    const toggled = this.ones & this.zeros;
    this.everToggled |= toggled;
    for (let good = toggled & ~this.differed; good; good &= good - 1)
      this.passed.add(ctz(good), 1 << position);
  }

  goodFor(lane: i32): u32 {
    return this.passed.at(lane);
  }

  get goodForAll(): u32 {
    let common = u32.MAX_VALUE;
    for (let lane = 0; lane < LANES; lane++) common &= this.passed.at(lane);
    return common;
  }

  /** The middle of the widest eye or, with `preferLow`, of the first that is half as wide. -1 if there is none. */
  bestTap(lane: i32, preferLow: bool): i32 {
    let left = this.passed.at(lane);
    if (left === 0) return -1;
    let eye = EyeScan.widest(left);
    if (preferLow) {
      while (popcnt(EyeScan.lowest(left)) * 2 < popcnt(eye)) left ^= EyeScan.lowest(left);
      eye = EyeScan.lowest(left);
    }
    return i32(ctz(eye)) + ((i32(popcnt(eye)) - 1 + this.offset) >> 1);
  }
}
