import { MAX_PACKET_BYTES } from '../../../assembly/abi/limits.js';

const BATCH_PACKETS = 8192;
const COLUMNS = [
  'offsets',
  'lengths',
  'originalLengths',
  'interfaces',
  'linkTypes',
  'fcsLengths',
  'timeless',
  'seconds',
  'nanoseconds',
] as const;
/** The most of one record or block that is held at once. Larger blocks of unknown types are skipped. */
export const MAX_RECORD_BYTES = 2 ** 20;

/**
 * Consecutive packets of a capture, as columns: entry `i` of each array describes packet `i`, below `count`.
 * The reader reuses the batch and its memory, so copy what must outlive the next read.
 */
export class CaptureBatch {
  count = 0;
  readonly offsets: Uint32Array;
  /** Bytes captured, from 1 to `MAX_PACKET_BYTES`. */
  readonly lengths: Uint32Array;
  /** Bytes that the packet had on the wire; never fewer than were captured. */
  readonly originalLengths: Uint32Array;
  /** Numbered from 0 through the whole file, across its sections. */
  readonly interfaces: Uint32Array;
  readonly linkTypes: Uint16Array;
  /** Bytes of frame check sequence at the packet's end, or `FCS_UNKNOWN`. */
  readonly fcsLengths: Int8Array;
  /** 1 for a packet whose record has no time. It is given that of the packet before it. */
  readonly timeless: Uint8Array;
  /** Whole seconds since 1970, and the nanoseconds past them: one number could not hold both exactly. */
  readonly seconds: Float64Array;
  readonly nanoseconds: Uint32Array;

  constructor(
    readonly memory: Uint8Array,
    capacity = BATCH_PACKETS,
  ) {
    this.offsets = new Uint32Array(capacity);
    this.lengths = new Uint32Array(capacity);
    this.originalLengths = new Uint32Array(capacity);
    this.interfaces = new Uint32Array(capacity);
    this.linkTypes = new Uint16Array(capacity);
    this.fcsLengths = new Int8Array(capacity);
    this.timeless = new Uint8Array(capacity);
    this.seconds = new Float64Array(capacity);
    this.nanoseconds = new Uint32Array(capacity);
  }

  /** The memory that it holds. */
  get byteLength(): number {
    return COLUMNS.reduce((bytes, column) => bytes + this[column].byteLength, this.memory.length);
  }

  /** A batch of its own, which later reads leave alone. */
  copy(): CaptureBatch {
    const { count, offsets } = this;
    const start = offsets[0] as number;
    const end = (offsets[count - 1] as number) + (this.lengths[count - 1] as number);
    const copy = new CaptureBatch(this.memory.slice(start, end), count);
    copy.count = count;
    for (const column of COLUMNS) copy[column].set(this[column].subarray(0, count));
    copy.offsets.set(copy.offsets.map((offset) => offset - start));
    return copy;
  }

  get isFull(): boolean {
    return this.count === this.offsets.length;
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
  parse(view: DataView, at: number, end: number, batch: CaptureBatch): number;
  /** Whether the file's own header has been read. */
  readonly hasHeader: boolean;
}

export function checkPacketLength(length: number): void {
  if (length <= MAX_PACKET_BYTES) return;
  throw new BadRecord(
    `a packet of ${length} bytes; the limit is ${MAX_PACKET_BYTES}, so the file may be damaged`,
  );
}
