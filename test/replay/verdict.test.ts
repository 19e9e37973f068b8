import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { caveatsOf } from '../../host/results/warnings.js';
import { run } from '../../host/run/run.js';
import { layout, packetsOf, udpFrame } from '../formats/captures.js';
import { scratchFolder } from '../tools.js';

const file = scratchFolder();
const the = layout();
const frame = udpFrame(1, '', '00'.repeat(1458));
/** 1500 bytes every 10 us are 1.2 Gb/s. */
const packets = Array.from({ length: 400 }, (_, index) => the.packet(0, frame, BigInt(1e15 + index * 10)));
const capture = () => file('in.pcapng', Buffer.concat([the.section(), the.interface(1), ...packets]));
const kindsOf = (result) => caveatsOf(result).map(({ kind }) => kind);

test.each([
  ['paced', { load: '5Gbps' }, {}],
  ['timed', {}, { replaySpeed: 1 }],
])('a %s capture that is held back has a caveat, and misses maxHeldBack', async (_name, pace, timing) => {
  const replay = (drain, limits) =>
    run({ channels: 1, drain, expect: limits, ...pace }, { pcap: capture(), ...timing });
  const held = await replay('500Mbps', {});
  expect([held.verdict, kindsOf(held)]).toEqual(['pass', expect.arrayContaining(['late'])]);
  const strict = await replay('500Mbps', { maxHeldBack: 0 });
  expect([strict.digest, strict.failures]).toMatchObject([held.digest, [{ kind: 'expectation' }]]);
  expect(await replay('8Gbps', { maxHeldBack: 0 })).toMatchObject({ verdict: 'pass', warnings: [] });
});

test('a packet that still waits when the traffic ends is late too', async () => {
  const scenario = { channels: 1, drain: '10Mbps', duration: '2ms', expect: { maxHeldBack: 0 } };
  expect((await run(scenario, { pcap: capture(), replaySpeed: 1 })).verdict).toBe('fail');
});

test('a pair that the capture never reaches is a caveat', async () => {
  const result = await run({ pairs: 2 }, { pcap: capture(), channelBy: 'vlan', workers: 1 });
  expect(caveatsOf(result)).toEqual([{ kind: 'noTraffic', message: expect.stringContaining('pair 1 was') }]);
});

test('packets that the link has cut are not recorded as captured in part', async () => {
  await run({ channels: 1, load: '3Gbps', ber: 1e-4 }, { pcap: capture(), outPcap: file('out.pcap') });
  const arrived = await packetsOf(file('out.pcap'));
  expect(arrived.some(({ data }) => data.length / 2 < frame.length)).toBe(true);
  expect(arrived.map(({ length }) => length)).toEqual(arrived.map(({ data }) => data.length / 2));
});

test('wireLength takes no text', async () => {
  await expect(run({}, { pcap: capture(), wireLength: 'false' })).rejects.toThrow('allowed: true or false');
});

test.skipIf(!existsSync('/dev/full')).each(['outPcap', 'wire', 'vcd'])(
  'a failure comes before a full disk for %s',
  async (option) => {
    const scenario = { duration: option === 'vcd' ? '30us' : '300us' };
    const files = { [option]: '/dev/full' };
    await expect(run(scenario, files)).rejects.toThrow('the disk is full');
    expect(await run({ ...scenario, expect: { maxLatency: '1ns' } }, files)).toMatchObject({
      verdict: 'fail',
      warnings: [{ kind: 'output', message: expect.stringContaining('the disk is full') }],
    });
  },
);
