import { Counter } from '../abi/counters';
import { BLOCK_CYCLES } from '../abi/limits';
import { Arena } from '../base/arena';
import { LONG_AGO } from '../base/clock';
import { Table } from '../base/table';
import { Phy } from '../phy/phy';
import { Block } from '../wire/block';
import { Disturbances } from './disturbances';
import { LineFaults } from './line-faults';

/** The 17 lines between a Source and a Sink. A block that nothing touches passes at no cost. */
@unmanaged
export class DataLines {
  /** The last cycle in which a fault, or a lane outside its eye, changed a word. */
  damagedAt: i64;
  faults: LineFaults;
  /** When faults changed words. */
  changedWords: Disturbances;
  /** Null while alignment is ideal. */
  phy: Phy | null;
  /** While `tracing`, the last block as it was at the Sink's pins. */
  pins: Table<u32>;
  tracing: bool;
  /** If set, the next words at the Sink's pins come from here and not from the Source. */
  outside: Table<u32> | null;
  private disturbances: Disturbances;
  private sourceMask: u32;
  private sinkMask: u32;

  static create(sourceMask: u32, sinkMask: u32, disturbances: Disturbances): DataLines {
    const lines = Arena.make<DataLines>();
    lines.damagedAt = LONG_AGO;
    lines.faults = LineFaults.create(Counter.BitErrors);
    lines.pins = Table.makeScratch<u32>(BLOCK_CYCLES);
    lines.disturbances = disturbances;
    lines.changedWords = Disturbances.create(i32(disturbances.reach));
    lines.sourceMask = sourceMask;
    lines.sinkMask = sinkMask;
    return lines;
  }

  /** The first cycle from `now` on in which the Sink may see another word than the Source sent. */
  @inline cleanUntil(now: i64): i64 {
    if (this.sourceMask !== this.sinkMask || this.outside) return now;
    const phy = this.phy;
    return phy ? min(this.faults.nextHit, max(phy.busyFrom, now)) : this.faults.nextHit;
  }

  @inline carry(block: Block, start: i64, end: i64): void {
    const clean = this.cleanUntil(start) >= end;
    if (!clean || this.tracing) this.carryWordByWord(block, start, end, clean);
  }

  private carryWordByWord(block: Block, start: i64, end: i64, clean: bool): void {
    const cycles = i32(end - start);
    block.expand(this.pins);
    this.invert(this.sourceMask, cycles);
    if (clean) return;
    const outside = changetype<usize>(this.outside);
    if (outside) {
      memory.copy(changetype<usize>(this.pins), outside, cycles << 2);
      this.outside = changetype<Table<u32>>(outside + (cycles << 2));
    }
    while (this.faults.nextHit < end) {
      const cycle = this.faults.nextHit;
      const word = this.pins.at(i32(cycle - start));
      const damaged = this.faults.damage(word);
      if (damaged === word) continue;
      this.pins.put(i32(cycle - start), damaged);
      this.damagedAt = cycle;
      this.changedWords.note(cycle, cycle);
      if (this.faults.isRecorded) this.disturbances.note(cycle, cycle);
    }
    this.invert(this.sinkMask, cycles);
    const phy = this.phy;
    if (phy) this.damagedAt = max(this.damagedAt, phy.carry(this.pins, start, end));
    block.pack(this.pins, cycles);
    this.invert(this.sinkMask, cycles);
  }

  private invert(mask: u32, cycles: i32): void {
    if (mask) for (let i = 0; i < cycles; i++) this.pins.put(i, this.pins.at(i) ^ mask);
  }
}
