import { MAX_CHANNELS, MAX_PACKET_BYTES } from '../../../assembly/abi/limits.js';
import { InputError } from '../../errors.js';
import type { ByteSink } from '../output-file.js';
import {
  BLOCK_FRAME_BYTES,
  BLOCK_HEAD_BYTES,
  Block,
  BodyBytes,
  FCS_UNKNOWN,
  OPTION_HEAD_BYTES,
  Option,
  PCAP_HEADER_BYTES,
  PCAP_MAJOR_VERSION,
  PCAP_MINOR_VERSION,
  PCAP_NANOSECOND_MAGIC,
  PCAP_RECORD_BYTES,
  PCAPNG_BYTE_ORDER_MAGIC,
  PCAPNG_MAJOR_VERSION,
  PcapFcs,
  padded,
} from './layout.js';
import { LinkType } from './link-types.js';
import { NANOSECOND_RESOLUTION, putNanosecondTicks } from './pcapng-clock.js';

const LINK_TYPES = 2 ** 16;
const FCS_LENGTHS = 32;
const MAX_OPTION_BYTES = 0xffff;
const NO_OPTIONS = new Uint8Array(0);

export type CaptureFormat = 'pcap' | 'pcapng';

export interface CapturedPacket {
  /** Cut to `MAX_PACKET_BYTES`, the most that Wireshark reads. */
  data: Uint8Array;
  /** Whole seconds since 1970, and whole nanoseconds past them. */
  seconds: number;
  nanoseconds: number;
  /** By default, the length of `data`. */
  originalLength?: number;
  /** By default `LinkType.user0`, which shows as plain bytes. */
  linkType?: number;
  /** Bytes of frame check sequence at the end of the packet, if that is known. */
  fcsLength?: number;
  /** These three reach pcapng only. Give `pair` when the packets of several pairs share a file. */
  channel?: number;
  pair?: number;
  comment?: string;
}

export interface CaptureWriter {
  write(packet: CapturedPacket): void;
  /** Makes a capture without packets valid. The caller closes the sink. */
  finish(): void;
}

export function captureFormatOf(path: string): CaptureFormat {
  return /\.pcapng(\.gz)?$/i.test(path) ? 'pcapng' : 'pcap';
}

/** Writes little-endian, with nanosecond times. */
export function createCaptureWriter(sink: ByteSink, format: CaptureFormat): CaptureWriter {
  return format === 'pcapng' ? new PcapngWriter(sink) : new PcapWriter(sink);
}

class PcapWriter implements CaptureWriter {
  private readonly record = new Uint8Array(PCAP_RECORD_BYTES);
  private readonly view = new DataView(this.record.buffer);
  private linkType: number | undefined;
  private fcsLength = FCS_UNKNOWN;

  constructor(private readonly sink: ByteSink) {}

  write(packet: CapturedPacket): void {
    const { linkType = LinkType.user0, fcsLength = FCS_UNKNOWN } = packet;
    if (this.linkType === undefined) this.header(linkType, fcsLength);
    if (linkType !== this.linkType) {
      throw new InputError(
        `the packets have link types ${this.linkType} and ${linkType}, but a pcap file holds one; name the output *.pcapng`,
      );
    }
    if (Math.max(fcsLength, 0) !== Math.max(this.fcsLength, 0)) {
      throw new InputError(
        'the packets have different FCS lengths, but a pcap file holds one; name the output *.pcapng',
      );
    }
    const data = snapped(packet.data);
    this.view.setUint32(0, Math.max(0, packet.seconds), true);
    this.view.setUint32(4, packet.nanoseconds, true);
    this.view.setUint32(8, data.length, true);
    this.view.setUint32(12, originalLength(packet), true);
    this.sink.write(this.record);
    this.sink.write(data);
  }

  finish(): void {
    if (this.linkType === undefined) this.header(LinkType.user0, FCS_UNKNOWN);
  }

  private header(linkType: number, fcsLength: number): void {
    const header = Buffer.alloc(PCAP_HEADER_BYTES);
    header.writeUInt32LE(PCAP_NANOSECOND_MAGIC, 0);
    header.writeUInt16LE(PCAP_MAJOR_VERSION, 4);
    header.writeUInt16LE(PCAP_MINOR_VERSION, 6);
    header.writeUInt32LE(MAX_PACKET_BYTES, 16);
    // The field counts in 16-bit words, so an odd length, like an unknown one, cannot be stated.
    const fcs = fcsLength % 2 === 0 ? PcapFcs.isPresent | ((fcsLength / 2) << PcapFcs.shift) : 0;
    header.writeInt32LE(linkType | fcs, 20);
    this.sink.write(header);
    this.linkType = linkType;
    this.fcsLength = fcsLength;
  }
}

