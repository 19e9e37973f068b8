import { expect, test } from 'vitest';
import { flowHash, LinkType, vlanId } from '../../host/formats/capture/index.js';
import { lacks, scratchFolder } from '../tools.js';
import { hex, layout, tsharkRows, udpFrame } from './captures.js';

const MACS = '020000000001 020000000002';
const ipv4 = (from, to, ports, fragment = '0000') =>
  `4500001c 0000${fragment} 40110000 ${from} ${to} ${ports} 00080000`;
const ipv6 = (next, rest) => `60000000 0008${next}40 ${'11'.repeat(16)} ${'22'.repeat(16)} ${rest}`;
const QUERY = ipv4('0a000001', '0a000002', '1234 0035');
const raw = (text) => flowHash(LinkType.raw, hex(text));

const erf = (type, rest) => `0011223344556677 ${type}04 0080 0000 0040 ${rest}`;
const SNAP = 'aaaa03 000000 0800';
const file = scratchFolder();

const HEADERS = [
  ['Ethernet', LinkType.ethernet, `${MACS} 0800`],
  ['two VLAN tags', LinkType.ethernet, `${MACS} 88a8 0064 8100 00c8 0800`],
  ['two MPLS labels', LinkType.ethernet, `${MACS} 8847 00010040 00020140`],
  ['PPPoE', LinkType.ethernet, `${MACS} 8864 11000001001e 0021`],
  ['PPP', LinkType.ppp, 'ff03 0021'],
  ['PPP with a compressed protocol', LinkType.ppp, '21'],
  ['Cisco HDLC', LinkType.ciscoHdlc, '0f00 0800'],
  ['Linux cooked', LinkType.linuxCooked, '0000 0001 0006 0200000000010000 0800'],
  ['Linux cooked 2', LinkType.linuxCooked2, '0800 0000 00000002 0001 00 06 0200000000010000'],
  ['loopback', LinkType.null, '02000000'],
  ['ERF with PPP', LinkType.erf, erf('01', 'ff03 0021')],
  ['ERF with Cisco HDLC and colours', LinkType.erf, erf('0a', '0f00 0800')],
  ['ERF with two extensions', LinkType.erf, erf('81', '8300000000000000 0300000000000000 ff03 0021')],
  ['ERF of a channelised line', LinkType.erf, erf('05', '00000001 0f00 0800')],
  ['ERF with Ethernet', LinkType.erf, erf('02', `0000 ${MACS} 0800`)],
  ['ERF with AAL5', LinkType.erf, erf('04', `00100200 ${SNAP}`)],
  ['ERF with bare IP', LinkType.erf, erf('16', '')],
  ['PPP with a direction', LinkType.pppWithDirection, '01 ff03 0021'],
  ['Cisco HDLC with a direction', LinkType.ciscoHdlcWithDirection, '01 0f00 0800'],
  ['Frame Relay', LinkType.frameRelay, '0401 03cc'],
  ['Frame Relay with SNAP', LinkType.frameRelay, '0401 0300 80 000000 0800'],
  ["Cisco's Frame Relay", LinkType.frameRelay, '0401 0800'],
  ['ATM with LLC', LinkType.atmLlc, SNAP],
  ['SunATM', LinkType.sunAtm, `02010020 ${SNAP}`],
  ['GFP', LinkType.gfp, `002ec58c 00011021 ${MACS} 0800`],
  ["Juniper's PPP", LinkType.juniperPpp, '4d4743 80 0003 030103 ff03 0021'],
  ["Juniper's Cisco HDLC", LinkType.juniperCiscoHdlc, '4d4743 00 0f00 0800'],
];

test.each(HEADERS)('a flow is the same inside %s', (_name, linkType, header) => {
  const memory = hex(`ffff ${header} ${QUERY} ffff`);
  expect(flowHash(linkType, memory, 2, memory.length - 4)).toBe(raw(QUERY));
});

test.skipIf(lacks('tshark'))('Wireshark finds the same flow behind those headers', () => {
  const the = layout();
  // Wireshark 4.0 does not read Cisco HDLC with a direction.
  const known = HEADERS.filter(([, linkType]) => linkType !== LinkType.ciscoHdlcWithDirection);
  const blocks = known.flatMap(([, linkType, header], id) => [
    the.interface(linkType),
    the.packet(id, hex(`${header} ${QUERY}`)),
  ]);
  const rows = tsharkRows(file('all.pcapng', Buffer.concat([the.section(), ...blocks])), 'udp.srcport');
  expect(known.filter((_, at) => rows[at][0] !== String(0x1234)).map(([name]) => name)).toEqual([]);
});

test('packets without IP on a serial line keep together, whatever they start with', () => {
  const pseudowire = (sequence) => hex(`ff03 0281 00010140 0000${sequence} ${MACS}`);
  expect(flowHash(LinkType.ppp, pseudowire('0001'))).toBe(flowHash(LinkType.ppp, pseudowire('0002')));
});

test('a flow is its addresses and ports, in either direction', () => {
  expect(raw(ipv4('0a000002', '0a000001', '0035 1234'))).toBe(raw(QUERY));
  expect(raw(`${QUERY} beef`)).toBe(raw(QUERY));
  expect(raw(ipv4('0a000001', '0a000002', '0035 1234'))).not.toBe(raw(QUERY));
  expect(raw(ipv4('0a000001', '0a000003', '1234 0035'))).not.toBe(raw(QUERY));
  expect(raw(ipv6('00', '1100000000000000 12340035'))).toBe(raw(ipv6('11', '12340035')));
  expect(raw(ipv6('11', '12350035'))).not.toBe(raw(ipv6('11', '12340035')));
});

test('the fragments of a datagram stay together', () => {
  expect(raw(ipv4('0a000001', '0a000002', '1234 0035', '2000'))).toBe(
    raw(ipv4('0a000001', '0a000002', 'dead beef', '00b9')),
  );
});

test('what follows a short packet in memory does not count', () => {
  const frame = udpFrame(1, '8100 0005');
  for (let length = 1; length < frame.length; length++) {
    expect(flowHash(1, frame, 0, length)).toBe(flowHash(1, frame.subarray(0, length)));
    expect(vlanId(1, frame, 0, length)).toBe(length < 16 ? undefined : 5);
  }
});

test('consecutive ports spread evenly', () => {
  const counts = new Array(16).fill(0);
  for (let port = 0; port < 4096; port++) counts[flowHash(1, udpFrame(port)) % 16]++;
  // Four standard deviations of a binomial count.
  for (const count of counts) expect(Math.abs(count - 256)).toBeLessThan(62);
});

test('the VLAN is that of the outer tag, without its priority', () => {
  expect(vlanId(LinkType.ethernet, udpFrame(1, '88a8 e064 8100 00c8'))).toBe(100);
  expect(vlanId(LinkType.linuxCooked, hex('0000 0001 0006 0200000000010000 8100 0fff 0800'))).toBe(4095);
  expect(vlanId(LinkType.erf, hex(erf('02', `0000 ${MACS} 8100 0007 0800`)))).toBe(7);
  expect(vlanId(LinkType.ethernet, udpFrame(1))).toBeUndefined();
  expect(vlanId(LinkType.ppp, udpFrame(1, '8100 0001'))).toBeUndefined();
});
