import { MAX_PACKET_BYTES } from '../../assembly/abi/limits.js';
import { InputError } from '../errors.js';
import { requireWhole } from './checks.js';

const MAX_BATCH_PACKETS = 2 ** 24;
const MAX_BATCH_BYTES = 2 ** 30;

/** Packets in flat arrays, to be filled and emptied again and again. Packet `i` is `lengths[i]` of `bytes` from `offsets[i]`. */
export class PacketBatch {
  count = 0;
  readonly bytes: Uint8Array;
  readonly offsets: Uint32Array;
  readonly lengths: Uint32Array;
  readonly channels: Uint8Array;
  readonly tags: Float64Array;
  /** These four are set on receiving, and `playBatch` reads `sentAt`. `flagNames` spells the bits. */
  readonly flags: Uint8Array;
  readonly sentAt: Float64Array;
  readonly receivedAt: Float64Array;
  readonly leftAt: Float64Array;

  constructor(packets = 1024, bytes = 2 * MAX_PACKET_BYTES) {
    requireWhole(packets, 1, MAX_BATCH_PACKETS, "a batch's packets");
    requireWhole(bytes, 1, MAX_BATCH_BYTES, "a batch's bytes");
    this.bytes = new Uint8Array(bytes);
    this.offsets = new Uint32Array(packets);
    this.lengths = new Uint32Array(packets);
    this.channels = new Uint8Array(packets);
    this.tags = new Float64Array(packets);
    this.flags = new Uint8Array(packets);
    this.sentAt = new Float64Array(packets);
    this.receivedAt = new Float64Array(packets);
    this.leftAt = new Float64Array(packets);
  }

  /** Where the last packet ends. */
  get usedBytes(): number {
    const last = this.count - 1;
    return last < 0 ? 0 : (this.offsets[last] as number) + (this.lengths[last] as number);
  }

  hasRoom(length: number): boolean {
    return this.count < this.lengths.length && this.usedBytes + length <= this.bytes.length;
  }

  /** Copies a packet in. False if the batch is full. */
  add(channel: number, data: Uint8Array, tag = 0): boolean {
    requireWhole(channel, 0, 255, 'channel');
    if (!(data instanceof Uint8Array)) throw new InputError("a packet's data must be a Uint8Array");
    if (!this.hasRoom(data.length)) return false;
    const offset = this.usedBytes;
    const index = this.count++;
    this.bytes.set(data, offset);
    this.offsets[index] = offset;
    this.lengths[index] = data.length;
    this.channels[index] = channel;
    this.tags[index] = tag;
    return true;
  }

  /** A view of one packet, good until the batch is filled again. */
  data(index: number): Uint8Array {
    requireWhole(index, 0, this.count - 1, 'index');
    const offset = this.offsets[index] as number;
    return this.bytes.subarray(offset, offset + (this.lengths[index] as number));
  }

  clear(): void {
    this.count = 0;
  }
}
