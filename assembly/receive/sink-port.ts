import { Counter } from '../abi/counters';
import { MAX_ARRIVAL_BYTES } from '../abi/limits';
import { PortCounter, PortSetting, PortState } from '../abi/ports';
import { Event, Flag } from '../abi/reports';
import { Arena, Pool } from '../base/arena';
import { NEVER } from '../base/clock';
import { Settings } from '../base/settings';
import { excuses } from '../ports/excuses';
import { Port, UNITS_PER_BYTE } from '../ports/port';
import { latencies } from './latencies';
import { Parcels } from './parcels';

const UNKNOWN: i64 = -1;

/** A packet in a port's queue, as far as it has come. */
@unmanaged
class Queued {
  /** UNKNOWN unless the checker has found it intact. */
  sentAt: i64;
  next: Queued | null;
  bytes: i32;
  isWhole: bool;
}

/**
 * A line that empties a receive queue, a packet at a time. It books the line for all that it has of the packet under
 * way, and does nothing more until someone asks about a time after `dueAt`.
 */
@unmanaged
export class SinkPort extends Port {
  /** The next cycle in which it starts a packet, ends one or runs dry, if nothing more comes. */
  dueAt: i64;
  /** The cycle after the one in which the last packet left. */
  doneAt: i64;
  /** Its state is that at the start of this cycle, or of any later one up to `dueAt`. */
  now: i64;
  /** When the line became free after the last packet, and the cycles for which it has since had nothing to send. */
  private gapAt: i64;
  private gapCycles: i64;
  /** The bytes of the packets that it has not started, in units. */
  private waiting: f64;
  /** Null unless the host wants the packets. */
  parcels: Parcels | null;
  private first: Queued | null;
  private last: Queued | null;
  private startBytes: i32;
  private highWatermark: i32;
  private isSending: bool;
  private isHeld: bool;
  private isDry: bool;
  private hasUnderrun: bool;
  private isSaturated: bool;

  static create(settings: Settings): SinkPort {
    const port = Arena.make<SinkPort>();
    port.setUp(settings);
    port.startBytes = settings.int(PortSetting.StartBytes);
    port.highWatermark = settings.int(PortSetting.HighWatermark);
    port.isSaturated = settings.flag(PortSetting.IsSaturated);
    port.dueAt = NEVER;
    port.gapAt = UNKNOWN;
    return port;
  }

  get state(): PortState {
    if (this.isSending) return this.isDry ? PortState.Dry : PortState.Sending;
    return this.isHeld ? PortState.Held : PortState.Idle;
  }

  /** It has sent all that it can. What is left is at most a packet whose end has not come. */
  get isDone(): bool {
    return this.dueAt === NEVER && (this.isSending || !this.isReady);
  }

  /** In units, at the start of a cycle from `now` to `dueAt`. */
  @inline levelAt(cycle: i64): f64 {
    const unsent = f64(this.at - cycle) * this.rate + this.phase;
    return this.isSending && unsent > 0 ? this.waiting + unsent : this.waiting;
  }

  /** The first cycle that starts with the level at most this, as far as can be told before `dueAt`. */
  fallsToAt(level: f64): i64 {
    if (!this.isSending || this.waiting > level) return NEVER;
    return this.at + i64(Math.ceil((this.waiting + this.phase - level) / this.rate));
  }

  /** Does what was due before cycle `now`. */
  @inline catchUp(now: i64): void {
    if (this.dueAt < now) this.actUntil(now);
  }

  /** A piece joins the queue in cycle `now`. It is cut into packets just as the assembler cuts it. Returns the new level. */
  @inline add(bytes: i32, flags: i32, now: i64): f64 {
    this.prepare(now);
    const level = this.levelAt(now);
    this.watchLevel(i64(level * (1 / UNITS_PER_BYTE)), bytes);
    let packet = this.open;
    if (packet && (flags & Flag.Sop || packet.bytes + bytes > MAX_ARRIVAL_BYTES)) {
      packet.isWhole = true;
      packet = null;
    }
    if (!packet) packet = this.append();
    packet.bytes += bytes;
    packet.isWhole = (flags & Flag.Eop) !== 0;
    if (this.isSending && packet === this.first) this.extend(bytes, now);
    else this.waiting += f64(bytes) * UNITS_PER_BYTE;
    this.plan();
    return level + f64(bytes) * UNITS_PER_BYTE;
  }

