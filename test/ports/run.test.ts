import { describe, expect, test } from 'vitest';
import { formatHtml } from '../../host/report/html/index.js';
import { formatSummary } from '../../host/report/summary.js';
import { run } from '../../host/run/run.js';
import { parseScenario } from '../../host/scenario/index.js';
import { soak } from '../../host/soak/soak.js';
import { sweep } from '../../host/sweep/sweep.js';
import { kindsOf, line } from './cards.js';

const expectWithin = (actual, wanted, share) => expect(Math.abs(actual / wanted - 1)).toBeLessThan(share);

describe.each(['source', 'sink'])('%s ports', (side) => {
  test.each([
    [10, 1e9, 64, 20],
    [1, 10e9, 65, 20],
    [4, 2.39616e9, 40, 9],
    [3, 155.52e6, 300, 0],
  ])('%i of %d b/s carry packets of %i bytes at line rate', async (channels, rate, size, overhead) => {
    const ports = [{ channels: `0-${channels - 1}`, rate: `${rate}bps`, overhead }];
    const result = await run({ channels, size, duration: rate < 1e9 ? '10ms' : '1ms', [side]: { ports } });
    expect(result.failures).toEqual([]);
    expectWithin(result.rates.deliveredMpps, (channels * rate) / 8 / (size + overhead) / 1e6, 0.005);
    for (const port of result.ports) expectWithin(port.utilisation, 1, 0.001);
    expect(result.bottleneck.kind).toBe('ports');
  });

  test('a lower load leaves the line idle, and loses none of its time', async () => {
    const result = await run({
      channels: 1,
      size: 480,
      load: '480Mbps',
      duration: '4ms',
      [side]: { ports: [line(0, '1Gbps')] },
    });
    expect(result.ports).toMatchObject([{ side, channel: 0, lineGbps: 1, lostLineTime: 0 }]);
    expectWithin(result.ports[0].utilisation, 0.5, 0.005);
  });
});

test('latency runs to the line', async () => {
  const scenario = { channels: 1, size: 1000, packets: 1 };
  const plain = await run(scenario);
  const ported = await run({
    ...scenario,
    sink: { ports: [line(0, '1Gbps')] },
    expect: { maxLatency: '8us' },
  });
  expectWithin(ported.latency.maxNs - plain.latency.maxNs, 8000, 0.001);
  expect(ported.expectations).toMatchObject([{ key: 'maxLatency', met: false }]);
});

test('a link that is slower than its port loses the difference in line time', async () => {
  const { ports } = await run({
    channels: 1,
    size: 256,
    dataMaxT: 0,
    duration: '1ms',
    sink: { ports: [line(0, '20Gbps', { overhead: 0 })] },
  });
  const carried = (11.2 * 128) / 129 / 20;
  expectWithin(ports[0].utilisation, carried, 0.005);
  expectWithin(ports[0].lostLineTime, 1 - carried, 0.02);
});

describe('under-runs', () => {
  const fastPort = (startBytes, more = {}) => ({
    channels: 1,
    size: 8000,
    packets: 3,
    load: '10%',
    burstLen: 4,
    dataMaxT: 0,
    sink: { ports: [line(0, '20Gbps', { startBytes })] },
    ...more,
  });

  test('begin below a head start of L(1 - r/R)', async () => {
    // Bursts of 32 words and a control word; the port cannot use a burst until it is whole.
    const headStart = 8000 * (1 - (11.2 * 32) / 33 / 20);
    expect(kindsOf(await run(fastPort(Math.ceil(headStart) + 64)))).toEqual([]);
    const short = await run(fastPort(Math.floor(headStart) - 64));
    expect(short.totals.underruns).toBe(3);
    expect(short.failures).toMatchObject([{ kind: 'underrun', channel: 0, cycle: expect.any(Number) }]);
    expect(short.failures[0].message).toMatch(/sink port of channel 0.*startBytes/);
  });

  test.each([
    [{ maxUnderruns: 3 }, []],
    [{ maxUnderruns: '100%' }, []],
    [{ maxUnderruns: 1 }, ['expectation']],
    [{ maxLoss: '100%', maxOverruns: 9 }, ['underrun']],
  ])('with expect %j the failures are %j', async (limits, kinds) => {
    const result = await run(fastPort(64, { expect: limits }));
    expect(kindsOf(result)).toEqual(kinds);
    expect(result.warnings).toMatchObject([{ kind: 'underrun' }]);
  });

  test('show in the summary and on the page', async () => {
    const result = await run(fastPort(64));
    expect(formatSummary(result, { perChannel: true })).toMatch(
      /1 sink port at .* 3 under-runs.*sink 0 +20 Gb\/s/s,
    );
    expect(formatHtml(result)).toContain('<tr class="bad"><td class="text">sink 0</td>');
  });

  test('a search finds the head start', async () => {
    const { points } = await sweep(fastPort(64), {
      search: { 'sink.ports.0.startBytes': '64..8000' },
      workers: 1,
    });
    expectWithin(points[0].search.value, 3656, 0.02);
  });
});

