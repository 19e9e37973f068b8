// A link that is too slow for its ports harms no packet at first. The result must say so all the same.
import { expect, test } from 'vitest';
import { formatSummary } from '../../host/report/summary.js';
import { formatSweepCsv } from '../../host/report/sweep-csv.js';
import { formatSweep } from '../../host/report/sweep-table.js';
import { caveatsOf } from '../../host/results/warnings.js';
import { run } from '../../host/run/run.js';
import { sweep } from '../../host/sweep/sweep.js';
import { layout } from '../formats/captures.js';
import { scratchFolder } from '../tools.js';
import { line } from './cards.js';

const file = scratchFolder();
const options = { workers: 1 };
const card = (side, more, port) => ({
  channels: 10,
  size: 1518,
  duration: '1ms',
  [side]: { ports: [line('0-9', '1Gbps', port)] },
  ...more,
});
const caveatKinds = (result) => caveatsOf(result).map(({ kind }) => kind);

test('source ports that bring more than the bus carries leave it behind', async () => {
  const result = await run(card('source', { rate: '500Mbps', duration: '4ms' }), options);
  expect([result.verdict, result.bottleneck.kind, caveatKinds(result)]).toEqual(['pass', 'bus', ['behind']]);
  expect(formatSummary(result)).toMatch(/send queues up to\s+[78]\d/);
});

test('a saturated channel beside source ports is no backlog', async () => {
  const result = await run(card('source', { channels: 11, rate: '800Mbps' }), options);
  expect(caveatKinds(result)).toEqual([]);
});

test('lost line time is a caveat', async () => {
  const result = await run(card('sink', { rate: '400Mbps' }), options);
  expect(caveatKinds(result)).toEqual(['lostLineTime']);
  // A bus of 6.4 Gb/s carries 6.25 of the 9.87 Gb/s that the lines would.
  expect(formatSummary(result)).toMatch(/PASS +but 10 sink ports fell short.* 3[5-7](\.\d)?%/s);
});

test.each(['20us', '100us', '1ms'])('the start of a run of %s is none', async (duration) => {
  for (const size of [64, 'imix', '64-9018'])
    expect(caveatKinds(await run(card('sink', { rate: '660Mbps', size, duration }), options))).toEqual([]);
});

// A packet is 765 words and takes 1538 bytes of line time, and training takes 1.5%: 631 Mb/s a pin.
test.each([
  ['source', {}, '650Mbps'],
  ['sink', {}, '650Mbps'],
  ['sink', { maxLostLineTime: '15%' }, '550Mbps'],
])('a search with %s ports and the limits %j finds %s', async (side, limits, rate) => {
  const search = { rate: ['450Mbps', '500Mbps', '550Mbps', '650Mbps', '700Mbps'] };
  const { points } = await sweep(card(side, { expect: limits, duration: '2ms' }), { search, ...options });
  expect(points[0].search).toMatchObject({ outcome: 'from', value: rate });
});

test('a sweep shows the utilisation of its ports', async () => {
  const result = await sweep(card('sink'), { vary: { rate: ['400Mbps', '700Mbps'] }, ...options });
  expect(result.points.map(({ utilisation }) => utilisation)).toEqual([
    expect.closeTo(400 / 631, 1),
    expect.closeTo(1, 2),
  ]);
  expect(formatSweep(result)).toMatch(/utilisation.* 6\d\.\d%/s);
  expect(formatSweepCsv(result)).toContain(',utilisation,lostLineTime\r\n');
});

test.each([
  [{ rate: '500Mbps' }, /bus is full.*link\.rate/],
  [{ userClock: '120MHz' }, /user clock.*link\.userClock/],
  [{ size: 9018, source: { maxBurst1: 1, maxBurst2: 1 } }, /credit.*maxBurst1/],
])('an under-run with %j names that limit', async (more, advice) => {
  const { failures } = await run(card('sink', more, { startBytes: 256 }), options);
  expect(failures).toMatchObject([{ kind: 'underrun', message: expect.stringMatching(advice) }]);
});

test('one busy port limits a capture, which still shows the load that was asked for', async () => {
  const the = layout();
  const pcap = file('one-flow', Buffer.concat([the.header(), the.record(Buffer.alloc(1000))]));
  const scenario = { channels: 1, load: '5Gbps', sink: { ports: [line(0, '1Gbps')] } };
  expect((await run(scenario, { pcap, loop: 100 })).rates.requestedGbps).toBeCloseTo(5, 2);

  const streams = [
    { channels: 2, size: 1000, load: '3Gbps' },
    { channels: 3, size: 1000, load: '100Mbps' },
  ];
  const { bottleneck } = await run(card('sink', { size: 'imix', traffic: { streams } }), options);
  expect(bottleneck).toMatchObject({ kind: 'ports', sentence: expect.stringContaining('port of channel 2') });
});

test('a sink port that runs dry after it was full is limited by its watermarks', async () => {
  const port = { startBytes: 64, lowWatermark: 32, highWatermark: 64 };
  const scenario = {
    channels: 1,
    size: 64,
    duration: '1ms',
    sink: { pollCycles: 8192, ports: [line(0, '5Gbps', port)] },
  };
  expect((await run(scenario, options)).bottleneck.kind).toBe('watermark');
});

test('the packet rate of ten Gigabit ports shows as 14.88 M', async () => {
  expect(formatSummary(await run(card('sink', { size: 64 }), options))).toContain('14.88 Mpps');
});
