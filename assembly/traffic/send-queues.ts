import { ChannelCounter } from '../abi/counters';
import { MAX_CHANNELS } from '../abi/limits';
import { Table } from '../base/table';
import { arbiter } from './arbiter';
import { Packet } from './packet';
import { Stream } from './stream';

/** What a small packet counts as, which bounds the records that a queue can hold. */
export const MIN_CHARGE_BYTES = 64;
const COUNTERS_OFFSET = 32;
const QUEUE_BYTES = 128;
// A damaged address can name any channel.
const QUEUES = memory.data(MAX_CHANNELS * QUEUE_BYTES, 64);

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

  /** `ChannelCounter` slots, which follow these fields in the same two cache lines. */
  @inline get counters(): Table<i64> {
    return changetype<Table<i64>>(changetype<usize>(this) + COUNTERS_OFFSET);
  }

  /** `counters.at` and `counters.add`, with no address to work out first. */
  @inline counted(counter: ChannelCounter): i64 {
    return load<i64>(changetype<usize>(this) + (COUNTERS_OFFSET + counter * 8));
  }

  @inline count(counter: ChannelCounter, amount: i64): void {
    const slot = changetype<usize>(this) + (COUNTERS_OFFSET + counter * 8);
    store<i64>(slot, load<i64>(slot) + amount);
  }

  @inline append(packet: Packet, size: i32): void {
    if (this.oldest) changetype<Packet>(this.tail).next = packet;
    else this.oldest = packet;
    this.tail = packet;
    this.chargedBytes += max(size, MIN_CHARGE_BYTES);
    this.countSent(size);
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
    this.count(ChannelCounter.PacketsSent, 1);
    this.count(ChannelCounter.BytesSent, u32(size));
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

  @inline at(channel: i32): SendQueue {
    return changetype<SendQueue>(QUEUES + channel * QUEUE_BYTES);
  }

  @inline hasRoom(channel: i32, size: i32): bool {
    const held = this.at(channel).chargedBytes;
    return held === 0 || max(size, MIN_CHARGE_BYTES) <= this.limitBytes - held;
  }

  @inline push(packet: Packet): void {
    this.pushKnown(packet, packet.channel, packet.size);
  }

  /** `push` for a caller that has the packet's channel and size at hand, and need not wait for them to be loaded. */
  @inline pushKnown(packet: Packet, channel: i32, size: i32): void {
    const queue = this.at(channel);
    queue.append(packet, size);
    if (queue.head) return;
    queue.head = packet;
    queue.headSize = size;
    this.backlogged++;
    arbiter.nominate(channel);
  }

  /** The head of the channel's queue has been picked to its end, or given up. */
  @inline pop(channel: i32, packet: Packet): void {
    this.at(channel).dropHead(packet);
    if (packet.next) return;
    this.backlogged--;
    arbiter.withdraw(channel);
  }

  get totalBytes(): i64 {
    let total: i64 = 0;
    for (let i = 0; i < this.channels; i++) total += this.at(i).chargedBytes;
    return total;
  }
}

export const sendQueues = changetype<SendQueues>(memory.data(offsetof<SendQueues>(), 8));
