import { Counter } from '../abi/counters';
import { SENDER_DELAY_CLOCKS } from '../abi/limits';
import { Status } from '../abi/reports';
import { CoreSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { LONG_AGO, NEVER } from '../base/clock';
import { Settings } from '../base/settings';
import { Table } from '../base/table';
import { Disturbances } from '../faults/disturbances';
import { LineFaults } from '../faults/line-faults';
import { spills } from '../faults/spills';
import { VECTOR_BYTES } from '../wire/packing';
import { Calendar } from './calendar';
import { StatusChanges } from './changes';
import { OutsideStatus } from './outside-status';
import { StatusReceiver, Taken } from './receiver';
import { SenderMode, StatusSender } from './sender';

const RING_SYMBOLS = 256;
const BATCH_SYMBOLS = 128;
/** Damaged symbols this close together are logged as one stretch. */
const DAMAGE_GAP_CYCLES = 1024;

/**
 * A sender and a receiver, joined by a delay line. Its three cursors count status clock edges.
 *
 * Once two frames have passed with nothing changing, the bus only repeats itself, and it is left asleep. Whoever
 * is about to change an input calls `wake`, which passes the whole frames in constant time.
 */
@unmanaged
export class StatusBus {
  /** The cycle in which the receiver gained or lost frame. It goes no further until `acknowledge`. */
  frameChangeAt: i64;
  /** The last cycle in which a line fault changed a symbol or the receiver found an error. */
  troubleAt: i64;
  /** The receiver's edge after the last symbol that a line fault changed. */
  private changedUntil: i64;
  private made: i64;
  private faulted: i64;
  private taken: i64;
  /** Edges slept through, which the ring's indices leave out. */
  private slept: i64;
  /** The receiver's edge from which everything repeats. */
  private steadyFrom: i64;
  /** The receiver's edge that brings the first symbol to have come since the Source's reset. */
  private heardFrom: i64;
  sender: StatusSender;
  receiver: StatusReceiver;
  changes: StatusChanges;
  /** Null unless the bus is cut. */
  outside: OutsideStatus | null;
  faults: LineFaults;
  /** When line faults changed symbols. */
  damage: Disturbances;
  /** log2 of the cycles in a status clock. */
  clockShift: i32;
  /** A change at the Sink reaches the Source's user no sooner than this many cycles later. */
  lookahead: i32;
  private ring: Table<u8>;
  /** For each symbol of the ring, whether a line fault turned it into a larger grant. */
  private isInflated: Table<u8>;
  /** A channel's status can then change in every frame, with no input changing. */
  private calendarsDiffer: bool;

  static create(source: Settings, sink: Settings): StatusBus {
    const bus = Arena.make<StatusBus>();
    bus.sender = StatusSender.create(Calendar.create(sink));
    bus.receiver = StatusReceiver.create(source);
    bus.calendarsDiffer = !bus.sender.calendar.equals(bus.receiver.calendar);
    bus.changes = StatusChanges.create();
    bus.faults = LineFaults.create(Counter.StatusBitErrors);
    bus.damage = Disturbances.create(DAMAGE_GAP_CYCLES);
    bus.clockShift = ctz(sink.int(CoreSetting.StatusCycles));
    bus.lookahead = (SENDER_DELAY_CLOCKS + bus.receiver.delayClocks) << bus.clockShift;
    bus.ring = Table.make<u8>(RING_SYMBOLS + VECTOR_BYTES);
    bus.ring.fill(RING_SYMBOLS, u8(Status.Framing));
    bus.isInflated = Table.make<u8>(RING_SYMBOLS);
    bus.frameChangeAt = NEVER;
    bus.troubleAt = LONG_AGO;
    return bus;
  }

  /** The first edge in `cycle` or after it. */
  @inline edgeAt(cycle: i64): i64 {
    return (cycle + (1 << this.clockShift) - 1) >> this.clockShift;
  }

  @inline get isSteady(): bool {
    return this.taken >= this.steadyFrom && this.receiver.inFrame;
  }

  /** The first cycle with a symbol that a line fault will hit. */
  @inline get nextFaultAt(): i64 {
    return min(this.faults.nextHit, NEVER >> this.clockShift) << this.clockShift;
  }

  /** Cycles in which any trouble has shown all its effects, if the two ends agree on the frame. */
  get settlingCycles(): i64 {
    const symbols = this.sender.calendar.frameSymbols;
    if (symbols !== this.receiver.calendar.frameSymbols) return NEVER;
    return ((2 * symbols) << this.clockShift) + this.lookahead;
  }

  /**
   * Runs the receiver up to `end`, or to a change of frame, and returns that cycle. The sender's inputs must be
   * final up to `end - lookahead`.
   */
  @inline advance(now: i64, end: i64): i64 {
    if (this.isSteady && this.nextFaultAt >= end) return min(end, this.frameChangeAt);
    this.sleepUntil(this.edgeAt(now));
    this.pump(this.edgeAt(end));
    return min(end, this.frameChangeAt);
  }

  acknowledge(): void {
    this.frameChangeAt = NEVER;
  }

  /** Brings the sender up to `now`, since an input of either end is about to change. */
  wake(now: i64): void {
    this.catchUp(now);
    this.unsettle(this.edgeAt(now));
  }

  setSenderMode(mode: SenderMode, now: i64): void {
    this.wake(now);
    this.sender.mode = mode;
  }

  /** The Sink's Reset_n falls, which empties its pipeline and cancels a DIP-2 error request. */
  resetSender(now: i64): void {
    this.wake(now);
    this.sender.dip2ErrorRequested = false;
    for (let i = 0; i < SENDER_DELAY_CLOCKS; i++)
      this.ring.put(this.indexOf(this.made + i), u8(Status.Framing));
  }

  /** The Source's Reset_n rises, with nothing in its pipeline. */
  releaseReceiver(now: i64): void {
    this.wake(now);
    this.receiver.setEnabled(true, now);
    this.heardFrom = this.edgeAt(now) + this.receiver.delayClocks;
  }

  /** The symbol that was on the lines in the cycle before `now`. */
  symbolBefore(now: i64): u32 {
    const edge = this.edgeAt(now);
    this.catchUp(now);
    this.applyFaults(edge);
    return this.ring.at(this.indexOf(edge - 1));
  }

  /** Parts the sender from the receiver, which from now on hears `outside`. A bus that is cut never sleeps. */
  cut(): void {
    this.outside = OutsideStatus.create(this.faults, this.damage, this.clockShift);
    this.steadyFrom = NEVER;
  }

  /** On a bus that is cut: what the sender puts on the lines at this edge, if its inputs stay as they are. */
  symbolAt(edge: i64): u32 {
    this.make(edge + 1 - SENDER_DELAY_CLOCKS);
    return this.ring.at(this.indexOf(edge));
  }

  /** Does what sleep has put off, up to `now`. */
  catchUp(now: i64): void {
    const edge = this.edgeAt(now);
    this.sleepUntil(edge);
    this.pump(edge);
    this.make(edge);
  }

  private unsettle(edge: i64): void {
    const from = max(edge, this.taken) + (this.settlingCycles >> this.clockShift);
    this.steadyFrom = max(this.steadyFrom, from);
  }

  private sleepUntil(edge: i64): void {
    if (!this.isSteady) return;
    const frame = this.receiver.calendar.frameSymbols;
    const behind = min(edge, this.faults.nextHit) - max(max(this.made, this.faulted), this.taken);
    if (behind < frame) return;
    const edges = behind - (behind % frame);
    this.made += edges;
    this.faulted += edges;
    this.taken += edges;
    this.slept += edges;
  }

  @inline private indexOf(edge: i64): i32 {
    return i32(edge - this.slept) & (RING_SYMBOLS - 1);
  }

  private pump(end: i64): void {
    const outside = this.outside;
    if (outside) {
      if (this.frameChangeAt === NEVER)
        this.frameChangeAt = outside.deliver(this.receiver, this.changes, this.heardFrom, end);
      return;
    }
    const delay = this.receiver.delayClocks;
    while (this.taken < end && this.frameChangeAt === NEVER) {
      const batchEnd = min(end, this.taken + BATCH_SYMBOLS);
      this.make(batchEnd - delay - SENDER_DELAY_CLOCKS);
      this.applyFaults(batchEnd - delay);
      this.take(batchEnd);
    }
  }

  private make(end: i64): void {
    const sender = this.sender;
    const ring = changetype<usize>(this.ring);
    let index = this.indexOf(this.made + SENDER_DELAY_CLOCKS);
    for (let left = i32(end - this.made); left > 0; ) {
      const count = sender.make(ring + index, min(left, RING_SYMBOLS - index));
      index = (index + count) & (RING_SYMBOLS - 1);
      left -= count;
    }
    this.made = max(this.made, end);
  }

  private applyFaults(end: i64): void {
    while (this.faults.nextHit < end) {
      const edge = this.faults.nextHit;
      const symbol: u32 = this.ring.at(this.indexOf(edge));
      const damaged = this.faults.damage(symbol);
      if (damaged === symbol) continue;
      this.ring.put(this.indexOf(edge), u8(damaged));
      this.damage.note(edge << this.clockShift, edge << this.clockShift);
      this.isInflated.put(this.indexOf(edge), u8(damaged < min<u32>(symbol, Status.Satisfied)));
      this.changedUntil = edge + this.receiver.delayClocks + 1;
      this.noteTrouble(edge);
    }
    this.faulted = max(this.faulted, end);
  }

  private take(end: i64): void {
    const receiver = this.receiver;
    const ring = this.ring;
    const shift = this.clockShift;
    const pushed = this.changes.pushed;
    let edge = this.taken;
    for (; edge < end; edge++) {
      const index = this.indexOf(edge - receiver.delayClocks);
      const isNearFault = edge < this.changedUntil;
      const count = receiver.takeRun(
        changetype<usize>(ring) + index,
        isNearFault ? 0 : min(i32(end - edge), RING_SYMBOLS - index),
      );
      if (count > 0) {
        edge += count - 1;
        continue;
      }
      const symbol: u32 = edge < this.heardFrom ? Status.Framing : ring.at(index);
      const outcome = receiver.take(symbol, edge << shift);
      if (isNearFault) this.reviewGrant(index, outcome >= 0);
      if (outcome >= 0) {
        if (receiver.statusChanged) this.changes.push(edge << shift, outcome, symbol);
      } else if (outcome !== Taken.Nothing) {
        this.noteTrouble(edge);
        if (outcome === Taken.Error) continue;
        this.frameChangeAt = edge++ << shift;
        break;
      }
    }
    this.taken = edge;
    if (this.calendarsDiffer && this.changes.pushed !== pushed) this.unsettle(edge);
  }

  /** A changed symbol grants false credit only if the receiver stores it as a channel's status. */
  private reviewGrant(index: i32, isStored: bool): void {
    if (isStored && this.isInflated.at(index)) spills.noteFalseGrant();
    this.isInflated.put(index, 0);
  }

  private noteTrouble(edge: i64): void {
    this.troubleAt = max(this.troubleAt, edge << this.clockShift);
    this.unsettle(edge);
  }
}
