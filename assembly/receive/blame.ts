import { ChannelCounter, Counter } from '../abi/counters';
import { MAX_CHANNELS } from '../abi/limits';
import { Flag } from '../abi/reports';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { counters } from '../base/journal';
import { Table } from '../base/table';
import { Disturbances } from '../faults/disturbances';
import { Packet } from '../traffic/packet';
import { sendQueues } from '../traffic/send-queues';
import { Arrival } from './arrival';

/** False credit can do no harm sooner: the status and then the data have to cross the link. */
const ROUND_TRIP_CYCLES = 288;

/** Says whether an injected fault explains some harm, and counts the harm that none does. */
@unmanaged
export class Blame {
  firstHarmAt: i64;
  firstHarmChannel: i32;
  private disturbances: Disturbances;
  private falseCredit: Disturbances;
  /** For each channel, its count of delivered packets when a fault last harmed one, plus one. */
  private harmedAfter: Table<i64>;

  static create(disturbances: Disturbances, falseCredit: Disturbances): Blame {
    const blame = Arena.make<Blame>();
    blame.disturbances = disturbances;
    blame.falseCredit = falseCredit;
    blame.harmedAfter = Table.make<i64>(MAX_CHANNELS);
    blame.firstHarmAt = NEVER;
    return blame;
  }

  /** Whether a fault was at work while the packet was on the bus. */
  isExposed(packet: Packet, now: i64): bool {
    const endAt = min(packet.endAt, now);
    return packet.forced || this.isExplained(min(packet.firstWordAt, endAt), endAt);
  }

  /** The packet was flagged, corrupt or lost. */
  packet(packet: Packet, now: i64): void {
    if (!this.isExposed(packet, now)) this.noteUnexplained(packet.channel, min(packet.firstWordAt, now));
    else this.harmedAfter.put(packet.channel, this.deliveredOn(packet.channel) + 1);
  }

  /** The arrival belongs to no packet that is due. */
  arrival(arrival: Arrival, now: i64): void {
    if (this.isExplained(arrival.startedAt, now) || this.isRemainder(arrival, now)) return;
    this.noteUnexplained(arrival.channel, max(arrival.startedAt, 0));
  }

  /** The Source acts on a status before it can check the DIP-2, so a damaged one can overflow the Sink. */
  private isExplained(from: i64, to: i64): bool {
    if (this.disturbances.touches(from, to)) return true;
    return counters.at(Counter.AlmostFulls) > 0 && this.falseCredit.touches(from, to - ROUND_TRIP_CYCLES);
  }

  /** Whether this could be the rest of a packet whose beginning a fault took away. */
  private isRemainder(arrival: Arrival, now: i64): bool {
    if (!(arrival.flags & Flag.NoSop)) return false;
    if (this.harmedAfter.at(arrival.channel) > this.deliveredOn(arrival.channel)) return true;
    let packet = sendQueues.at(arrival.channel).oldest;
    while (packet && min(packet.firstWordAt, packet.endAt) < now) {
      if (this.isExposed(packet, now)) return true;
      packet = packet.next;
    }
    return false;
  }

  private deliveredOn(channel: i32): i64 {
    return sendQueues.at(channel).counters.at(ChannelCounter.PacketsDelivered);
  }

  private noteUnexplained(channel: i32, at: i64): void {
    counters.add(Counter.UnexplainedHarm, 1);
    if (at >= this.firstHarmAt) return;
    this.firstHarmAt = at;
    this.firstHarmChannel = channel;
  }
}
