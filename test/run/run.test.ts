import { describe, expect, test } from 'vitest';
import { createJob, parseJob } from '../../host/jobs/job.js';
import { runJob } from '../../host/jobs/run-job.js';
import { Pair } from '../../host/kernel/pair.js';
import { emptyTally, mergeTallies } from '../../host/results/tally.js';
import { run } from '../../host/run/run.js';
import { PRESETS, parseScenario, resolvePair } from '../../host/scenario/index.js';

const NS_PER_CYCLE = 1e9 / 700e6;
const expectWithin = (actual, wanted, share) => expect(Math.abs(actual / wanted - 1)).toBeLessThan(share);
const total = (values) => values.reduce((sum, value) => sum + value, 0);

function expectLossless({ failures, totals, errors }) {
  expect(failures).toEqual([]);
  expect(totals.packetsSent).toBeGreaterThan(0);
  expect([totals.packetsDelivered, errors.overflows]).toEqual([totals.packetsSent, 0]);
}

describe('throughput', () => {
  test.each([1, 14, 15, 40, 64, 65, 256, 257, 1500, 9000])(
    '%i-byte packets match arithmetic',
    async (size) => {
      const result = await run({ size, dataMaxT: 0, duration: '500us' });
      const cycles = Math.max(8, Math.ceil(size / 2) + Math.ceil(size / 256));
      expectLossless(result);
      expectWithin(result.totals.payloadGbps, (size * 8 * 0.7) / cycles, 0.005);
      expect(result.bottleneck.kind).toBe('bus');
    },
  );

  test('a drain of 25% is what the link delivers', async () => {
    const result = await run({ drain: '25%', duration: '20ms' });
    expectLossless(result);
    expectWithin(result.totals.payloadGbps, 2.8, 0.005);
    expect(result.bottleneck.kind).toBe('drain');
  });

  test('a 175 MHz user clock limits 65-byte packets to nine beats each', async () => {
    const result = await run({ size: 65, userClock: '175MHz', duration: '1ms' });
    expectWithin(result.rates.deliveredMpps, 175 / 9, 0.005);
    expect(result.bottleneck.kind).toBe('userClock');
  });

  test('a light load is delivered as requested, and the budget covers every cycle', async () => {
    const { rates, budget, totals, bottleneck, fairness } = await run({
      load: '2Gbps',
      size: 101,
      duration: '1ms',
    });
    for (const gbps of [rates.requestedGbps, rates.offeredGbps, rates.deliveredGbps])
      expectWithin(gbps, 2, 0.005);
    expect(total(Object.values(budget))).toBeCloseTo(totals.seconds * 700e6);
    expect([budget.payload, budget.pad]).toEqual([totals.bytesDelivered / 2, totals.packetsDelivered / 2]);
    expect(bottleneck.kind).toBe('load');
    expect(fairness).toBeCloseTo(1, 3);
  });

  test('weights divide a saturated link', async () => {
    const { channels } = await run({ size: 256, duration: '1ms', link: { channels: 2, weights: [2, 1] } });
    expectWithin(channels[0].bytesDelivered / channels[1].bytesDelivered, 2, 0.01);
  });

  test.each(Object.keys(PRESETS))('preset %s carries its nominal load', async (name) => {
    const result = await run({ ...PRESETS[name], duration: '3ms' });
    expectLossless(result);
    expect(result.totals.packetsHeldBack).toBe(0);
    if (result.ports.length === 0)
      expectWithin(result.rates.deliveredGbps, result.rates.requestedGbps, 0.005);
    for (const { utilisation, lostLineTime } of result.ports) {
      // A port is idle for some microseconds until its first packet has come whole.
      expectWithin(utilisation, 1, 0.005);
      expect(lostLineTime).toBe(0);
    }
  });

  test.each([
    { burstLen: 1 },
    { burstLen: 255 },
    { burstLen: 1023 },
    { channels: 1 },
    { channels: 256, sink: { rsClkDiv: 1 } },
    { link: { topology: 'loopback' } },
  ])('defaults do not overflow under a slow drain with %o', async (settings) => {
    expectLossless(await run({ size: '40-20000', drain: '10%', duration: '1ms', ...settings }));
  });
});

