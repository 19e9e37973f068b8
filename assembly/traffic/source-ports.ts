import { Counter } from '../abi/counters';
import { MAX_CHANNELS } from '../abi/limits';
import { PortCounter, PortSetting, PortState } from '../abi/ports';
import { Event } from '../abi/reports';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { counters } from '../base/journal';
import { Settings } from '../base/settings';
import { Table } from '../base/table';
import { Agenda } from '../ports/agenda';
import { excuses } from '../ports/excuses';
import { Port } from '../ports/port';
import { Packet } from './packet';
import { MIN_CHARGE_BYTES, sendQueues } from './send-queues';
import { Stream } from './stream';

/** A line that feeds a send queue. Each packet on it knows already when it will arrive: that is its `sentAt`. */
@unmanaged
export class SourcePort extends Port {
  private lastOverrunAt: i64;
  /** What over-runs may still drop with a fault's excuse, and what they may after each fault. */
  private excusedBytes: i64;
  private heldBytes: i64;
  /** The saturated stream that feeds it. */
  feeder: Stream | null;
  private first: Packet | null;
  private last: Packet | null;
  private chargedBytes: i32;
  private limitBytes: i32;

  static create(settings: Settings): SourcePort {
    const port = Arena.make<SourcePort>();
    port.setUp(settings);
    port.limitBytes = settings.int(PortSetting.BacklogBytes);
    port.heldBytes = settings.int(PortSetting.HeldBytes);
    return port;
  }

  get state(): PortState {
    return this.first ? PortState.Sending : PortState.Idle;
  }

  @inline isFreeBefore(cycle: i64): bool {
    return this.at < cycle;
  }

  @inline hasRoom(size: i32): bool {
    return this.chargedBytes === 0 || max(size, MIN_CHARGE_BYTES) <= this.limitBytes - this.chargedBytes;
  }

  /** Puts a packet on the line, to begin no sooner than cycle `now`. */
  @inline carry(packet: Packet, now: i64): void {
    this.idleUntil(now);
    this.book(packet.size);
    packet.sentAt = this.freeAt;
    this.book(this.overhead);
    this.chargedBytes += max(packet.size, MIN_CHARGE_BYTES);
    if (this.first) changetype<Packet>(this.last).next = packet;
    else this.first = packet;
    this.last = packet;
  }

  @inline get nextArrivalAt(): i64 {
    const first = this.first;
    return first ? first.sentAt : NEVER;
  }

  /** Moves the first packet from the line to the send queue, or drops it. Returns whether it was a generated one. */
  @inline deliver(): bool {
    const packet = changetype<Packet>(this.first);
    const isGenerated = !packet.ownsData;
    const queue = sendQueues.at(this.channel);
    this.first = packet.next;
    this.chargedBytes -= max(packet.size, MIN_CHARGE_BYTES);
    packet.next = null;
    if (sendQueues.hasRoom(this.channel, packet.size)) sendQueues.push(packet);
    else this.overrun(packet);
    if (queue.chargedBytes > this.counters.at(PortCounter.QueuePeak))
      this.counters.put(PortCounter.QueuePeak, queue.chargedBytes);
    return isGenerated;
  }

  /** A fault can leave a backlog that never clears. That explains the later loss of as much as the channel can hold. */
  private overrun(packet: Packet): void {
    const at = packet.sentAt;
    if (excuses.coverOverrun(this.channel, this.lastOverrunAt - this.graceCycles, at))
      this.excusedBytes = this.heldBytes;
    this.countMiss(Event.Overrun, Counter.Overruns, at, this.excusedBytes > 0);
    this.excusedBytes -= packet.size;
    this.lastOverrunAt = at;
    counters.add(Counter.OverrunBytes, packet.size);
    packet.release();
  }
}

const PORTS = changetype<Table<usize>>(memory.data(MAX_CHANNELS * 4, 4));

@unmanaged
export class SourcePorts {
  /** Null on a link without any. */
  private agenda: Agenda | null;

  add(settings: Settings): void {
    const port = SourcePort.create(settings);
    PORTS.put(port.channel, changetype<usize>(port));
    if (!this.agenda) this.agenda = Agenda.create(sendQueues.channels);
  }

  @inline of(channel: i32): SourcePort | null {
    return changetype<SourcePort | null>(PORTS.at(channel));
  }

  /** NEVER if no line carries a packet. */
  @inline get nextArrivalAt(): i64 {
    const agenda = this.agenda;
    return agenda ? agenda.firstAt : NEVER;
  }

  /** The port of that arrival. */
  @inline get soonest(): SourcePort {
    return changetype<SourcePort>(PORTS.at(changetype<Agenda>(this.agenda).firstChannel));
  }

  /** Call after a port's `carry` or `deliver`. */
  @inline review(port: SourcePort): void {
    changetype<Agenda>(this.agenda).set(port.channel, port.nextArrivalAt);
  }
}

export const sourcePorts = changetype<SourcePorts>(memory.data(offsetof<SourcePorts>(), 8));
