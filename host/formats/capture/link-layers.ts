// Finds the IP header inside a packet. The headers may be read past the packet's end, harmlessly: the caller checks
// that a whole IP header lies at the place that is found.

import { LinkType } from './link-types.js';

/** Why no IP header was found: the link layer is unknown, the packet is one of the link's own, or it holds other data. */
export const Missing = { link: -3, control: -2, other: -1 } as const;
export const Ethernet = { addressBytes: 6, type: 12, bytes: 14 } as const;

const EtherType = { ipv4: 0x0800, ipv6: 0x86dd, mpls: 0x8847, mplsMulticast: 0x8848, pppoe: 0x8864 } as const;
const Ppp = { ipv4: 0x21, ipv6: 0x57, mpls: 0x281, mplsMulticast: 0x283, firstControl: 0x8000 } as const;
const Cisco = { unicast: 0x0f, broadcast: 0x8f, discovery: 0x2000, keepalive: 0x8035 } as const;
const Cooked = { type: 14, bytes: 16, version2Bytes: 20 } as const;
const FrameRelay = { unnumbered: 0x03, ipv4: 0xcc, ipv6: 0x8e, snap: 0x80 } as const;
const Snap = { llc: 0xaaaa, llcBytes: 3, type: 3, bytes: 5 } as const;
const Gfp = { type: 4, client: 5, bytes: 8, linearExtension: 1 } as const;
const GfpClient = { ethernet: 1, ppp: 2, mpls: 13, mplsMulticast: 14, ipv4: 16, ipv6: 17 } as const;
const Juniper = { flags: 3, bytes: 4, hasExtensions: 0x80, lacksLinkHeader: 0x02 } as const;
const Erf = { type: 8, bytes: 16, hasExtension: 0x80, extensionBytes: 8, ethernetPad: 2 } as const;
/** A VLAN tag, an MPLS label, and several small headers all have this size. */
const SHIM_BYTES = 4;
const PPPOE_BYTES = 6;
const PPP_ADDRESS_AND_CONTROL = 0xff03;
const VLAN_ID_MASK = 0xfff;

/** The link layer inside each type of ERF record, and the bytes before it. Many types differ only in their metadata. */
const ERF_CONTENTS = new Map<number, readonly [linkType: number, skipped: number]>([
  ...[1, 10, 15, 19].map((type) => [type, [LinkType.pppHdlc, 0]] as const),
  ...[5, 17].map((type) => [type, [LinkType.pppHdlc, SHIM_BYTES]] as const),
  ...[2, 11, 16, 20].map((type) => [type, [LinkType.ethernet, Erf.ethernetPad]] as const),
  ...[22, 23].map((type) => [type, [LinkType.raw, 0]] as const),
  [4, [LinkType.atmLlc, SHIM_BYTES]],
  [9, [LinkType.atmLlc, 2 * SHIM_BYTES]],
]);