/** Describes an interface for each pair, channel, link type and FCS length, just before its first packet. */
class PcapngWriter implements CaptureWriter {
  private readonly block = new Uint8Array(
    BLOCK_FRAME_BYTES +
      BodyBytes.packet +
      MAX_PACKET_BYTES +
      2 * OPTION_HEAD_BYTES +
      padded(MAX_OPTION_BYTES),
  );
  private readonly view = new DataView(this.block.buffer);
  private readonly body = new DataView(this.block.buffer, BLOCK_HEAD_BYTES);
  private readonly interfaces = new Map<number, number>();

  constructor(private readonly sink: ByteSink) {
    const unknownSectionLength = -1n;
    this.body.setUint32(0, PCAPNG_BYTE_ORDER_MAGIC, true);
    this.body.setUint32(4, PCAPNG_MAJOR_VERSION, true);
    this.body.setBigInt64(8, unknownSectionLength, true);
    this.emit(Block.section, BodyBytes.section, options([Option.application, 'spi42']));
  }

  write(packet: CapturedPacket): void {
    const { body } = this;
    const id = this.interfaceOf(packet);
    const data = snapped(packet.data);
    body.setUint32(0, id, true);
    putNanosecondTicks(body, 4, Math.max(0, packet.seconds), packet.nanoseconds);
    body.setUint32(12, data.length, true);
    body.setUint32(16, originalLength(packet), true);
    body.setUint32(BodyBytes.packet + data.length, 0);
    this.block.set(data, BLOCK_HEAD_BYTES + BodyBytes.packet);
    const comment = packet.comment ? options([Option.comment, packet.comment]) : NO_OPTIONS;
    this.emit(Block.enhancedPacket, BodyBytes.packet + padded(data.length), comment);
  }

  finish(): void {
    if (this.interfaces.size === 0) this.interfaceOf({});
  }

  private interfaceOf(packet: Partial<CapturedPacket>): number {
    const { pair, channel = 0, linkType = LinkType.user0, fcsLength = FCS_UNKNOWN } = packet;
    const key = (((pair ?? 0) * MAX_CHANNELS + channel) * LINK_TYPES + linkType) * FCS_LENGTHS + fcsLength;
    const known = this.interfaces.get(key);
    if (known !== undefined) return known;
    const name = pair === undefined ? `channel ${channel}` : `pair ${pair} channel ${channel}`;
    const resolution = String.fromCharCode(NANOSECOND_RESOLUTION);
    this.body.setUint32(0, linkType, true);
    this.body.setUint32(4, MAX_PACKET_BYTES, true);
    const described: OptionEntry[] = [
      [Option.interfaceName, name],
      [Option.timeResolution, resolution],
    ];
    // In bytes, which is how Wireshark reads it.
    if (fcsLength !== FCS_UNKNOWN) described.push([Option.fcsLength, String.fromCharCode(fcsLength)]);
    this.emit(Block.interface, BodyBytes.interface, options(...described));
    this.interfaces.set(key, this.interfaces.size);
    return this.interfaces.size - 1;
  }

  private emit(type: number, bodyBytes: number, optionBytes: Uint8Array): void {
    const size = BLOCK_FRAME_BYTES + bodyBytes + optionBytes.length;
    if (optionBytes.length > 0) this.block.set(optionBytes, BLOCK_HEAD_BYTES + bodyBytes);
    this.view.setUint32(0, type, true);
    this.view.setUint32(4, size, true);
    this.view.setUint32(size - 4, size, true);
    this.sink.write(this.block.subarray(0, size));
  }
}

type OptionEntry = [code: number, text: string];

function options(...entries: OptionEntry[]): Uint8Array {
  const encoded = [...entries, [Option.end, ''] as const].map(([code, text]) => {
    const value = Buffer.from(text).subarray(0, MAX_OPTION_BYTES);
    const option = Buffer.alloc(OPTION_HEAD_BYTES + padded(value.length));
    option.writeUInt16LE(code, 0);
    option.writeUInt16LE(value.length, 2);
    option.set(value, OPTION_HEAD_BYTES);
    return option;
  });
  return Buffer.concat(encoded);
}

function snapped(data: Uint8Array): Uint8Array {
  return data.length > MAX_PACKET_BYTES ? data.subarray(0, MAX_PACKET_BYTES) : data;
}

function originalLength(packet: CapturedPacket): number {
  return Math.max(packet.originalLength ?? 0, packet.data.length);
}
