import { expect, test } from 'vitest';
import { run } from '../../host/run/run.js';
import { layout, packetsOf, udpFrame } from '../formats/captures.js';
import { scratchFolder } from '../tools.js';

const file = scratchFolder();
const the = layout();
const frame = udpFrame(1);
const TODAY = 1.7e12;
const HOUR = 3.6e6;

/** A number is a time in milliseconds on interface 0, a pair has its interface too, and null is a packet with no time. */
function capture(name, times) {
  const blocks = times.map((time) => {
    const [millis, id = 0] = [time].flat();
    return time === null ? the.simplePacket(frame) : the.packet(id, frame, BigInt(millis * 1000));
  });
  return file(name, Buffer.concat([the.section(), the.interface(1), the.interface(1), ...blocks]));
}
const today = (...times) => times.map((time) => TODAY + time);

async function arrivals(pcap, options = { replaySpeed: 1 }) {
  const { warnings } = await run({}, { pcap, outPcap: file('out.pcap'), ...options });
  const arrived = await packetsOf(file('out.pcap'));
  return {
    millis: arrived.map(({ time }) => Math.round((time - arrived[0].time) * 1e3)),
    warnings: warnings.map(({ message }) => message),
  };
}

test.each([
  ['an hour', today(0, 1, 2, 3 - HOUR, 4 - HOUR, 6 - HOUR), [0, 1, 2, 2, 3, 5], 'by 60 min at packet 4'],
  ['a leap second', today(0, 10, -980, -970), [0, 10, 10, 20], 'by 990 ms at packet 3'],
  ['decades', [...today(0, 1), 5, 7], [0, 1, 1, 3], 'at packet 3'],
  [
    'an hour, twice',
    today(0, 1, -HOUR, 2 - HOUR, -2 * HOUR, 4 - 2 * HOUR),
    [0, 1, 1, 3, 3, 7],
    'at packet 3',
  ],
  [
    'an hour, on two interfaces',
    [0, 1, -HOUR, 1 - HOUR, 2 - HOUR].map((time, at) => [TODAY + time, at % 2]),
    [0, 1, 1, 2, 3],
    'at packet 3',
  ],
])('packets keep their gaps after the clock steps back by %s', async (_name, times, millis, words) => {
  expect(await arrivals(capture('in', times))).toEqual({
    millis,
    warnings: [expect.stringContaining(words)],
  });
});

test.each([
  ['neighbours that change places', today(0, 20, 10, 40, 30, 50), [0, 20, 20, 40, 40, 50]],
  [
    'interfaces that are merged in blocks',
    [0, 500, 10, 490, 1000, 510].map((time, at) => [TODAY + time, [0, 0, 1, 1, 0, 1][at]]),
    [0, 500, 500, 500, 1000, 1000],
  ],
  ['two clocks 5 s apart', today(0, -4999, 2, -4997, 4, -4995), [0, 0, 2, 2, 4, 4]],
  ['one time an hour ahead', today(0, 1, HOUR, 3, 4), [0, 1, 1, 3, 4]],
  ['two times 50 ms ahead', today(0, 1, 52, 53, 4, 5, 6), [0, 1, 1, 1, 4, 5, 6]],
  ['one stray time', today(0, 1, -HOUR, 3), [0, 1, 1, 3]],
  ['a time of 0', [...today(0, 1), 0, ...today(3)], [0, 1, 1, 3]],
  ['a first time of 0', [0, ...today(0, 2)], [0, 0, 2]],
  ['packets with no time', [null, 5000, null, 5002], [0, 0, 0, 2]],
  ['a capture that counts from 0', [0, 5000], [0, 5000]],
])('the replay is not stretched by %s', async (_name, times, millis) => {
  expect(await arrivals(capture('in', times))).toEqual({ millis, warnings: [] });
});

test('several captures follow each other after a mean gap, whatever their dates', async () => {
  const pcap = [capture('late', today(HOUR, HOUR + 4)), capture('early', today(0, 1, 2))];
  expect(await arrivals(pcap, { replaySpeed: 1, loop: 2 })).toEqual({
    millis: [0, 4, 8, 9, 10, 11, 15, 19, 20, 21],
    warnings: [],
  });
});

test.each([
  ['25%', 2.8],
  ['1Gbps', 1],
  ['0.5Mpps', 2],
])('a load of %s paces a capture of 500-byte packets at %d Gb/s', async (load, gbps) => {
  const pcap = file('even', Buffer.concat([the.header(), the.record(udpFrame(1, '', '00'.repeat(458)))]));
  const { rates, warnings } = await run({ load }, { pcap, loop: 2000 });
  expect([rates.requestedGbps, rates.deliveredGbps, warnings]).toEqual([
    expect.closeTo(gbps, 2),
    expect.closeTo(gbps, 2),
    [],
  ]);
  const full = await run({ load }, { pcap, loop: 2000, replaySpeed: Infinity });
  expect(full.rates.deliveredGbps).toBeGreaterThan(10);
});

test('a load that the link cannot carry is reported as asked for, and makes packets late', async () => {
  const pcap = file('even', Buffer.concat([the.header(), the.record(Buffer.alloc(500))]));
  expect(await run({ load: '20Gbps' }, { pcap, loop: 2000 })).toMatchObject({
    rates: { requestedGbps: expect.closeTo(20, 2) },
    warnings: [{ message: expect.stringContaining('sent late') }, { kind: 'behind' }],
  });
});
