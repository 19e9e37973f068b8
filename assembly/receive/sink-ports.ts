import { MAX_CHANNELS } from '../abi/limits';
import { NEVER } from '../base/clock';
import { Settings } from '../base/settings';
import { Table } from '../base/table';
import { Agenda } from '../ports/agenda';
import { Deliveries } from './deliveries';
import { Parcels } from './parcels';
import { SinkPort } from './sink-port';

const BY_CHANNEL = changetype<Table<usize>>(memory.data(MAX_CHANNELS * 4, 4));
const LISTED = changetype<Table<usize>>(memory.data(MAX_CHANNELS * 4, 4));

/** A link's sink ports. Each keeps its own time, unless the host wants their packets: those come in order of time. */
@unmanaged
export class SinkPorts {
  count: i32;
  /** Null unless the host wants the packets. */
  private agenda: Agenda | null;

  add(settings: Settings, channels: i32, deliveries: Deliveries | null): SinkPort {
    const port = SinkPort.create(settings);
    BY_CHANNEL.put(port.channel, changetype<usize>(port));
    LISTED.put(this.count++, changetype<usize>(port));
    if (deliveries) port.parcels = Parcels.create(deliveries, port.channel);
    if (deliveries && !this.agenda) this.agenda = Agenda.create(channels);
    return port;
  }

  @inline of(channel: i32): SinkPort | null {
    return changetype<SinkPort | null>(BY_CHANNEL.at(channel));
  }

  /** Brings every port to the start of cycle `now`. */
  catchUp(now: i64): void {
    this.keepOrder(now);
    for (let i = 0; i < this.count; i++) this.listed(i).catchUp(now);
  }

  /** Call before anything happens in cycle `now` that must follow what the ports have sent earlier. */
  @inline keepOrder(now: i64): void {
    const agenda = this.agenda;
    if (agenda && agenda.firstAt < now) this.actInOrder(agenda, now);
  }

  /** Call after a change to a port. */
  @inline review(port: SinkPort): void {
    const agenda = this.agenda;
    if (agenda) agenda.set(port.channel, port.dueAt);
  }

  /** Gives the host a completed packet: now, or when it has left its channel's port. */
  @inline pass(
    deliveries: Deliveries,
    channel: i32,
    flags: i32,
    data: usize,
    bytes: i32,
    sentAt: i64,
    now: i64,
    tag: f64,
    intact: bool,
  ): void {
    const port = this.of(channel);
    if (port) changetype<Parcels>(port.parcels).keep(flags, data, bytes, sentAt, now, tag, intact);
    else deliveries.add(channel, flags, data, bytes, sentAt, now, tag, intact);
  }

  /** The first cycle from `from` on that starts with the port's level at most this; NEVER if none does before `end`. */
  waitForLevel(port: SinkPort, level: f64, from: i64, end: i64): i64 {
    for (let at = max(from, port.now); at < end; at = min(port.dueAt + 1, port.fallsToAt(level))) {
      this.keepOrder(at);
      port.catchUp(at);
      if (port.levelAt(at) <= level) return at;
    }
    return NEVER;
  }

  /** No port starts or ends a packet, or runs dry, in a cycle before this one, unless it is given more. */
  get dueAt(): i64 {
    const agenda = this.agenda;
    if (agenda) return agenda.firstAt;
    let at = NEVER;
    for (let i = 0; i < this.count; i++) at = min(at, this.listed(i).dueAt);
    return at;
  }

  flush(now: i64): void {
    for (let i = 0; i < this.count; i++) {
      this.listed(i).flush(now);
      this.review(this.listed(i));
    }
  }

  @inline private listed(index: i32): SinkPort {
    return changetype<SinkPort>(LISTED.at(index));
  }

  private actInOrder(agenda: Agenda, now: i64): void {
    do {
      const port = changetype<SinkPort>(this.of(agenda.firstChannel));
      port.catchUp(port.dueAt + 1);
      agenda.set(port.channel, port.dueAt);
    } while (agenda.firstAt < now);
  }
}

export const sinkPorts = changetype<SinkPorts>(memory.data(offsetof<SinkPorts>(), 8));
