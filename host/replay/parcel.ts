// Packets on their way from the thread that reads a capture to the pairs that send them.
import { MAX_PACKET_BYTES } from '../../assembly/abi/limits.js';
import type { CaptureBatch } from '../formats/capture/batch.js';

export const NO_PACKET = -1;

/** A parcel for this thread should stay in the cache. One for other threads must be worth waking them. */
const BYTES = { own: MAX_PACKET_BYTES + 4096, shared: 2 ** 21 };
const LEAST_MEAN_BYTES = 32;
/** Smaller batches are gathered in a parcel, since each one sent has a cost. */
const LEAST_BORROWED_PACKETS = 64;
/** Copies to and from shared memory are eight times as fast between addresses that agree in these bits. */
const WORD_MASK = 7;

/** Entry `i` of each column describes packet `i`. It is plain data, so it can be posted to a thread. */
export interface Parcel {
  count: number;
  /** The packets before its first, through all files and loops. */
  position: number;
  /** The packets from this position on are those of later loops. */
  repeatsFrom: number;
  usedBytes: number;
  /** Where the packets are: in its own `memory`, or in that of a batch which it has borrowed. */
  bytes: Uint8Array;
  readonly memory: Uint8Array;
  readonly offsets: Uint32Array;
  readonly lengths: Uint32Array;
  /** The bytes that the packet had on the wire. */
  readonly originalLengths: Uint32Array;
  readonly channels: Uint8Array;
  /** Filled only for a run that writes a capture. */
  readonly tags: Float64Array;
  /** Bus cycles since link-up, if the replay keeps the recorded times. */
  readonly dueAt: Float64Array;
  /** Each pair's packets are a list: `firsts` has its start, and `next` leads on, up to `NO_PACKET`. */
  readonly firsts: Int32Array;
  readonly next: Int32Array;
}

export function createParcel(pairs: number, isShared: boolean): Parcel {
  const memory = (bytes: number): ArrayBufferLike =>
    isShared ? new SharedArrayBuffer(bytes) : new ArrayBuffer(bytes);
  const bytes = isShared ? BYTES.shared : BYTES.own;
  const packets = bytes / LEAST_MEAN_BYTES;
  const own = new Uint8Array(memory(bytes));
  return {
    count: 0,
    position: 0,
    repeatsFrom: Infinity,
    usedBytes: 0,
    bytes: own,
    memory: own,
    offsets: new Uint32Array(memory(4 * packets)),
    lengths: new Uint32Array(memory(4 * packets)),
    originalLengths: new Uint32Array(memory(4 * packets)),
    channels: new Uint8Array(memory(packets)),
    tags: new Float64Array(memory(8 * packets)),
    dueAt: new Float64Array(memory(8 * packets)),
    firsts: new Int32Array(memory(4 * pairs)),
    next: new Int32Array(memory(4 * packets)),
  };
}

/** Lets an empty parcel for this thread use a large batch where it lies. It must be sent before the next is read. */
export function borrowPackets(parcel: Parcel, batch: CaptureBatch): void {
  parcel.bytes = batch.memory;
  for (const column of ['offsets', 'lengths', 'originalLengths'] as const)
    parcel[column].set(batch[column].subarray(0, batch.count));
}

export function isWorthBorrowing(parcel: Parcel, { count }: CaptureBatch): boolean {
  return (
    parcel.memory.buffer instanceof ArrayBuffer &&
    count >= LEAST_BORROWED_PACKETS &&
    count <= parcel.offsets.length
  );
}

/**
 * Copies a stretch of the batch, from packet `first`, behind the parcel's packets, and returns the index after it.
 * With `isPadded`, zeros stand in for the bytes that were not captured. The caller counts the packets in.
 */
export function copyPackets(parcel: Parcel, batch: CaptureBatch, first: number, isPadded: boolean): number {
  const { bytes, offsets, lengths, originalLengths } = parcel;
  const from = (batch.offsets[first] as number) & ~WORD_MASK;
  const shift = parcel.usedBytes - from;
  const last = Math.min(batch.count, first + offsets.length - parcel.count);
  let index = first;
  let end = from;
  let padding = 0;
  for (let at = parcel.count; index < last && padding === 0; index++, at++) {
    const offset = batch.offsets[index] as number;
    const captured = batch.lengths[index] as number;
    const original = batch.originalLengths[index] as number;
    const length = isPadded ? original : captured;
    if (offset + shift + length > bytes.length || length > MAX_PACKET_BYTES) break;
    offsets[at] = offset + shift;
    lengths[at] = length;
    originalLengths[at] = original;
    end = offset + captured;
    padding = length - captured;
  }
  bytes.set(batch.memory.subarray(from, end), from + shift);
  if (padding > 0) bytes.fill(0, end + shift, end + shift + padding);
  parcel.usedBytes = (end + shift + padding + WORD_MASK) & ~WORD_MASK;
  return index;
}
