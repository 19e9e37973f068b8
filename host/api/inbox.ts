import { PacketField } from '../../assembly/abi/reports.js';
import { flagNames } from '../kernel/readout/flags.js';
import type { PacketBlock, PacketFlag } from '../kernel/readout/readings.js';
import { PacketBatch } from './batch.js';

export interface ReceivedPacket {
  channel: number;
  data: Uint8Array;
  /** Empty if the Sink saw nothing wrong. */
  flags: PacketFlag[];
  /** The cycle of `send`, or that in which it came off its source port; -1 for a fragment that matches no packet sent. */
  sentAt: number;
  /** The cycle in which its last beat left the Sink. */
  receivedAt: number;
  /** The cycle in which its last byte left the sink port. Without a port it is `receivedAt`. */
  leftAt: number;
  /** The number given to `send`. */
  tag: number;
}

const FIRST_PACKETS = 16;
const FIRST_BYTES = 1024;
const FIELDS = ['lengths', 'channels', 'tags', 'flags', 'sentAt', 'receivedAt', 'leftAt'] as const;

/** Adds `count` packets of `from`, whose bytes lie end to end. */
function append(to: PacketBatch, from: PacketBatch, first: number, count: number): void {
  if (count === 0) return;
  const [at, used] = [to.count, to.usedBytes];
  const start = from.offsets[first] as number;
  for (const field of FIELDS) to[field].set(from[field].subarray(first, first + count), at);
  for (let index = 0; index < count; index++)
    to.offsets[at + index] = (from.offsets[first + index] as number) - start + used;
  to.count += count;
  to.bytes.set(from.bytes.subarray(start, start + to.usedBytes - used), used);
}

/** Packets that have arrived and that the caller has not taken, oldest first. It grows as needed. */
export class Inbox {
  #store = new PacketBatch(FIRST_PACKETS, FIRST_BYTES);
  #first = 0;

  get count(): number {
    return this.#store.count - this.#first;
  }

  get bytes(): number {
    return this.count === 0 ? 0 : this.#store.usedBytes - (this.#store.offsets[this.#first] as number);
  }

  /** Of the oldest packet. */
  get nextLength(): number {
    return this.#store.lengths[this.#first] ?? 0;
  }

  /** Adds the block's packets from `first` up to `end`. */
  add({ rows, memory }: PacketBlock, first: number, end: number): void {
    if (first === end) return;
    const last = (end - 1) * PacketField.Count;
    const start = rows[first * PacketField.Count + PacketField.Offset] as number;
    const stop = (rows[last + PacketField.Offset] as number) + (rows[last + PacketField.Length] as number);
    const store = this.#makeRoom(end - first, stop - start);
    const { offsets, lengths, channels, tags, flags, sentAt, receivedAt, leftAt, usedBytes } = store;
    store.bytes.set(memory.subarray(start, stop), usedBytes);
    let index = store.count;
    for (let row = first * PacketField.Count; row <= last; row += PacketField.Count, index++) {
      offsets[index] = (rows[row + PacketField.Offset] as number) - start + usedBytes;
      lengths[index] = rows[row + PacketField.Length] as number;
      channels[index] = rows[row + PacketField.Channel] as number;
      tags[index] = rows[row + PacketField.Tag] as number;
      flags[index] = rows[row + PacketField.Flags] as number;
      sentAt[index] = rows[row + PacketField.SentAt] as number;
      receivedAt[index] = rows[row + PacketField.ReceivedAt] as number;
      leftAt[index] = rows[row + PacketField.LeftAt] as number;
    }
    store.count = index;
  }

  copyInto(target: Inbox): Inbox {
    append(target.#makeRoom(this.count, this.bytes), this.#store, this.#first, this.count);
    return target;
  }

  take(most: number): ReceivedPacket[] {
    const store = this.#store;
    const packets = Array.from({ length: Math.min(most, this.count) }, (_, taken) => {
      const index = this.#first + taken;
      return {
        channel: store.channels[index] as number,
        data: store.data(index).slice(),
        flags: flagNames(store.flags[index] as number),
        sentAt: store.sentAt[index] as number,
        receivedAt: store.receivedAt[index] as number,
        leftAt: store.leftAt[index] as number,
        tag: store.tags[index] as number,
      };
    });
    this.#drop(packets.length);
    return packets;
  }

  takeInto(batch: PacketBatch): void {
    const most = Math.min(this.count, batch.lengths.length);
    let count = 0;
    for (let room = batch.bytes.length; count < most; count++) {
      room -= this.#store.lengths[this.#first + count] as number;
      if (room < 0) break;
    }
    batch.clear();
    append(batch, this.#store, this.#first, count);
    this.#drop(count);
  }

  #drop(count: number): void {
    this.#first += count;
    if (this.count > 0) return;
    this.#first = 0;
    this.#store.clear();
  }

  /** If the store is too small, moves to one with twice the room needed. */
  #makeRoom(packets: number, bytes: number): PacketBatch {
    const old = this.#store;
    if (old.count + packets <= old.lengths.length && old.usedBytes + bytes <= old.bytes.length) return old;
    const store = new PacketBatch(
      Math.max(2 * (this.count + packets), old.lengths.length),
      Math.max(2 * (this.bytes + bytes), old.bytes.length),
    );
    append(store, old, this.#first, this.count);
    this.#store = store;
    this.#first = 0;
    return store;
  }
}