/** Where the IP header starts, or one of `Missing`. */
export function findIp(linkType: number, bytes: Uint8Array, at: number, end: number): number {
  switch (linkType) {
    case LinkType.ethernet:
      return afterEtherType(u16(bytes, at + Ethernet.type), bytes, at + Ethernet.bytes, end);
    case LinkType.raw:
    case LinkType.legacyRaw:
    case LinkType.ipv4:
    case LinkType.ipv6:
      return at;
    case LinkType.ppp:
    case LinkType.pppHdlc:
    case LinkType.ciscoHdlc:
    case LinkType.netBsdHdlc:
      return inHdlc(bytes, at, end);
    case LinkType.erf:
      return inErf(bytes, at, end);
    case LinkType.linuxCooked:
      return afterEtherType(u16(bytes, at + Cooked.type), bytes, at + Cooked.bytes, end);
    case LinkType.linuxCooked2:
      return afterEtherType(u16(bytes, at), bytes, at + Cooked.version2Bytes, end);
    case LinkType.null:
    case LinkType.loop:
      return at + SHIM_BYTES;
    case LinkType.mpls:
      return inMpls(bytes, at, end);
    case LinkType.pppoe:
      return inPpp(bytes, at + PPPOE_BYTES, end);
    case LinkType.pppWithDirection:
    case LinkType.ciscoHdlcWithDirection:
      return inHdlc(bytes, at + 1, end);
    case LinkType.frameRelay:
      return inFrameRelay(bytes, at, end);
    case LinkType.frameRelayWithDirection:
      return inFrameRelay(bytes, at + 1, end);
    case LinkType.atmLlc:
    case LinkType.atmClip:
      return inAtm(bytes, at, end);
    case LinkType.sunAtm:
      return inAtm(bytes, at + SHIM_BYTES, end);
    case LinkType.gfp:
      return inGfp(bytes, at, end);
    case LinkType.juniperEthernet:
      return inJuniper(LinkType.ethernet, bytes, at, end);
    case LinkType.juniperPpp:
    case LinkType.juniperCiscoHdlc:
      return inJuniper(LinkType.pppHdlc, bytes, at, end);
    case LinkType.juniperFrameRelay:
      return inJuniper(LinkType.frameRelay, bytes, at, end);
    default:
      return Missing.link;
  }
}

/** The id in a packet's outermost VLAN tag, if it has one. */
export function vlanId(
  linkType: number,
  bytes: Uint8Array,
  offset = 0,
  length = bytes.length - offset,
): number | undefined {
  const end = offset + length;
  if (linkType === LinkType.erf) {
    const content = erfContent(bytes, offset);
    const at = erfPayload(bytes, offset, end) + (content?.[1] ?? 0);
    return content && vlanId(content[0], bytes, at, end - at);
  }
  let typeAt = 0;
  let tagAt: number = Cooked.version2Bytes;
  if (linkType === LinkType.ethernet) [typeAt, tagAt] = [Ethernet.type, Ethernet.bytes];
  else if (linkType === LinkType.linuxCooked) [typeAt, tagAt] = [Cooked.type, Cooked.bytes];
  else if (linkType !== LinkType.linuxCooked2) return undefined;
  if (length < tagAt + 2 || !isVlan(u16(bytes, offset + typeAt))) return undefined;
  return u16(bytes, offset + tagAt) & VLAN_ID_MASK;
}

function afterEtherType(outerType: number, bytes: Uint8Array, start: number, end: number): number {
  let type = outerType;
  let at = start;
  for (; isVlan(type) && at < end; at += SHIM_BYTES) type = u16(bytes, at + 2);
  if (type === EtherType.ipv4 || type === EtherType.ipv6) return at;
  if (type === EtherType.mpls || type === EtherType.mplsMulticast) return inMpls(bytes, at, end);
  return type === EtherType.pppoe ? inPpp(bytes, at + PPPOE_BYTES, end) : Missing.other;
}

function inHdlc(bytes: Uint8Array, at: number, end: number): number {
  if (bytes[at] !== Cisco.unicast && bytes[at] !== Cisco.broadcast) {
    return inPpp(bytes, u16(bytes, at) === PPP_ADDRESS_AND_CONTROL ? at + 2 : at, end);
  }
  const type = u16(bytes, at + 2);
  if (at + SHIM_BYTES > end) return Missing.other;
  if (type === Cisco.discovery || type === Cisco.keepalive) return Missing.control;
  return afterEtherType(type, bytes, at + SHIM_BYTES, end);
}

function inPpp(bytes: Uint8Array, at: number, end: number): number {
  // An odd first byte is a protocol number compressed to one byte.
  const size = u8(bytes, at) & 1 ? 1 : 2;
  const protocol = size === 1 ? u8(bytes, at) : u16(bytes, at);
  if (protocol === Ppp.ipv4 || protocol === Ppp.ipv6) return at + size;
  if (protocol === Ppp.mpls || protocol === Ppp.mplsMulticast) return inMpls(bytes, at + size, end);
  return protocol >= Ppp.firstControl && at + size <= end ? Missing.control : Missing.other;
}

