import { ChannelCounter, Counter } from '../abi/counters';
import { MAX_CHANNELS } from '../abi/limits';
import { Flag } from '../abi/reports';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { counters } from '../base/journal';
import { Records, Table } from '../base/table';
import { Disturbances } from '../faults/disturbances';
import { Generator } from '../traffic/generator';
import { Packet } from '../traffic/packet';
import { SendQueue, SendQueues } from '../traffic/send-queues';
import { Arrival } from './arrival';
import { Latencies } from './latencies';
import { Ledger } from './ledger';

/** Gives each packet sent exactly one outcome, and says whether an injected fault explains any harm. */
@unmanaged
export class Checker {
  firstHarmAt: i64;
  // Of the packet that `judge` last matched.
  sentAt: i64;
  tag: f64;
  identity: u32;
  firstHarmChannel: i32;
  latencies: Latencies;
  private sent: SendQueues;
  private ledger: Ledger;
  private arrivals: Records<Arrival>;
  private disturbances: Disturbances;
  /** For each channel, its count of delivered packets when a fault last harmed one, plus one. */
  private harmedAfter: Table<i64>;

  static create(
    sent: SendQueues,
    generator: Generator,
    arrivals: Records<Arrival>,
    log: Disturbances,
  ): Checker {
    const checker = Arena.make<Checker>();
    checker.sent = sent;
    checker.ledger = Ledger.create(sent, generator);
    checker.arrivals = arrivals;
    checker.disturbances = log;
    checker.latencies = Latencies.create(sent.channels);
    checker.harmedAfter = Table.make<i64>(MAX_CHANNELS);
    checker.firstHarmAt = NEVER;
    return checker;
  }

  /** The channel's oldest packet has come intact. */
  @inline deliverOldest(queue: SendQueue, packet: Packet, now: i64): void {
    this.countDelivered(queue, packet, now);
    // A fault can end a packet early at the Sink and leave the bytes right, while the Source still has it.
    if (!packet.hasLeft) {
      packet.accounted = true;
      return;
    }
    queue.oldest = packet.next;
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
    if (clean && !(timely && this.isExposed(timely, now))) {
      const late = ledger.reclaimLoss(arrival);
      if (late) return this.deliverLate(late, now);
      const same = ledger.findByContent(arrival, now);
      if (same) return this.settle(same, arrival, true, now);
      if (ledger.wasGenerated(arrival)) return this.countApart(Counter.Duplicates, arrival, now);
    }
    return timely ? this.settle(timely, arrival, false, now) : this.countApart(Counter.Strays, arrival, now);
  }

  /** Counts every packet not yet accounted for as lost. Those that the Source side still holds stay listed. */
  writeOff(now: i64): void {
    for (let channel = 0; channel < this.sent.channels; channel++) this.loseBefore(channel, null, now);
  }

  @inline private countDelivered(queue: SendQueue, packet: Packet, now: i64): void {
    const tally = queue.counters;
    const latency = now - packet.sentAt;
    tally.add(ChannelCounter.PacketsDelivered, 1);
    tally.add(ChannelCounter.BytesDelivered, packet.size);
    tally.add(ChannelCounter.LatencySum, latency);
    // A minimum of 0 means none yet, and wraps to the largest number.
    if (u64(latency) <= u64(tally.at(ChannelCounter.LatencyMin) - 1))
      tally.put(ChannelCounter.LatencyMin, latency);
    if (latency > tally.at(ChannelCounter.LatencyMax)) tally.put(ChannelCounter.LatencyMax, latency);
    this.latencies.record(packet.channel, latency);
  }

  private match(packet: Packet): void {
    this.sentAt = packet.sentAt;
    this.tag = packet.tag;
    this.identity = packet.identity;
  }

  private settle(packet: Packet, arrival: Arrival, intact: bool, now: i64): bool {
    const queue = this.sent.at(packet.channel);
    const onItsChannel = packet.channel === arrival.channel;
    const delivered = intact && onItsChannel;
    this.match(packet);
    packet.accounted = true;
    if (delivered) this.countDelivered(queue, packet, now);
    else {
      queue.counters.add(arrival.flags ? ChannelCounter.PacketsFlagged : ChannelCounter.PacketsCorrupt, 1);
      if (!onItsChannel) counters.add(Counter.Misrouted, 1);
      if (packet.forced) this.disturbances.note(min(packet.endAt, now), min(packet.endAt, now));
      this.blame(packet, now);
    }
    if (onItsChannel) this.loseBefore(packet.channel, packet, now);
    return delivered;
  }

  private deliverLate(packet: Packet, now: i64): bool {
    const queue = this.sent.at(packet.channel);
    this.match(packet);
    queue.counters.add(ChannelCounter.PacketsLost, -1);
    this.countDelivered(queue, packet, now);
    counters.add(Counter.Reordered, 1);
    packet.release();
    return true;
  }

  /** The bus keeps a channel's order, so what was sent before `packet` will not come. Null stands for all. */
  private loseBefore(channel: i32, packet: Packet | null, now: i64): void {
    const queue = this.sent.at(channel);
    const arrival = this.arrivals.at(channel);
    if (arrival.expected) arrival.keep(0);
    let passed = false;
    for (let each = queue.oldest; each && !(passed && !each.accounted); ) {
      const next = each.next;
      const lost = !each.accounted;
      if (each === packet) passed = true;
      if (lost) {
        each.accounted = true;
        queue.counters.add(ChannelCounter.PacketsLost, 1);
        this.blame(each, now);
      }
      if (each === queue.oldest && each.hasLeft) {
        queue.oldest = next;
        if (lost) this.ledger.rememberLoss(each);
        else each.release();
      }
      each = next;
    }
  }

  private isExposed(packet: Packet, now: i64): bool {
    const endAt = min(packet.endAt, now);
    return packet.forced || this.disturbances.touches(min(packet.firstWordAt, endAt), endAt);
  }

  private blame(packet: Packet, now: i64): void {
    if (!this.isExposed(packet, now)) this.noteUnexplained(packet.channel, min(packet.firstWordAt, now));
    else this.harmedAfter.put(packet.channel, this.deliveredOn(packet.channel) + 1);
  }

  private countApart(counter: Counter, arrival: Arrival, now: i64): bool {
    counters.add(counter, 1);
    if (!this.disturbances.touches(arrival.startedAt, now) && !this.isRemainder(arrival, now)) {
      this.noteUnexplained(arrival.channel, max(arrival.startedAt, 0));
    }
    return false;
  }

  /** Whether this could be the rest of a packet whose beginning a fault took away. */
  private isRemainder(arrival: Arrival, now: i64): bool {
    if (!(arrival.flags & Flag.NoSop)) return false;
    if (this.harmedAfter.at(arrival.channel) > this.deliveredOn(arrival.channel)) return true;
    let packet = this.sent.at(arrival.channel).oldest;
    while (packet && min(packet.firstWordAt, packet.endAt) < now) {
      if (this.isExposed(packet, now)) return true;
      packet = packet.next;
    }
    return false;
  }

  private deliveredOn(channel: i32): i64 {
    return this.sent.at(channel).counters.at(ChannelCounter.PacketsDelivered);
  }

  private noteUnexplained(channel: i32, at: i64): void {
    counters.add(Counter.UnexplainedHarm, 1);
    if (at >= this.firstHarmAt) return;
    this.firstHarmAt = at;
    this.firstHarmChannel = channel;
  }
}
