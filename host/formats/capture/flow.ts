// Looks into packets just far enough to tell their flows apart. Nothing here allocates, since it runs per packet.

import { Ethernet, findIp, Missing, u8, u16 } from './link-layers.js';
import { LinkType } from './link-types.js';

const IpProtocol = { tcp: 6, udp: 17, dccp: 33, sctp: 132, udpLite: 136 } as const;
const Ipv6Header = { hopByHop: 0, routing: 43, fragment: 44, destination: 60 } as const;
const Ipv4 = {
  fragment: 6,
  protocol: 9,
  source: 12,
  addressBytes: 4,
  bytes: 20,
  fragmentMask: 0x3fff,
} as const;
const Ipv6 = { nextHeader: 6, source: 8, addressBytes: 16, bytes: 40, extensionUnit: 8 } as const;
const FALLBACK_BYTES = 16;
/** Link types whose first bytes name the sender, or whose packets belong to no flow unless they are IP. */
const TOLD_BY_START = new Set<number>([
  LinkType.ethernet,
  LinkType.linuxCooked,
  LinkType.linuxCooked2,
  LinkType.null,
  LinkType.loop,
  LinkType.raw,
  LinkType.legacyRaw,
  LinkType.ipv4,
  LinkType.ipv6,
]);
/** On these, the line's own control messages belong to no flow either. */
const SERIAL_LINES = new Set<number>([LinkType.ppp, LinkType.pppHdlc, LinkType.ciscoHdlc]);

/** What `flowHash` gives for a link layer that it cannot read. */
export const UNKNOWN_FLOW = -1;

/**
 * An unsigned 32-bit hash that is the same for both directions of a flow: of IP addresses, protocol and ports.
 * Without IP it covers what else tells the senders apart, and is 0 if nothing does.
 */
export function flowHash(
  linkType: number,
  bytes: Uint8Array,
  offset = 0,
  length = bytes.length - offset,
): number {
  const end = offset + length;
  const at = findIp(linkType, bytes, offset, end);
  if (at === Missing.link) return UNKNOWN_FLOW;
  const version = at < 0 ? 0 : u8(bytes, at) >> 4;
  if (version === 4 && at + Ipv4.bytes <= end) return ipv4Flow(bytes, at, end) >>> 0;
  if (version === 6 && at + Ipv6.bytes <= end) return ipv6Flow(bytes, at, end) >>> 0;
  if (linkType === LinkType.ethernet && length >= Ethernet.bytes) {
    return endpoints(bytes, offset, Ethernet.addressBytes, 0, 0, 0) >>> 0;
  }
  const isToldByStart = TOLD_BY_START.has(linkType) || (at === Missing.control && SERIAL_LINES.has(linkType));
  return isToldByStart ? hashBytes(bytes, offset, Math.min(length, FALLBACK_BYTES), 0) >>> 0 : 0;
}

/** Fragments are hashed without ports, which only the first has, so that a datagram stays together. */
function ipv4Flow(bytes: Uint8Array, at: number, end: number): number {
  const isFragment = u16(bytes, at + Ipv4.fragment) & Ipv4.fragmentMask;
  const portsAt = isFragment ? end : at + (u8(bytes, at) & 0xf) * 4;
  return transportFlow(
    bytes,
    at + Ipv4.source,
    Ipv4.addressBytes,
    u8(bytes, at + Ipv4.protocol),
    portsAt,
    end,
  );
}

function ipv6Flow(bytes: Uint8Array, at: number, end: number): number {
  let protocol = u8(bytes, at + Ipv6.nextHeader);
  let next = at + Ipv6.bytes;
  while (isIpv6Extension(protocol) && next + Ipv6.extensionUnit <= end) {
    const isFragment = protocol === Ipv6Header.fragment;
    protocol = u8(bytes, next);
    next = isFragment ? end : next + (u8(bytes, next + 1) + 1) * Ipv6.extensionUnit;
  }
  return transportFlow(bytes, at + Ipv6.source, Ipv6.addressBytes, protocol, next, end);
}

function transportFlow(
  bytes: Uint8Array,
  addressesAt: number,
  size: number,
  protocol: number,
  portsAt: number,
  end: number,
): number {
  if (!hasPorts(protocol) || portsAt + 4 > end) return endpoints(bytes, addressesAt, size, 0, 0, protocol);
  return endpoints(bytes, addressesAt, size, u16(bytes, portsAt), u16(bytes, portsAt + 2), protocol);
}

/** Two addresses side by side, each with its port. Their sum is the same in either order. */
function endpoints(
  bytes: Uint8Array,
  at: number,
  size: number,
  from: number,
  to: number,
  salt: number,
): number {
  return mix((hashBytes(bytes, at, size, from) + hashBytes(bytes, at + size, size, to) + salt) | 0);
}

/** FNV-1a, then mixed so that the low bits can pick a channel. */
function hashBytes(bytes: Uint8Array, at: number, count: number, seed: number): number {
  let hash = mix(seed + 1);
  for (let i = 0; i < count; i++) hash = Math.imul(hash ^ u8(bytes, at + i), 0x01000193);
  return mix(hash);
}

/** Signed, since V8 would allocate a number of 2^31 or more. */
function mix(value: number): number {
  let x = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
  return x ^ (x >>> 15);
}

function isIpv6Extension(protocol: number): boolean {
  const { hopByHop, routing, fragment, destination } = Ipv6Header;
  return protocol === hopByHop || protocol === routing || protocol === fragment || protocol === destination;
}

function hasPorts(protocol: number): boolean {
  const { tcp, udp, dccp, sctp, udpLite } = IpProtocol;
  return (
    protocol === tcp || protocol === udp || protocol === dccp || protocol === sctp || protocol === udpLite
  );
}