function inMpls(bytes: Uint8Array, start: number, end: number): number {
  for (let at = start; at < end; at += SHIM_BYTES) {
    const isBottom = u8(bytes, at + 2) & 1;
    if (isBottom) return at + SHIM_BYTES;
  }
  return Missing.other;
}

function inFrameRelay(bytes: Uint8Array, start: number, end: number): number {
  let at = start + 1;
  // The lowest bit marks the last byte of the address.
  while (at < end && (u8(bytes, at - 1) & 1) === 0) at++;
  // Cisco puts an EtherType where the standard has a control byte, a pad and a protocol.
  if (u8(bytes, at) !== FrameRelay.unnumbered) return afterEtherType(u16(bytes, at), bytes, at + 2, end);
  at += u8(bytes, at + 1) === 0 ? 2 : 1;
  const protocol = u8(bytes, at);
  if (protocol === FrameRelay.ipv4 || protocol === FrameRelay.ipv6) return at + 1;
  return protocol === FrameRelay.snap ? inSnap(bytes, at + 1, end) : Missing.other;
}

/** An AAL5 frame has an LLC header, unless its circuit carries IP alone. */
function inAtm(bytes: Uint8Array, at: number, end: number): number {
  return u16(bytes, at) === Snap.llc ? inSnap(bytes, at + Snap.llcBytes, end) : at;
}

function inSnap(bytes: Uint8Array, at: number, end: number): number {
  return afterEtherType(u16(bytes, at + Snap.type), bytes, at + Snap.bytes, end);
}

function inGfp(bytes: Uint8Array, start: number, end: number): number {
  const hasExtension = (u8(bytes, start + Gfp.type) & 0xf) === Gfp.linearExtension;
  const at = start + Gfp.bytes + (hasExtension ? SHIM_BYTES : 0);
  const client = u8(bytes, start + Gfp.client);
  if (client === GfpClient.ethernet) return findIp(LinkType.ethernet, bytes, at, end);
  if (client === GfpClient.ppp) return inHdlc(bytes, at, end);
  if (client === GfpClient.mpls || client === GfpClient.mplsMulticast) return inMpls(bytes, at, end);
  return client === GfpClient.ipv4 || client === GfpClient.ipv6 ? at : Missing.other;
}

function inJuniper(linkType: number, bytes: Uint8Array, start: number, end: number): number {
  const flags = u8(bytes, start + Juniper.flags);
  let at = start + Juniper.bytes;
  if (flags & Juniper.hasExtensions) at += 2 + u16(bytes, at);
  return flags & Juniper.lacksLinkHeader ? at + SHIM_BYTES : findIp(linkType, bytes, at, end);
}

function inErf(bytes: Uint8Array, at: number, end: number): number {
  const content = at + Erf.bytes <= end ? erfContent(bytes, at) : undefined;
  return content ? findIp(content[0], bytes, erfPayload(bytes, at, end) + content[1], end) : Missing.link;
}

function erfContent(bytes: Uint8Array, at: number): readonly [linkType: number, skipped: number] | undefined {
  return ERF_CONTENTS.get(u8(bytes, at + Erf.type) & ~Erf.hasExtension);
}

function erfPayload(bytes: Uint8Array, start: number, end: number): number {
  let at = start + Erf.bytes;
  let type = u8(bytes, start + Erf.type);
  for (; type & Erf.hasExtension && at < end; at += Erf.extensionBytes) type = u8(bytes, at);
  return at;
}

/** 802.1Q, 802.1ad, and the number that stacked tags had before 802.1ad. */
function isVlan(type: number): boolean {
  return type === 0x8100 || type === 0x88a8 || type === 0x9100;
}

export function u8(bytes: Uint8Array, at: number): number {
  return bytes[at] ?? 0;
}

export function u16(bytes: Uint8Array, at: number): number {
  return (u8(bytes, at) << 8) | u8(bytes, at + 1);
}
