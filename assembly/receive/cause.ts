import { ChannelCounter } from '../abi/counters';
import { MAX_CHANNELS } from '../abi/limits';
import { Flag } from '../abi/reports';
import { Arena } from '../base/arena';
import { Table } from '../base/table';
import { Disturbances, EDGE_CYCLES } from '../faults/disturbances';
import { Packet } from '../traffic/packet';
import { sendQueues } from '../traffic/send-queues';
import { Arrival } from './arrival';

/** One possible cause of harm, known by the times at which it was at work. */
@unmanaged
export class Cause {
  private times: Disturbances;
  /** For each channel, its count of delivered packets when this cause last harmed one, plus one. */
  private harmedAfter: Table<i64>;
  /** It can act on a packet that has left the first bus, as a loopback's second Sink does. */
  private actsDownstream: bool;

  static create(times: Disturbances, actsDownstream: bool): Cause {
    const cause = Arena.make<Cause>();
    cause.times = times;
    cause.actsDownstream = actsDownstream;
    cause.harmedAfter = Table.make<i64>(MAX_CHANNELS);
    return cause;
  }

  touches(packet: Packet, now: i64): bool {
    const endAt = min(packet.endAt, now);
    const from = min(packet.firstWordAt, endAt);
    return this.times.touches(from, this.actsDownstream ? now - EDGE_CYCLES - 1 : endAt);
  }

  noteHarm(channel: i32): void {
    this.harmedAfter.put(channel, Cause.deliveredOn(channel) + 1);
  }

  /** Whether it could have made this arrival, which belongs to no packet that is due. */
  explains(arrival: Arrival, now: i64): bool {
    return this.times.touches(arrival.startedAt, now) || this.isRemainder(arrival, now);
  }

  /** Whether this could be the rest of a packet whose beginning the cause took away. */
  private isRemainder(arrival: Arrival, now: i64): bool {
    if (!(arrival.flags & Flag.NoSop)) return false;
    if (this.harmedAfter.at(arrival.channel) > Cause.deliveredOn(arrival.channel)) return true;
    let packet = sendQueues.at(arrival.channel).oldest;
    while (packet && min(packet.firstWordAt, packet.endAt) < now) {
      if (this.touches(packet, now)) return true;
      packet = packet.next;
    }
    return false;
  }

  private static deliveredOn(channel: i32): i64 {
    return sendQueues.at(channel).counters.at(ChannelCounter.PacketsDelivered);
  }
}
