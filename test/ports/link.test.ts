import { expect, test } from 'vitest';
import { Link } from '../../host/api/link.js';
import { run } from '../../host/run/run.js';
import { parseScenario } from '../../host/scenario/index.js';
import { Session } from '../../host/serve/session.js';
import { layout, udpFrame } from '../formats/captures.js';
import { scratchFolder } from '../tools.js';
import { line } from './cards.js';

const file = scratchFolder();
/** At 1 Gb/s and 700 M cycles a second, 480 bytes and their overhead take 2800 cycles. */
const PACKET = new Uint8Array(480);
const PACKET_CYCLES = 2800;
const linkWith = (side, port = {}, more = {}) =>
  new Link({ channels: 2, [side]: { ports: [line(0, '1Gbps', port)], ...more } });
const gapsOf = (times) => times.slice(1).map((time, index) => Math.round((time - times[index]) / 10) * 10);

/** Sleeps as long as the link allows, and checks that each packet comes just when it has left. */
function drain(link) {
  const packets = [];
  while (!link.isEmpty) {
    link.advanceTo(link.nextEventAt);
    for (const packet of link.receive()) {
      expect(packet.leftAt).toBe(link.now - 1);
      packets.push(packet);
    }
  }
  return packets;
}

test('a sink port hands packets over at the pace of its line, and other channels are not held up', () => {
  const link = linkWith('sink');
  for (const channel of [0, 0, 0, 1]) link.send(channel, PACKET);
  const [plain, ...ported] = drain(link);
  expect([plain.channel, plain.leftAt]).toEqual([1, plain.receivedAt]);
  expect(gapsOf(ported.map(({ leftAt }) => leftAt))).toEqual([PACKET_CYCLES, PACKET_CYCLES]);
  expect(ported[2].receivedAt).toBeLessThan(ported[0].leftAt);
});

test('a pause lets the packet under way finish', () => {
  const link = linkWith('sink');
  link.send(0, PACKET, 1);
  link.send(0, PACKET, 2);
  link.advance(2000);
  link.pause(0);
  link.advance(50_000);
  expect(link.receive().map(({ tag }) => tag)).toEqual([1]);
  link.resume(0);
  expect(drain(link)).toMatchObject([{ tag: 2, leftAt: 52_000 + 480 * 5.6 }]);
  expect(link.counters().underruns).toBe(0);
});

test('a jumbo frame passes a port with default queues, and a snapshot keeps what is in the port', () => {
  const link = linkWith('sink');
  link.send(0, new Uint8Array(9600).fill(7));
  link.advance(20_000);
  const snapshot = link.snapshot();
  const packets = drain(link);
  expect(packets).toMatchObject([{ data: new Uint8Array(9600).fill(7), flags: [] }]);
  link.restore(snapshot);
  expect(drain(link)).toEqual(packets);
});

test('a packet that a sink port could wait for without end is refused, with the remedy', () => {
  const giant = new Uint8Array(30_000);
  const link = linkWith('sink');
  expect(() => link.send(0, giant)).toThrow(/30000 bytes could block channel 0.*highWatermark/);
  expect([link.send(1, giant), link.send(0, PACKET), drain(link).length]).toEqual([true, true, 2]);
  for (const port of [{ highWatermark: 30_000 }, { startBytes: 2000 }]) {
    const mended = linkWith('sink', port);
    mended.send(0, giant);
    expect(drain(mended).map(({ data, flags }) => [data.length, flags])).toEqual([[30_000, []]]);
  }
});

test('an under-run is a flag and an event', () => {
  const link = linkWith('sink', { rate: '40Gbps', startBytes: 16 });
  link.send(0, new Uint8Array(4000));
  expect(drain(link)).toMatchObject([{ flags: ['underrun'] }]);
  expect(link.takeEvents().filter(({ type }) => type === 'underrun')).toHaveLength(1);
});

test('a source port paces what is sent, and loses what finds its queue full', () => {
  const link = linkWith('source', {}, { sendQueueBytes: 1000 });
  for (let count = 0; count < 3; count++) link.send(0, PACKET);
  expect(gapsOf(drain(link).map(({ sentAt }) => sentAt))).toEqual([PACKET_CYCLES, PACKET_CYCLES]);

  link.pause(0);
  let taken = 0;
  while (link.send(0, PACKET)) taken++;
  expect(taken).toBe(Math.floor((128 * 1024) / 480));
  const roomAt = link.nextWakeAt({ room: [{ channel: 0, length: 480 }] });
  expect(roomAt).toBeLessThanOrEqual(link.now + PACKET_CYCLES);
  link.advance(taken * PACKET_CYCLES);
  const { overruns } = link.counters();
  expect(overruns).toBe(3 + taken - link.channelCounters(0).packetsSent);
  expect(overruns).toBeGreaterThan(200);
});

test('serve gives the time at which a packet left its port', () => {
  const twin = linkWith('sink');
  twin.send(0, PACKET);
  // A step that sends 480 bytes on channel 0, and advances to cycle 65536.
  const step = Buffer.from([1, 2, 0, 0, 0, 0, 0, 224, 1, 0, 0, ...PACKET, 1, 0, 0, 1, 0, 0, 0, 0, 0]);
  const reply = new Session(parseScenario({ channels: 2, sink: { ports: [line(0, '1Gbps')] } })).answer(step);
  // The header, two times, two counts, and the packet's channel, flags, tag and time of sending.
  expect(Number(reply.readBigUInt64LE(5 + 16 + 8 + 14))).toBe(drain(twin)[0].leftAt);
});

test('a source port paces a capture', async () => {
  const the = layout();
  const frame = udpFrame(1);
  const packets = Array.from({ length: 3000 }, () => the.packet(0, frame, 0n));
  const pcap = file('in.pcapng', Buffer.concat([the.section(), the.interface(1), ...packets]));
  const { failures, totals, rates } = await run(
    { channels: 1, source: { ports: [line(0, '1Gbps')] } },
    { pcap },
  );
  expect([failures, totals.packetsDelivered]).toEqual([[], 3000]);
  expect(rates.deliveredMpps / (125 / (frame.length + 20))).toBeCloseTo(1, 2);
});