test('ports that are faster than the link over-run by the difference', async () => {
  const source = { ports: [line('0-1', '8Gbps', { overhead: 0 })], sendQueueBytes: 4096 };
  const result = await run({ channels: 2, size: 256, dataMaxT: 0, packets: 20_000, source });
  expect(result.totals.packetsSent + result.totals.overruns).toBe(20_000);
  expectWithin(result.totals.overruns / 20_000, 1 - (11.2 * 128) / 129 / 16, 0.02);
  expect(kindsOf(result)).toEqual(['overrun']);
  expect(result.failures[0].message).toMatch(/source port of channel \d.*link\.rate/);
});

test('a port that waits for more than its watermark lets in is named', async () => {
  const ports = [line(1, '1Gbps', { highWatermark: 1024 })];
  const { failures } = await run({ channels: 2, size: 9000, duration: '100us', sink: { ports } });
  expect(failures).toMatchObject([
    { kind: 'noProgress', message: expect.stringMatching(/channel 1.*highWatermark/) },
  ]);
});

test('threads do not matter, a soak adds up its ports, and the digest covers them', async () => {
  const scenario = {
    pairs: 2,
    channels: 2,
    duration: '300us',
    source: { ports: [line(0, '4Gbps')] },
    sink: { ports: [line(1, '1Gbps')] },
  };
  const [one, two] = [await run(scenario, { workers: 1 }), await run(scenario, { workers: 2 })];
  expect([two.digest, two.ports]).toEqual([one.digest, one.ports]);
  const soaked = await soak(scenario, { epoch: '100us', workers: 1 });
  expect(soaked.ports.map(({ side, utilisation }) => [side, utilisation > 0.9])).toEqual([
    ['source', true],
    ['sink', true],
  ]);
  const lone = (overhead) =>
    run({ channels: 1, packets: 1, sink: { ports: [line(0, '1Gbps', { overhead })] } });
  expect((await lone(20)).digest).not.toBe((await lone(21)).digest);
});

test.each([
  [
    { sink: { ports: [line('0-3', '1Gbps'), line(3, '1Gbps')] } },
    /sink.ports\[1\].channels: channel 3 already has a port, in sink.ports\[0\]/,
  ],
  [{ channels: 2, source: { ports: [line(2, '1Gbps')] } }, /source.ports\[0\].channels: 2 is out of range/],
  [{ sink: { ports: [{ channels: 0 }] } }, /sink.ports\[0\].rate: is missing/],
  [{ sink: { ports: [line(0, '1kbps')] } }, /sink.ports\[0\].rate: is out of range/],
  [{ sink: { ports: [line(0, '1Gbps', { startBytes: 'all' })] } }, /startBytes: .*bytes, or packet/],
  [
    { sink: { ports: [line(0, '1Gbps', { queueBytes: 512, highWatermark: 600 })] } },
    /ports\[0\].highWatermark: is above/,
  ],
  [{ source: { ports: [line(0, '1Gbps', { startBytes: 64 })] } }, /startBytes: unknown setting/],
  [{ channels: 1, drain: '50%', sink: { ports: [line(0, '1Gbps')] } }, /sink.drain: has no effect/],
  [{ expect: { maxUnderruns: 2.5 } }, /maxUnderruns: .*whole number of packets/],
])('%j is refused', (scenario, message) => expect(() => parseScenario(scenario)).toThrow(message));
