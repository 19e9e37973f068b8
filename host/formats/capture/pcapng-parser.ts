import {
  BadRecord,
  type CaptureBatch,
  checkPacketLength,
  MAX_RECORD_BYTES,
  type RecordParser,
} from './batch.js';
import {
  BLOCK_FRAME_BYTES,
  BLOCK_HEAD_BYTES,
  Block,
  BodyBytes,
  FCS_UNKNOWN,
  OPTION_HEAD_BYTES,
  Option,
  PCAPNG_BYTE_ORDER_MAGIC,
  PCAPNG_MAJOR_VERSION,
  padded,
} from './layout.js';
import { MICROSECOND_RESOLUTION, PcapngClock, type Time } from './pcapng-clock.js';

export const MAX_SECTION_INTERFACES = 65536;

interface Interface {
  number: number;
  linkType: number;
  snapLength: number;
  fcsLength: number;
  clock: PcapngClock;
}

const KNOWN_BLOCKS = new Set<number>(Object.values(Block));
const Field = { timeHigh: 4, timeLow: 8, length: 12, originalLength: 16 } as const;
const FlagsFcs = { shift: 5, mask: 0xf } as const;

export class PcapngParser implements RecordParser {
  hasHeader = false;
  private isLittle = true;
  private interfaces: Interface[] = [];
  private interfacesSeen = 0;
  /** A simple packet block has no time, and keeps that of the packet before it. */
  private readonly time: Time = { seconds: 0, nanoseconds: 0 };

  parse(view: DataView, at: number, end: number, batch: CaptureBatch): number {
    if (end - at < BLOCK_FRAME_BYTES) return 0;
    const body = at + BLOCK_HEAD_BYTES;
    const type = view.getUint32(at, this.isLittle);
    if (type === Block.section) this.readByteOrder(view, body);
    const size = view.getUint32(at + 4, this.isLittle);
    if (size < BLOCK_FRAME_BYTES || size % 4 !== 0) throw new BadRecord(`a damaged block length, ${size}`);
    if (size > MAX_RECORD_BYTES) {
      if (!KNOWN_BLOCKS.has(type)) return size;
      throw new BadRecord(`a block of ${size} bytes; the limit is ${MAX_RECORD_BYTES}`);
    }
    if (end - at < size) return 0;
    if (view.getUint32(at + size - 4, this.isLittle) !== size) {
      throw new BadRecord('a damaged block, whose two lengths differ');
    }

    const bodyBytes = size - BLOCK_FRAME_BYTES;
    if (type === Block.enhancedPacket || type === Block.obsoletePacket) {
      this.packet(view, body, bodyBytes, type, batch);
    } else if (type === Block.simplePacket) this.simplePacket(view, body, bodyBytes, batch);
    else if (type === Block.interface) this.describeInterface(view, body, bodyBytes);
    else if (type === Block.section) this.startSection(view, body, bodyBytes);
    return size;
  }

  private readByteOrder(view: DataView, body: number): void {
    this.isLittle = view.getUint32(body, true) === PCAPNG_BYTE_ORDER_MAGIC;
    if (view.getUint32(body, this.isLittle) !== PCAPNG_BYTE_ORDER_MAGIC) {
      throw new BadRecord('a damaged section header; was the file copied as text?');
    }
  }

  private startSection(view: DataView, body: number, bodyBytes: number): void {
    requireRoom(BodyBytes.section, bodyBytes);
    const version = view.getUint16(body + 4, this.isLittle);
    if (version !== PCAPNG_MAJOR_VERSION) {
      throw new BadRecord(`pcapng version ${version}; only version ${PCAPNG_MAJOR_VERSION} is known`);
    }
    this.interfaces = [];
    this.hasHeader = true;
  }