  /** The packet that has just become whole is intact. */
  @inline noteSentAt(sentAt: i64): void {
    changetype<Queued>(this.last).sentAt = sentAt;
  }

  hold(isHeld: bool, now: i64): void {
    if (isHeld === this.isHeld) return;
    this.prepare(now);
    this.isHeld = isHeld;
    this.plan();
  }

  /** Ends a run: what is still queued counts as leaving now. */
  flush(now: i64): void {
    while (this.first) this.handOver(now);
    this.waiting = 0;
    this.plan();
  }

  @inline private get open(): Queued | null {
    const last = this.last;
    return last && !last.isWhole ? last : null;
  }

  @inline private get isReady(): bool {
    const first = this.first;
    return first !== null && (first.isWhole || first.bytes >= this.startBytes);
  }

  /** Brings the line up to the start of cycle `now`, since something is about to change. */
  @inline private prepare(now: i64): void {
    this.catchUp(now);
    this.now = now;
    const idle = this.idleUntil(now);
    if (this.isSending || !this.isHeld) this.gapCycles += idle;
  }

  /** A saturated link starts with every queue empty. The time lost until this one has filled is no fault of the settings. */
  @inline private watchLevel(level: i64, bytes: i32): void {
    const counters = this.counters;
    const trough = counters.at(PortCounter.QueueTrough);
    if (trough >= 0) counters.put(PortCounter.QueueTrough, min(trough, level));
    else if (level + bytes >= this.highWatermark) {
      counters.put(PortCounter.QueueTrough, level + bytes);
      if (!this.isSaturated) return;
      counters.put(PortCounter.LostCycles, 0);
      this.gapCycles = 0;
    }
  }

  @inline private append(): Queued {
    const packet = changetype<Queued>(Pool.take(offsetof<Queued>()));
    const last = this.last;
    packet.sentAt = UNKNOWN;
    packet.next = null;
    packet.bytes = 0;
    if (last) last.next = packet;
    else this.first = packet;
    this.last = packet;
    return packet;
  }

  private extend(bytes: i32, now: i64): void {
    const lead = i64((this.levelAt(now) - this.waiting) / UNITS_PER_BYTE);
    if (u64(lead) < u64(this.counters.at(PortCounter.LeastLead)))
      this.counters.put(PortCounter.LeastLead, lead);
    this.isDry = false;
    this.book(bytes);
  }

  @inline private plan(): void {
    if (!this.isSending) this.dueAt = this.isReady && !this.isHeld ? this.at : NEVER;
    else if (changetype<Queued>(this.first).isWhole) this.dueAt = max(this.freeAt - 1, this.now);
    else this.dueAt = this.isDry ? NEVER : this.at;
  }

  private actUntil(now: i64): void {
    do {
      const packet = changetype<Queued>(this.first);
      this.now = this.dueAt;
      if (!this.isSending) this.start(packet);
      else if (packet.isWhole) this.finish(packet);
      else this.runDry();
      this.plan();
    } while (this.dueAt < now);
    this.now++;
  }

  @inline private start(packet: Queued): void {
    this.isSending = true;
    this.waiting -= f64(packet.bytes) * UNITS_PER_BYTE;
    this.book(packet.bytes);
  }

  @inline private finish(packet: Queued): void {
    const wasWaiting = this.isSaturated ? this.gapAt !== UNKNOWN : packet.sentAt <= this.gapAt;
    if (wasWaiting && packet.sentAt !== UNKNOWN) this.counters.add(PortCounter.LostCycles, this.gapCycles);
    this.handOver(this.now);
    this.book(this.overhead);
    this.doneAt = this.now + 1;
    this.gapAt = this.at;
    this.gapCycles = 0;
  }

  @inline private handOver(leftAt: i64): void {
    const packet = changetype<Queued>(this.first);
    const parcels = this.parcels;
    if (packet.sentAt !== UNKNOWN) latencies.record(this.channel, leftAt - packet.sentAt);
    if (parcels) parcels.handOver(leftAt, this.hasUnderrun);
    this.first = packet.next;
    if (!packet.next) this.last = null;
    Pool.give(changetype<usize>(packet), offsetof<Queued>());
    this.isSending = this.isDry = this.hasUnderrun = false;
  }

  private runDry(): void {
    const at = this.at;
    this.isDry = true;
    if (this.hasUnderrun) return;
    this.hasUnderrun = true;
    this.countMiss(Event.Underrun, Counter.Underruns, at, excuses.coverUnderrun(at - this.graceCycles, at));
  }
}
