import { BadRecord, type CaptureBatch, checkPacketLength, type RecordParser } from './batch.js';
import {
  FCS_UNKNOWN,
  NANOSECONDS_PER_SECOND,
  PCAP_HEADER_BYTES,
  PCAP_MAJOR_VERSION,
  PCAP_MICROSECOND_MAGIC,
  PCAP_MODIFIED_MAGIC,
  PCAP_NANOSECOND_MAGIC,
  PCAP_RECORD_BYTES,
  PcapFcs,
} from './layout.js';

interface Variant {
  nanosecondsPerTick: number;
  recordBytes: number;
}

const VARIANTS = new Map<number, Variant>([
  [PCAP_MICROSECOND_MAGIC, { nanosecondsPerTick: 1000, recordBytes: PCAP_RECORD_BYTES }],
  [PCAP_NANOSECOND_MAGIC, { nanosecondsPerTick: 1, recordBytes: PCAP_RECORD_BYTES }],
  [PCAP_MODIFIED_MAGIC, { nanosecondsPerTick: 1000, recordBytes: PCAP_RECORD_BYTES + 8 }],
]);
const Header = { majorVersion: 4, linkType: 20 } as const;
const Field = { seconds: 0, ticks: 4, length: 8, originalLength: 12 } as const;
const LINK_TYPE_MASK = 0xffff;

export class PcapParser implements RecordParser {
  hasHeader = false;
  private linkType = 0;
  private fcsLength = FCS_UNKNOWN;

  private constructor(
    private readonly variant: Variant,
    private readonly isLittle: boolean,
  ) {}

  /** A parser for a file with these first four bytes, if it is a classic pcap file. */
  static forMagic(head: DataView): PcapParser | undefined {
    for (const isLittle of [true, false]) {
      const variant = VARIANTS.get(head.getUint32(0, isLittle));
      if (variant) return new PcapParser(variant, isLittle);
    }
    return undefined;
  }

  parse(view: DataView, at: number, end: number, batch: CaptureBatch): number {
    if (!this.hasHeader) return end - at < PCAP_HEADER_BYTES ? 0 : this.header(view, at);
    const { isLittle } = this;
    const { recordBytes, nanosecondsPerTick } = this.variant;
    if (end - at < recordBytes) return 0;
    const length = view.getUint32(at + Field.length, isLittle);
    checkPacketLength(length);
    if (end - at < recordBytes + length) return 0;

    const fraction = view.getUint32(at + Field.ticks, isLittle) * nanosecondsPerTick;
    const carry = Math.floor(fraction / NANOSECONDS_PER_SECOND);
    const i = batch.count++;
    batch.offsets[i] = at + recordBytes;
    batch.lengths[i] = length;
    batch.originalLengths[i] = Math.max(length, view.getUint32(at + Field.originalLength, isLittle));
    batch.interfaces[i] = 0;
    batch.linkTypes[i] = this.linkType;
    batch.fcsLengths[i] = this.fcsLength;
    batch.seconds[i] = view.getUint32(at + Field.seconds, isLittle) + carry;
    batch.nanoseconds[i] = fraction - carry * NANOSECONDS_PER_SECOND;
    return recordBytes + length;
  }

  private header(view: DataView, at: number): number {
    const version = view.getUint16(at + Header.majorVersion, this.isLittle);
    if (version !== PCAP_MAJOR_VERSION) {
      throw new BadRecord(`pcap version ${version}; only version ${PCAP_MAJOR_VERSION} is known`);
    }
    const link = view.getUint32(at + Header.linkType, this.isLittle);
    this.linkType = link & LINK_TYPE_MASK;
    if (link & PcapFcs.isPresent) this.fcsLength = 2 * (link >>> PcapFcs.shift);
    this.hasHeader = true;
    return PCAP_HEADER_BYTES;
  }
}
