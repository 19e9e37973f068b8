// What the capture readers and writers must agree on.

export const NANOSECONDS_PER_SECOND = 1e9;

export const PCAP_MICROSECOND_MAGIC = 0xa1b2c3d4;
export const PCAP_NANOSECOND_MAGIC = 0xa1b23c4d;
/** A variant from old Linux systems, with eight more bytes in each record header. */
export const PCAP_MODIFIED_MAGIC = 0xa1b2cd34;
export const PCAP_MAJOR_VERSION = 2;
export const PCAP_MINOR_VERSION = 4;
export const PCAP_HEADER_BYTES = 24;
export const PCAP_RECORD_BYTES = 16;
/** Above a pcap file's link type are a flag, and the 16-bit words of frame check sequence (FCS) that it announces. */
export const PcapFcs = { isPresent: 1 << 26, shift: 28 } as const;
export const FCS_UNKNOWN = -1;

export const PCAPNG_BYTE_ORDER_MAGIC = 0x1a2b3c4d;
export const PCAPNG_MAJOR_VERSION = 1;
export const Block = {
  section: 0x0a0d0d0a,
  interface: 1,
  obsoletePacket: 2,
  simplePacket: 3,
  enhancedPacket: 6,
} as const;
/** A block's type and length before its body, and its length again after it. */
export const BLOCK_HEAD_BYTES = 8;
export const BLOCK_FRAME_BYTES = 12;
/** The fixed fields that start each body. */
export const BodyBytes = { section: 16, interface: 8, simplePacket: 4, packet: 20 } as const;
export const OPTION_HEAD_BYTES = 4;
export const Option = {
  end: 0,
  comment: 1,
  interfaceName: 2,
  packetFlags: 2,
  application: 4,
  timeResolution: 9,
  fcsLength: 13,
  timeOffset: 14,
} as const;

/** pcapng pads every field to 32 bits. */
export function padded(bytes: number): number {
  return Math.ceil(bytes / 4) * 4;
}
