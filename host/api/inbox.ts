import { flagNames } from '../kernel/flags.js';
import type { PacketFlag, PacketView } from '../kernel/readings.js';
import { copyBytes, PacketBatch } from './batch.js';

export interface ReceivedPacket {
  channel: number;
  data: Uint8Array;
  /** Empty if the Sink saw nothing wrong. */
  flags: PacketFlag[];
  /** The cycle of `send`; -1 for a fragment that matches no packet sent. */
  sentAt: number;
  /** The cycle in which its last beat left the Sink. */
  receivedAt: number;
  /** The number given to `send`. */
  tag: number;
}

const FIRST_PACKETS = 16;
const FIRST_BYTES = 1024;
const FIELDS = ['lengths', 'channels', 'tags', 'flags', 'sentAt', 'receivedAt'] as const;

/** Replaces the contents of `to` with `count` packets of `from`, whose bytes lie end to end. */
function moveRange(to: PacketBatch, from: PacketBatch, first: number, count: number): void {
  to.count = count;
  if (count === 0) return;
  const start = from.offsets[first] as number;
  for (const field of FIELDS) to[field].set(from[field].subarray(first, first + count));
  for (let index = 0; index < count; index++)
    to.offsets[index] = (from.offsets[first + index] as number) - start;
  to.bytes.set(from.bytes.subarray(start, start + to.usedBytes));
}

/** Packets that have arrived and that the caller has not taken, oldest first. It grows as needed. */
export class Inbox {
  #store = new PacketBatch(FIRST_PACKETS, FIRST_BYTES);
  #view = new DataView(this.#store.bytes.buffer);
  #first = 0;
  #source = { bytes: this.#store.bytes, view: this.#view };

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

  add(packet: Omit<PacketView, 'isIntact'>): void {
    if (!this.#store.hasRoom(packet.length)) this.#rebuild(this, packet.length);
    const { memory } = packet;
    if (this.#source.bytes !== memory) this.#source = { bytes: memory, view: new DataView(memory.buffer) };
    const store = this.#store;
    const offset = store.usedBytes;
    const index = store.count++;
    copyBytes(this.#view, offset, this.#source.view, packet.offset, packet.length);
    store.offsets[index] = offset;
    store.lengths[index] = packet.length;
    store.channels[index] = packet.channel;
    store.tags[index] = packet.tag;
    store.flags[index] = packet.flags;
    store.sentAt[index] = packet.sentAt;
    store.receivedAt[index] = packet.receivedAt;
  }

  drainInto(target: Inbox): void {
    const { channels, flags, sentAt, receivedAt, tags, offsets, lengths, bytes, count } = this.#store;
    for (let index = this.#first; index < count; index++) {
      target.add({
        channel: channels[index] as number,
        flags: flags[index] as number,
        sentAt: sentAt[index] as number,
        receivedAt: receivedAt[index] as number,
        tag: tags[index] as number,
        memory: bytes,
        offset: offsets[index] as number,
        length: lengths[index] as number,
      });
    }
    this.#drop(this.count);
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
    moveRange(batch, this.#store, this.#first, count);
    this.#drop(count);
  }

  clone(): Inbox {
    const copy = new Inbox();
    copy.#rebuild(this, 0);
    return copy;
  }

  #drop(count: number): void {
    this.#first += count;
    if (this.count > 0) return;
    this.#first = 0;
    this.#store.clear();
  }

  /** Moves what `from` holds to a store of this inbox with twice the room that it needs. */
  #rebuild(from: Inbox, moreBytes: number): void {
    const packets = Math.max(2 * from.count, this.#store.lengths.length);
    const store = new PacketBatch(packets, Math.max(2 * (from.bytes + moreBytes), this.#store.bytes.length));
    moveRange(store, from.#store, from.#first, from.count);
    this.#store = store;
    this.#view = new DataView(store.bytes.buffer);
    this.#first = 0;
  }
}