test.each([0.5, 0.8])('Poisson arrivals at utilisation %f wait as in an M/D/1 queue', async (utilisation) => {
  // A 256-byte packet is one burst, and holds the bus for 129 cycles.
  const service = 129;
  const link = { channels: 1, width: 128, size: 256, dataMaxT: 0, packets: 150_000 };
  const { latency } = await run({
    ...link,
    load: `${(700 * utilisation) / service}Mpps`,
    traffic: { arrivals: 'poisson' },
  });
  const unloaded = await run({ ...link, load: '1Mpps', packets: 1000 });
  const wait = (utilisation * service) / (2 * (1 - utilisation));
  expectWithin((latency.meanNs - unloaded.latency.meanNs) / NS_PER_CYCLE, wait, 0.05);
});

describe('jobs', () => {
  const scenario = parseScenario({
    pairs: 5,
    duration: '200us',
    ber: 1e-5,
    overrides: [{ pairs: 1, link: { channels: 20 }, sink: { drain: '5%' } }],
  });

  test('workers do not matter, and the seed does', async () => {
    const [one, three] = [await run(scenario, { workers: 1 }), await run(scenario, { workers: 3 })];
    expect({ ...three, speed: null }).toEqual({ ...one, speed: null });
    expect(one.bottleneck.kind).toBe('drain');
    expect((await run({ ...scenario, seed: 2 }, { workers: 1 })).digest).not.toBe(one.digest);
  });

  test('nor does it matter that many pairs go out in lots', async () => {
    // One thread takes them four at a time, with three left over, and three threads take them singly.
    const many = { pairs: 131, packets: 20, channels: 2 };
    const [one, three] = [await run(many, { workers: 1 }), await run(many, { workers: 3 })];
    expect({ ...three, speed: null }).toEqual({ ...one, speed: null });
    expect(one.totals).toMatchObject({ pairs: 131, packetsDelivered: 131 * 20 });
  });

  test('jobs and tallies survive JSON, and merge in any order', async () => {
    const viaJson = (value) => JSON.parse(JSON.stringify(value));
    const tallies = await Promise.all(
      [0, 1, 2].map((pair) => runJob(parseJob(viaJson(createJob(scenario, pair))))),
    );
    expect(viaJson(tallies).reduceRight(mergeTallies)).toEqual(tallies.reduce(mergeTallies, emptyTally()));
    expect(() => parseJob(createJob(scenario, 5))).toThrow(/pair must be/);
    expect(() => parseJob({ ...createJob(scenario, 0), version: 2 })).toThrow(/version 1/);
  });

  test.each([1, 2])('an aborted run on %i threads reports what it did', async (workers) => {
    const controller = new AbortController();
    const onProgress = ({ fraction }) => fraction > 0 && controller.abort();
    const result = await run(
      { pairs: 4, duration: '100s' },
      { workers, onProgress, signal: controller.signal },
    );
    expect(result.interrupted).toBe(true);
    expectLossless(result);
    expect(result.levels.sourceFifo.length).toBeLessThanOrEqual(256);
  });
});

test('a default pair needs under 4 MiB, however long it runs', () => {
  const pair = new Pair(resolvePair(parseScenario()).config);
  pair.startTraffic({ cycles: Infinity, packets: Infinity });
  const [early, late] = [2e6, 2e8].map((cycle) => {
    pair.advanceTo(cycle);
    return pair.snapshot().memory.length;
  });
  expect(late).toBeLessThan(4 * 2 ** 20);
  // A million more packets have passed, and the record of each takes 64 bytes.
  expect(late - early).toBeLessThan(64 * 1000);
});