  private describeInterface(view: DataView, body: number, bodyBytes: number): void {
    requireRoom(BodyBytes.interface, bodyBytes);
    if (this.interfaces.length === MAX_SECTION_INTERFACES) {
      throw new BadRecord(`more than ${MAX_SECTION_INTERFACES} interfaces in a section`);
    }
    const { isLittle } = this;
    let resolution = MICROSECOND_RESOLUTION;
    let offsetSeconds = 0;
    let fcsLength = FCS_UNKNOWN;
    for (let at: number = BodyBytes.interface; at < bodyBytes; ) {
      const code = view.getUint16(body + at, isLittle);
      const length = view.getUint16(body + at + 2, isLittle);
      if (code === Option.end) break;
      at += OPTION_HEAD_BYTES;
      requireRoom(at + length, bodyBytes);
      if (code === Option.timeResolution && length === 1) resolution = view.getUint8(body + at);
      if (code === Option.fcsLength && length === 1) fcsLength = fcsBytesOf(view.getUint8(body + at));
      if (code === Option.timeOffset && length === 8)
        offsetSeconds = Number(view.getBigInt64(body + at, isLittle));
      at += padded(length);
    }
    this.interfaces.push({
      number: this.interfacesSeen++,
      linkType: view.getUint16(body, isLittle),
      snapLength: view.getUint32(body + 4, isLittle) || Number.POSITIVE_INFINITY,
      fcsLength,
      clock: new PcapngClock(resolution, offsetSeconds),
    });
  }

  private packet(view: DataView, body: number, bodyBytes: number, type: number, batch: CaptureBatch): void {
    requireRoom(BodyBytes.packet, bodyBytes);
    const { isLittle } = this;
    const id =
      type === Block.enhancedPacket ? view.getUint32(body, isLittle) : view.getUint16(body, isLittle);
    const source = this.interface(id);
    const length = view.getUint32(body + Field.length, isLittle);
    requireRoom(BodyBytes.packet + length, bodyBytes);
    const high = view.getUint32(body + Field.timeHigh, isLittle);
    source.clock.convert(high, view.getUint32(body + Field.timeLow, isLittle), this.time);
    const originalLength = view.getUint32(body + Field.originalLength, isLittle);
    const i = this.add(batch, source, body + BodyBytes.packet, length, originalLength);
    const flags = this.packetFlags(view, body + BodyBytes.packet + padded(length), body + bodyBytes);
    batch.fcsLengths[i] = (flags >> FlagsFcs.shift) & FlagsFcs.mask || source.fcsLength;
    batch.timeless[i] = 0;
  }

  /** 0 if the options from `start` hold none. A damaged option does not cost the packet. */
  private packetFlags(view: DataView, start: number, end: number): number {
    for (let at = start + OPTION_HEAD_BYTES; at < end; ) {
      const code = view.getUint16(at - OPTION_HEAD_BYTES, this.isLittle);
      if (code === Option.end) break;
      if (code === Option.packetFlags) return view.getInt32(at, this.isLittle);
      at += padded(view.getUint16(at - 2, this.isLittle)) + OPTION_HEAD_BYTES;
    }
    return 0;
  }

  private simplePacket(view: DataView, body: number, bodyBytes: number, batch: CaptureBatch): void {
    requireRoom(BodyBytes.simplePacket, bodyBytes);
    const source = this.interface(0);
    const originalLength = view.getUint32(body, this.isLittle);
    const length = Math.min(originalLength, source.snapLength);
    requireRoom(BodyBytes.simplePacket + length, bodyBytes);
    const i = this.add(batch, source, body + BodyBytes.simplePacket, length, originalLength);
    batch.fcsLengths[i] = source.fcsLength;
    batch.timeless[i] = 1;
  }

  private add(
    batch: CaptureBatch,
    source: Interface,
    offset: number,
    length: number,
    original: number,
  ): number {
    checkPacketLength(length);
    const i = batch.count++;
    batch.offsets[i] = offset;
    batch.lengths[i] = length;
    batch.originalLengths[i] = Math.max(length, original);
    batch.interfaces[i] = source.number;
    batch.linkTypes[i] = source.linkType;
    batch.seconds[i] = this.time.seconds;
    batch.nanoseconds[i] = this.time.nanoseconds;
    return i;
  }

  private interface(id: number): Interface {
    const source = this.interfaces[id];
    if (!source) throw new BadRecord(`a packet on interface ${id}, which its section does not describe`);
    return source;
  }
}

/** The format's text counts an interface's FCS in bits, and its example in bytes. Files of both kinds exist. */
function fcsBytesOf(stated: number): number {
  return stated < 8 ? stated : Math.min(stated >> 3, FlagsFcs.mask);
}

function requireRoom(needed: number, bodyBytes: number): void {
  if (needed > bodyBytes) throw new BadRecord('a damaged block, too short for what it holds');
}
