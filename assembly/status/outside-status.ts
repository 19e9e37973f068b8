import { Status } from '../abi/reports';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { Table } from '../base/table';
import { Disturbances } from '../faults/disturbances';
import { LineFaults } from '../faults/line-faults';
import { StatusChanges } from './changes';
import { StatusReceiver, Taken } from './receiver';

/** More symbols than two blocks of a co-simulation can bring, as a power of two. */
const CAPACITY = 1024;
/** No symbol of an edge this long ago is still to be sent or taken. */
const SETTLED_EDGES = 16;

/** The status lines of a link whose other end is someone else's design, and has a clock of its own. */
@unmanaged
export class OutsideStatus {
  /** Each is the edge at which the symbol was on the lines, times four, plus the symbol. */
  private entries: Table<i64>;
  private head: i32;
  private tail: i32;
  private clockShift: i32;
  private faults: LineFaults;
  private log: Disturbances;

  static create(faults: LineFaults, log: Disturbances, clockShift: i32): OutsideStatus {
    const outside = Arena.make<OutsideStatus>();
    outside.entries = Table.make<i64>(CAPACITY);
    outside.faults = faults;
    outside.log = log;
    outside.clockShift = clockShift;
    return outside;
  }

  add(symbol: u32, cycle: i64): void {
    this.entries.put(this.tail++ & (CAPACITY - 1), ((cycle >> this.clockShift) << 2) | symbol);
  }

  /** What the faults make of the symbol of this edge. Those of earlier edges are over. */
  damage(symbol: u32, edge: i64): u32 {
    while (this.faults.nextHit < edge) this.faults.damage(symbol);
    if (this.faults.nextHit > edge) return symbol;
    this.log.note(edge << this.clockShift, edge << this.clockShift);
    return this.faults.damage(symbol);
  }

  /** Runs the receiver up to edge `end`. Returns the cycle in which it gained or lost frame, at which it stops. */
  deliver(receiver: StatusReceiver, changes: StatusChanges, heardFrom: i64, end: i64): i64 {
    let lastAt: i64 = 0;
    while (this.head !== this.tail) {
      const entry = this.entries.at(this.head & (CAPACITY - 1));
      const edge = (entry >> 2) + receiver.delayClocks;
      if (edge >= end) break;
      this.head++;
      const symbol: u32 = edge < heardFrom ? Status.Framing : this.damage(u32(entry & 3), entry >> 2);
      const at = max(edge << this.clockShift, lastAt);
      const outcome = receiver.take(symbol, at);
      if (outcome === Taken.FrameChange) return edge << this.clockShift;
      if (outcome < 0 || symbol > u32(Status.Hungry)) continue;
      // The scheduler takes a status to repeat in step with the bus clock. This one counts once, so it is taken back.
      changes.push(at, outcome, symbol);
      changes.push(at + 1, outcome, Status.Satisfied);
      lastAt = at + 1;
    }
    this.damage(Status.Framing, end - SETTLED_EDGES);
    return NEVER;
  }
}
