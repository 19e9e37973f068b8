import { MAX_PACKET_BYTES } from '../../../assembly/abi/limits.js';

const BATCH_PACKETS = 8192;
/** The most of one record or block that is held at once. Larger blocks of unknown types are skipped. */
export const MAX_RECORD_BYTES = 2 ** 20;

/**
 * Consecutive packets of a capture, as columns: entry `i` of each array describes packet `i`, below `count`.
 * The reader reuses the batch and its memory, so copy what must outlive the next read.
 */
export class PacketBatch {
  count = 0;
  readonly offsets = new Uint32Array(BATCH_PACKETS);
  /** Bytes captured, from 1 to `MAX_PACKET_BYTES`. */
  readonly lengths = new Uint32Array(BATCH_PACKETS);
  /** Bytes that the packet had on the wire; never fewer than were captured. */
  readonly originalLengths = new Uint32Array(BATCH_PACKETS);
  /** Numbered from 0 through the whole file, across its sections. */
  readonly interfaces = new Uint32Array(BATCH_PACKETS);
  readonly linkTypes = new Uint16Array(BATCH_PACKETS);
  /** Whole seconds since 1970, and the nanoseconds past them: one number could not hold both exactly. */
  readonly seconds = new Float64Array(BATCH_PACKETS);
  readonly nanoseconds = new Uint32Array(BATCH_PACKETS);

  constructor(readonly memory: Uint8Array) {}

  get isFull(): boolean {
    return this.count === BATCH_PACKETS;
  }

  /** A view of packet `i`. Hot loops use `memory`, `offsets` and `lengths` instead. */
  data(i: number): Uint8Array {
    const offset = this.offsets[i] as number;
    return this.memory.subarray(offset, offset + (this.lengths[i] as number));
  }
}

/** A record that cannot be read. The reader adds the file and the place. */
export class BadRecord extends Error {}

export interface RecordParser {
  /**
   * Takes the record at `at` and returns its size, or 0 if the bytes up to `end` are too few.
   * A packet is described in the batch's next free entry, and counted.
   */
  parse(view: DataView, at: number, end: number, batch: PacketBatch): number;
  /** Whether the file's own header has been read. */
  readonly hasHeader: boolean;
}

export function checkPacketLength(length: number): void {
  if (length <= MAX_PACKET_BYTES) return;
  throw new BadRecord(
    `a packet of ${length} bytes; the limit is ${MAX_PACKET_BYTES}, so the file may be damaged`,
  );
}
