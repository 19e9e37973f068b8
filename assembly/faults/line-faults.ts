import { Counter } from '../abi/counters';
import { MAX_FAULT_WORDS, MAX_LINE_FAULTS } from '../abi/limits';
import { FaultKind, FaultSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { counters } from '../base/journal';
import { Random } from '../base/random';
import { Settings } from '../base/settings';
import { Records, Table } from '../base/table';

/** One fault on a bus. A slot is a word of the data bus or a symbol of the status bus. */
@unmanaged
class LineFault {
  /** The next slot that it acts on. */
  hit: i64;
  start: i64;
  end: i64;
  /** Noise: the next bit to invert, counting masked bits from `start`. */
  bit: i64;
  logOfNoError: f64;
  kind: FaultKind;
  mask: u32;
  value: u32;
  unrecorded: bool;
  random: Random;
  words: Table<u32>;

  /** Draws the distance to the next error, so that the bits between cost nothing. */
  skipGoodBits(): void {
    const good = Math.floor(Math.log(this.random.unit()) / this.logOfNoError);
    this.bit += good >= 0 && good < f64(NEVER) ? i64(good) : NEVER;
    this.hit = this.bit >= NEVER ? NEVER : this.start + this.bit / popcnt(this.mask);
  }

  apply(lines: u32): u32 {
    const slot = this.hit;
    if (this.kind === FaultKind.Noise) return lines ^ this.noiseAt(slot);
    this.hit++;
    if (this.kind === FaultKind.Flip) return lines ^ this.mask;
    if (this.kind === FaultKind.Force) return (lines & ~this.mask) | (this.value & this.mask);
    return this.words.at(i32(slot - this.start));
  }

  private noiseAt(slot: i64): u32 {
    let inverted: u32 = 0;
    while (this.hit === slot) {
      let lines = this.mask;
      for (let below = this.bit % popcnt(this.mask); below > 0; below--) lines &= lines - 1;
      inverted |= lines & -lines;
      this.bit++;
      this.skipGoodBits();
    }
    return inverted;
  }
}

/** The faults in force on one bus. Nothing is spent on the slots before `nextHit`. */
@unmanaged
export class LineFaults {
  nextHit: i64;
  /** The last `damage` was the work of a fault that the checker may know of. */
  isRecorded: bool;
  private faults: Records<LineFault>;
  /** Indices into `faults`: those in force, in order of injection, then the spare ones. */
  private order: Table<u8>;
  private count: i32;
  private bitErrors: Counter;

  static create(bitErrors: Counter): LineFaults {
    const set = Arena.make<LineFaults>();
    set.nextHit = NEVER;
    set.bitErrors = bitErrors;
    set.faults = Records.make<LineFault>(MAX_LINE_FAULTS);
    set.order = Table.make<u8>(MAX_LINE_FAULTS);
    for (let i = 0; i < MAX_LINE_FAULTS; i++) set.order.put(i, u8(i));
    return set;
  }

  get isFull(): bool {
    return this.count === MAX_LINE_FAULTS;
  }

  /** The set must not be full. */
  add(settings: Settings, start: i64, end: i64): void {
    const fault = this.inForce(this.count++);
    if (changetype<usize>(fault.random) === 0) {
      fault.random = Random.create(0, 0);
      fault.words = Table.make<u32>(MAX_FAULT_WORDS);
    }
    fault.kind = settings.int(FaultSetting.Kind);
    fault.mask = settings.int(FaultSetting.Mask);
    fault.value = settings.int(FaultSetting.Value);
    fault.unrecorded = settings.flag(FaultSetting.Unrecorded);
    fault.start = start;
    fault.hit = fault.mask ? start : NEVER;
    fault.end = end;
    if (fault.kind === FaultKind.Words) {
      for (let i = 0; i < i32(end - start); i++) fault.words.put(i, settings.int(FaultSetting.Words + i));
      fault.hit = start;
    } else if (fault.kind === FaultKind.Noise && fault.mask) {
      fault.random.start(settings.int(FaultSetting.Seed), 0);
      fault.logOfNoError = Math.log(1 - settings.real(FaultSetting.Probability));
      fault.bit = 0;
      fault.skipGoodBits();
    }
    this.review();
  }

  endAll(slot: i64): void {
    for (let i = 0; i < this.count; i++) this.inForce(i).end = min(this.inForce(i).end, slot);
    this.review();
  }

  /** Takes the lines of slot `nextHit`, and returns what the faults make of them. */
  damage(lines: u32): u32 {
    let damaged = lines;
    this.isRecorded = false;
    for (let i = 0; i < this.count; i++) {
      const fault = this.inForce(i);
      if (fault.hit !== this.nextHit) continue;
      damaged = fault.apply(damaged);
      if (!fault.unrecorded) this.isRecorded = true;
    }
    if (this.isRecorded) counters.add(this.bitErrors, popcnt(damaged ^ lines));
    this.review();
    return damaged;
  }

  @inline private inForce(index: i32): LineFault {
    return this.faults.at(this.order.at(index));
  }

  /** Drops the faults that are spent, and finds the next hit. */
  private review(): void {
    let kept = 0;
    this.nextHit = NEVER;
    for (let i = 0; i < this.count; i++) {
      const fault = this.inForce(i);
      if (fault.hit >= min(fault.end, NEVER)) continue;
      this.nextHit = min(this.nextHit, fault.hit);
      const index = this.order.at(i);
      this.order.put(i, this.order.at(kept));
      this.order.put(kept++, index);
    }
    this.count = kept;
  }
}
