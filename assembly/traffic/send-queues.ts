import { ChannelCounter } from '../abi/counters';
import { MAX_CHANNELS } from '../abi/limits';
import { Arena } from '../base/arena';
import { Records, Table } from '../base/table';
import { ChannelSet } from './channel-set';
import { Packet } from './packet';

/** What a small packet counts as, which bounds the records that a queue can hold. */
const MIN_CHARGE_BYTES = 64;

/**
 * One channel's packets, in one list:
 *
 *     oldest ... (picked, not yet accounted for) ... head ... (waiting) ... tail
 */
@unmanaged
export class SendQueue {
  oldest: Packet | null;
  head: Packet | null;
  private tail: Packet | null;
  /** Bytes of `head` that have been picked. */
  picked: i32;
  chargedBytes: i32;
  /** `ChannelCounter` slots. */
  counters: Table<i64>;

  @inline append(packet: Packet): void {
    if (this.oldest) changetype<Packet>(this.tail).next = packet;
    else this.oldest = packet;
    this.tail = packet;
    this.chargedBytes += max(packet.size, MIN_CHARGE_BYTES);
    this.counters.add(ChannelCounter.PacketsSent, 1);
    this.counters.add(ChannelCounter.BytesSent, packet.size);
  }

  @inline dropHead(packet: Packet): void {
    this.chargedBytes -= max(packet.size, MIN_CHARGE_BYTES);
    this.head = packet.next;
    this.picked = 0;
  }
}

@unmanaged
export class SendQueues {
  /** Channels worth the scheduler's look: they have a packet, and credit or the prospect of it. */
  candidates: ChannelSet;
  /** Channels with a packet waiting. */
  backlogged: i32;
  channels: i32;
  private queues: Records<SendQueue>;
  private limitBytes: i32;

  static create(channels: i32, limitBytes: i32): SendQueues {
    const all = Arena.make<SendQueues>();
    all.channels = channels;
    all.limitBytes = limitBytes;
    all.candidates = ChannelSet.create();
    // A damaged address can name any channel, so the checker may look at all of them.
    all.queues = Records.make<SendQueue>(MAX_CHANNELS);
    for (let i = 0; i < MAX_CHANNELS; i++) all.at(i).counters = Table.make<i64>(ChannelCounter.Count);
    return all;
  }

  @inline at(channel: i32): SendQueue {
    return this.queues.at(channel);
  }

  /** The next candidate around the ring, this one last; -1 if there is none. */
  @inline candidateAfter(channel: i32): i32 {
    const next = select(0, channel + 1, channel + 1 === this.channels);
    return this.candidates.has(next) ? next : this.searchCandidates(next);
  }

  private searchCandidates(from: i32): i32 {
    let channel = this.candidates.next(from, this.channels);
    if (channel >= this.channels) channel = this.candidates.next(0, this.channels);
    return channel < this.channels ? channel : -1;
  }

  @inline hasRoom(channel: i32, size: i32): bool {
    const held = this.at(channel).chargedBytes;
    return held === 0 || max(size, MIN_CHARGE_BYTES) <= this.limitBytes - held;
  }

  @inline push(packet: Packet): void {
    const queue = this.at(packet.channel);
    queue.append(packet);
    if (queue.head) return;
    queue.head = packet;
    this.backlogged++;
    this.candidates.add(packet.channel);
  }

  /** The head has been picked to its end, or given up. */
  @inline pop(packet: Packet): void {
    this.at(packet.channel).dropHead(packet);
    if (packet.next) return;
    this.backlogged--;
    this.candidates.remove(packet.channel);
  }

  get totalBytes(): i64 {
    let total: i64 = 0;
    for (let i = 0; i < this.channels; i++) total += this.at(i).chargedBytes;
    return total;
  }
}
