// Looks into packets just far enough to tell their flows apart. Nothing here allocates, since it runs per packet.

import { LinkType } from './link-types.js';

const EtherType = { ipv4: 0x0800, ipv6: 0x86dd, mpls: 0x8847, mplsMulticast: 0x8848, pppoe: 0x8864 } as const;
const PppProtocol = { ipv4: 0x21, ipv6: 0x57, mpls: 0x281, mplsMulticast: 0x283 } as const;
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
const Ethernet = { addressBytes: 6, type: 12, bytes: 14 } as const;
const Cooked = { type: 14, bytes: 16, version2Bytes: 20 } as const;
/** A VLAN tag, an MPLS label, and the Cisco HDLC and loopback headers all have this size. */
const SHIM_BYTES = 4;
const PPPOE_BYTES = 6;
const PPP_ADDRESS_AND_CONTROL = 0xff03;
const CISCO_UNICAST = 0x0f;
const CISCO_BROADCAST = 0x8f;
const VLAN_ID_MASK = 0xfff;
const FALLBACK_BYTES = 16;
const NO_FLOW = -1;

/**
 * An unsigned 32-bit hash that is the same for both directions of a flow: of IP addresses, protocol and ports.
 * Without IP it covers the Ethernet addresses, or else the first 16 bytes.
 */
export function flowHash(
  linkType: number,
  bytes: Uint8Array,
  offset = 0,
  length = bytes.length - offset,
): number {
  const end = offset + length;
  const hash = linkFlow(linkType, bytes, offset, end);
  if (hash !== NO_FLOW) return hash;
  if (linkType === LinkType.ethernet && length >= Ethernet.bytes) {
    return endpoints(bytes, offset, Ethernet.addressBytes, 0, 0, 0);
  }
  return hashBytes(bytes, offset, Math.min(length, FALLBACK_BYTES), 0);
}

/** The id in a packet's outermost VLAN tag, if it has one. */
export function vlanId(
  linkType: number,
  bytes: Uint8Array,
  offset = 0,
  length = bytes.length - offset,
): number | undefined {
  let typeAt = 0;
  let tagAt: number = Cooked.version2Bytes;
  if (linkType === LinkType.ethernet) [typeAt, tagAt] = [Ethernet.type, Ethernet.bytes];
  else if (linkType === LinkType.linuxCooked) [typeAt, tagAt] = [Cooked.type, Cooked.bytes];
  else if (linkType !== LinkType.linuxCooked2) return undefined;
  if (length < tagAt + 2 || !isVlan(u16(bytes, offset + typeAt))) return undefined;
  return u16(bytes, offset + tagAt) & VLAN_ID_MASK;
}

// The link layers may read past `end`, harmlessly: only `ipFlow` makes a hash, and it checks its bounds.
function linkFlow(linkType: number, bytes: Uint8Array, at: number, end: number): number {
  switch (linkType) {
    case LinkType.ethernet:
      return etherFlow(u16(bytes, at + Ethernet.type), bytes, at + Ethernet.bytes, end);
    case LinkType.linuxCooked:
      return etherFlow(u16(bytes, at + Cooked.type), bytes, at + Cooked.bytes, end);
    case LinkType.linuxCooked2:
      return etherFlow(u16(bytes, at), bytes, at + Cooked.version2Bytes, end);
    case LinkType.ppp:
    case LinkType.pppHdlc:
    case LinkType.ciscoHdlc:
      if (bytes[at] === CISCO_UNICAST || bytes[at] === CISCO_BROADCAST) {
        return etherFlow(u16(bytes, at + 2), bytes, at + SHIM_BYTES, end);
      }
      return pppFlow(bytes, u16(bytes, at) === PPP_ADDRESS_AND_CONTROL ? at + 2 : at, end);
    case LinkType.null:
    case LinkType.loop:
      return ipFlow(bytes, at + SHIM_BYTES, end);
    case LinkType.mpls:
      return mplsFlow(bytes, at, end);
    case LinkType.raw:
    case LinkType.legacyRaw:
    case LinkType.ipv4:
    case LinkType.ipv6:
      return ipFlow(bytes, at, end);
    default:
      return NO_FLOW;
  }
}

function etherFlow(outerType: number, bytes: Uint8Array, start: number, end: number): number {
  let type = outerType;
  let at = start;
  for (; isVlan(type) && at < end; at += SHIM_BYTES) type = u16(bytes, at + 2);
  if (type === EtherType.ipv4 || type === EtherType.ipv6) return ipFlow(bytes, at, end);
  if (type === EtherType.mpls || type === EtherType.mplsMulticast) return mplsFlow(bytes, at, end);
  return type === EtherType.pppoe ? pppFlow(bytes, at + PPPOE_BYTES, end) : NO_FLOW;
}

function pppFlow(bytes: Uint8Array, at: number, end: number): number {
  // An odd first byte is a protocol number compressed to one byte.
  const size = u8(bytes, at) & 1 ? 1 : 2;
  const protocol = size === 1 ? u8(bytes, at) : u16(bytes, at);
  if (protocol === PppProtocol.ipv4 || protocol === PppProtocol.ipv6) return ipFlow(bytes, at + size, end);
  const isMpls = protocol === PppProtocol.mpls || protocol === PppProtocol.mplsMulticast;
  return isMpls ? mplsFlow(bytes, at + size, end) : NO_FLOW;
}

function mplsFlow(bytes: Uint8Array, start: number, end: number): number {
  for (let at = start; at < end; at += SHIM_BYTES) {
    const isBottom = u8(bytes, at + 2) & 1;
    if (isBottom) return ipFlow(bytes, at + SHIM_BYTES, end);
  }
  return NO_FLOW;
}

/** Fragments are hashed without ports, which only the first has, so that a datagram stays together. */
function ipFlow(bytes: Uint8Array, at: number, end: number): number {
  const version = u8(bytes, at) >> 4;
  if (version === 4 && at + Ipv4.bytes <= end) {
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
  if (version !== 6 || at + Ipv6.bytes > end) return NO_FLOW;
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
  return mix(hashBytes(bytes, at, size, from) + hashBytes(bytes, at + size, size, to) + salt);
}

/** FNV-1a, then mixed so that the low bits can pick a channel. */
function hashBytes(bytes: Uint8Array, at: number, count: number, seed: number): number {
  let hash = mix(seed + 1) | 0;
  for (let i = 0; i < count; i++) hash = Math.imul(hash ^ u8(bytes, at + i), 0x01000193);
  return mix(hash);
}

function mix(value: number): number {
  let x = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
  return (x ^ (x >>> 15)) >>> 0;
}

/** 802.1Q, 802.1ad, and the number that stacked tags had before 802.1ad. */
function isVlan(type: number): boolean {
  return type === 0x8100 || type === 0x88a8 || type === 0x9100;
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

function u8(bytes: Uint8Array, at: number): number {
  return bytes[at] ?? 0;
}

function u16(bytes: Uint8Array, at: number): number {
  return (u8(bytes, at) << 8) | u8(bytes, at + 1);
}
