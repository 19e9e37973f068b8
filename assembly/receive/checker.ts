import { ChannelCounter, Counter } from '../abi/counters';
import { counters } from '../base/journal';
import { Disturbances } from '../faults/disturbances';
import { Packet } from '../traffic/packet';
import { sendQueues } from '../traffic/send-queues';
import { Arrival, arrivals } from './arrival';
import { Blame } from './blame';
import { latencies } from './latencies';
import { Ledger } from './ledger';
import { sinkPorts } from './sink-ports';

/** Gives each packet sent exactly one outcome. */
@unmanaged
export class Checker {
  // Of the packet that `judge` last matched.
  sentAt: i64;
  tag: f64;
  identity: u32;
  blame: Blame;
  private ledger: Ledger;
  private disturbances: Disturbances;

  configure(log: Disturbances, changedWords: Disturbances, isLoopback: bool): void {
    this.ledger = Ledger.create();
    this.disturbances = log;
    this.blame = Blame.create(log, changedWords, isLoopback);
    latencies.configure(sendQueues.channels);
  }

  /** Such a packet must go through `judge`, which counts those that a fault would have excused. */
  @inline mayBeExposed(packet: Packet): bool {
    return packet.firstWordAt <= this.disturbances.horizon;
  }

  /** The channel's oldest packet has come intact, with no fault near it. */
  @inline deliverOldest(channel: i32, packet: Packet, now: i64): void {
    this.countDelivered(channel, packet, now);
    // A fault can end a packet early at the Sink and leave the bytes right, while the Source still has it.
    if (!packet.hasLeft) {
      packet.accounted = true;
      return;
    }
    sendQueues.at(channel).oldest = packet.next;
    packet.release();
  }

  /** Accounts for an arrival that was kept in a buffer. Returns whether it was delivered. */
  judge(arrival: Arrival, now: i64): bool {
    const ledger = this.ledger;
    const clean = arrival.flags === 0;
    const timely = ledger.findByTime(arrival);
    this.sentAt = -1;
    this.tag = 0;
    if (timely && clean && timely.equals(arrival.buffer, arrival.bytes))
      return this.settle(timely, arrival, true, now);

    // Bit errors can turn one short packet into another, so content is no proof of identity near a fault.
    if (clean && !(timely && this.blame.isExposed(timely, now))) {
      const late = ledger.reclaimLoss(arrival);
      if (late) return this.deliverLate(late, now);
      const same = ledger.findByContent(arrival, now);
      if (same) return this.settle(same, arrival, true, now);
      // A packet cut short begins as a generated one does, and is no copy.
      const isCut = timely
        ? timely.startsAs(arrival.buffer, arrival.bytes)
        : this.disturbances.touches(arrival.startedAt, arrival.startedAt);
      if (!isCut && ledger.wasGenerated(arrival)) return this.countApart(Counter.Duplicates, arrival, now);
    }
    return timely ? this.settle(timely, arrival, false, now) : this.countApart(Counter.Strays, arrival, now);
  }

  /** Counts every packet not yet accounted for as lost. Those that the Source side still holds stay listed. */
  writeOff(now: i64): void {
    for (let channel = 0; channel < sendQueues.channels; channel++) this.loseBefore(channel, null, now);
  }

  /** Is done with a packet that has been taken off its list: it is lost, unless it has an outcome already. */
  dismiss(packet: Packet, now: i64): void {
    if (packet.accounted) packet.release();
    else {
      this.lose(packet, now);
      this.ledger.rememberLoss(packet);
    }
  }

  @inline private countDelivered(channel: i32, packet: Packet, now: i64): void {
    const queue = sendQueues.at(channel);
    queue.count(ChannelCounter.PacketsDelivered, 1);
    queue.count(ChannelCounter.BytesDelivered, u32(packet.size));
    const port = sinkPorts.of(channel);
    if (port) port.noteSentAt(packet.sentAt);
    else latencies.record(channel, now - packet.sentAt);
  }

  private match(packet: Packet): void {
    this.sentAt = packet.sentAt;
    this.tag = packet.tag;
    this.identity = packet.identity;
  }

  private settle(packet: Packet, arrival: Arrival, intact: bool, now: i64): bool {
    const queue = sendQueues.at(packet.channel);
    const onItsChannel = packet.channel === arrival.channel;
    const delivered = intact && onItsChannel;
    this.match(packet);
    packet.accounted = true;
    if (delivered) {
      this.countDelivered(packet.channel, packet, now);
      this.blame.delivered(packet, now);
    } else {
      queue.counters.add(arrival.flags ? ChannelCounter.PacketsFlagged : ChannelCounter.PacketsCorrupt, 1);
      if (!onItsChannel) counters.add(Counter.Misrouted, 1);
      this.blame.damaged(packet, arrival, now);
    }
    if (onItsChannel || queue.oldest === packet) this.loseBefore(packet.channel, packet, now);
    return delivered;
  }

  private deliverLate(packet: Packet, now: i64): bool {
    const queue = sendQueues.at(packet.channel);
    this.match(packet);
    queue.counters.add(ChannelCounter.PacketsLost, -1);
    this.countDelivered(packet.channel, packet, now);
    counters.add(Counter.Reordered, 1);
    packet.release();
    return true;
  }

  /** The bus keeps a channel's order, so what was sent before `packet` will not come. Null stands for all. */
  private loseBefore(channel: i32, packet: Packet | null, now: i64): void {
    const queue = sendQueues.at(channel);
    const arrival = arrivals.at(channel);
    if (arrival.expected) arrival.keep(0);
    let passed = false;
    for (let each = queue.oldest; each && !(passed && !each.accounted); ) {
      const next = each.next;
      const lost = !each.accounted;
      if (each === packet) passed = true;
      if (lost) this.lose(each, now);
      if (each === queue.oldest && each.hasLeft) {
        queue.oldest = next;
        if (lost) this.ledger.rememberLoss(each);
        else each.release();
      }
      each = next;
    }
  }

  private lose(packet: Packet, now: i64): void {
    packet.accounted = true;
    sendQueues.at(packet.channel).counters.add(ChannelCounter.PacketsLost, 1);
    this.blame.packet(packet, now);
  }

  private countApart(counter: Counter, arrival: Arrival, now: i64): bool {
    counters.add(counter, 1);
    this.blame.arrival(arrival, now);
    return false;
  }
}

export const checker = changetype<Checker>(memory.data(offsetof<Checker>(), 8));
