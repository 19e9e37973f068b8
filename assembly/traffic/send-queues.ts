import { ChannelCounter } from '../abi/counters';
import { MAX_CHANNELS } from '../abi/limits';
import { Table } from '../base/table';
import { ChannelSet } from './channel-set';
import { Packet } from './packet';
import { Stream } from './stream';

/** What a small packet counts as, which bounds the records that a queue can hold. */
export const MIN_CHARGE_BYTES = 64;
const COUNTERS_OFFSET = 40;
const QUEUE_BYTES = 128;
// A damaged address can name any channel.
const QUEUES = memory.data(MAX_CHANNELS * QUEUE_BYTES, 64);
const CANDIDATES = memory.data(MAX_CHANNELS / 8, 8);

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
  /** A copy of `head.size`, which comes sooner with many channels, since queues are prefetched and packets are not. */
  headSize: i32;
  /** Bytes of `head` that have been picked. */
  picked: i32;
  chargedBytes: i32;
  /** The key of the channel's next generated packet. */
  key: u32;
  /** The saturated stream that feeds it. */
  feeder: Stream | null;
  /** It is in `candidates`, which takes longer to ask. */
  isCandidate: bool;

  /** `ChannelCounter` slots, which follow these fields in the same two cache lines. */
  @inline get counters(): Table<i64> {
    return changetype<Table<i64>>(changetype<usize>(this) + COUNTERS_OFFSET);
  }

  @inline append(packet: Packet): void {
    if (this.oldest) changetype<Packet>(this.tail).next = packet;
    else this.oldest = packet;
    this.tail = packet;
    this.chargedBytes += max(packet.size, MIN_CHARGE_BYTES);
    this.countSent(packet.size);
  }

  /** `append`, then `dropHead`, for a queue in which `head` waits alone. */
  @inline replaceHead(head: Packet, packet: Packet, size: i32): void {
    head.next = packet;
    this.head = packet;
    this.headSize = size;
    this.tail = packet;
    this.picked = 0;
    this.chargedBytes = max(size, MIN_CHARGE_BYTES);
    this.countSent(size);
  }

  @inline private countSent(size: i32): void {
    this.counters.add(ChannelCounter.PacketsSent, 1);
    this.counters.add(ChannelCounter.BytesSent, size);
  }

  @inline dropHead(packet: Packet): void {
    this.chargedBytes -= max(packet.size, MIN_CHARGE_BYTES);
    const next = packet.next;
    this.head = next;
    if (next) this.headSize = next.size;
    this.picked = 0;
  }
}

@unmanaged
export class SendQueues {
  /** Channels with a packet waiting. */
  backlogged: i32;
  channels: i32;
  private limitBytes: i32;

  configure(channels: i32, limitBytes: i32): void {
    this.channels = channels;
    this.limitBytes = limitBytes;
  }

  /** Channels worth the scheduler's look: they have a packet, and credit or the prospect of it. */
  @inline get candidates(): ChannelSet {
    return changetype<ChannelSet>(CANDIDATES);
  }

  @inline at(channel: i32): SendQueue {
    return changetype<SendQueue>(QUEUES + channel * QUEUE_BYTES);
  }

  @inline nominate(channel: i32): void {
    this.candidates.add(channel);
    this.at(channel).isCandidate = true;
  }

  @inline withdraw(channel: i32): void {
    this.candidates.remove(channel);
    this.at(channel).isCandidate = false;
  }

  /** The next candidate around the ring, this one last; -1 if there is none. */
  @inline candidateAfter(channel: i32): i32 {
    const next = select(0, channel + 1, channel + 1 === this.channels);
    return this.at(next).isCandidate ? next : this.searchCandidates(next);
  }

  @inline private searchCandidates(from: i32): i32 {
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
    queue.headSize = packet.size;
    this.backlogged++;
    this.nominate(packet.channel);
  }

  /** The head has been picked to its end, or given up. */
  @inline pop(packet: Packet): void {
    this.at(packet.channel).dropHead(packet);
    if (packet.next) return;
    this.backlogged--;
    this.withdraw(packet.channel);
  }

  get totalBytes(): i64 {
    let total: i64 = 0;
    for (let i = 0; i < this.channels; i++) total += this.at(i).chargedBytes;
    return total;
  }
}

export const sendQueues = changetype<SendQueues>(memory.data(offsetof<SendQueues>(), 8));
