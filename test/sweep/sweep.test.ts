import { describe, expect, test } from 'vitest';
import { inlineExecutor } from '../../host/executors/executor.js';
import { formatSweepCsv } from '../../host/report/sweep-csv.js';
import { formatSweep } from '../../host/report/sweep-table.js';
import { run } from '../../host/run/run.js';
import { sweep } from '../../host/sweep/sweep.js';

const sweepHere = (scenario, options) => sweep(scenario, { executor: inlineExecutor, ...options });
const expectWithin = (actual, wanted, share) => expect(Math.abs(actual / wanted - 1)).toBeLessThan(share);
/** A word holds two bytes, a burst of up to 256 bytes has one control word, and SOPs are eight cycles apart. */
const busGbps = (size) => (size * 8 * 0.7) / Math.max(8, Math.ceil(size / 2) + Math.ceil(size / 256));

describe('a grid', () => {
  const link = { channels: 1, dataMaxT: 0, duration: '150us' };

  test('sizes 1 to 300 show the arithmetic sawtooth', async () => {
    const { points, verdict } = await sweepHere(link, { vary: { size: '1..300' } });
    expect([verdict, points.length]).toEqual(['pass', 300]);
    for (const [at, { settings, rates, ceilingGbps, bottleneck }] of points.entries()) {
      expect([settings.size, bottleneck.kind]).toEqual([at + 1, 'bus']);
      expect(ceilingGbps).toBeCloseTo(busGbps(at + 1), 9);
      expectWithin(rates.deliveredGbps, busGbps(at + 1), 0.005);
    }
    const gbps = (size) => points[size - 1].rates.deliveredGbps;
    for (let even = 14; even < 256; even += 2) expect(gbps(even + 1)).toBeLessThan(gbps(even));
    expect(gbps(258)).toBeLessThan(gbps(256));
  });

  test('a 175 MHz user clock is the bottleneck at 65 bytes, and not at 64', async () => {
    const { points } = await sweepHere({ ...link, userClock: '175MHz' }, { vary: { size: '64..65' } });
    expect(points.map(({ bottleneck }) => bottleneck.kind)).toEqual(['bus', 'userClock']);
    const nineBeats = (65 * 8 * 0.175) / 9;
    expect(points[1].ceilingGbps).toBeCloseTo(nineBeats, 9);
    expectWithin(points[1].rates.deliveredGbps, nineBeats, 0.005);
  });

  test('the ceiling of a range of sizes is their bytes over their cycles', async () => {
    const { points } = await sweepHere({ ...link, pairs: 2 }, { vary: { size: '255-257' } });
    expect(points[0].ceilingGbps).toBeCloseTo((2 * 768 * 8 * 0.7) / (129 + 129 + 131), 9);
  });

  test('each point is the run of its settings, and no more jobs are out than there are slots', async () => {
    let [out, most] = [0, 0];
    const execute = async (job) => {
      most = Math.max(most, ++out);
      await new Promise((resolve) => setImmediate(resolve));
      return inlineExecutor.execute(job).finally(() => out--);
    };
    const scenario = { pairs: 3, packets: 100, traffic: { arrivals: 'poisson' } };
    const { points } = await sweep(scenario, {
      vary: { load: '20%..60%:20' },
      executor: { slots: 2, execute },
    });
    const alone = await Promise.all(
      ['20%', '40%', '60%'].map((load) => run({ ...scenario, load }, { workers: 1 })),
    );
    expect(points.map(({ digest }) => digest)).toEqual(alone.map(({ digest }) => digest));
    expect(most).toBe(2);
  });

  test('a bad last point is refused before the first runs', async () => {
    const executor = { slots: 1, execute: () => expect.unreachable() };
    await expect(sweep({}, { vary: { channels: '255..257' }, executor })).rejects.toThrow(
      /^at channels=257: link.channels: 257 is not valid/,
    );
  });

  test('an invalid corner is skipped and marked, in its place', async () => {
    const vary = { 'source.maxBurst1': '16,64', 'source.maxBurst2': '16,32' };
    const result = await sweepHere({ duration: '10us' }, { vary });
    expect(result).toMatchObject({
      verdict: 'pass',
      interrupted: false,
      pointsPlanned: 4,
      points: { length: 3 },
    });
    const settings = { 'source.maxBurst1': 16, 'source.maxBurst2': 32 };
    expect(result.skipped).toEqual([
      { index: 1, settings, reason: expect.stringContaining('16 is below maxBurst2') },
    ]);
    expect(formatSweepCsv(result).split('\r\n')[2]).toMatch(/^16,32,skipped,,.*below maxBurst2/);
    expect(formatSweep(result)).toMatch(
      /pass\n +16 +32[ -]+skipped\n[\s\S]*3 points ran, and none failed; 1 invalid point skipped/,
    );
  });

  test('a grid with no valid point is refused', async () => {
    const refusal = sweepHere({ source: { maxBurst2: 32 } }, { vary: { 'source.maxBurst1': '8,16' } });
    await expect(refusal).rejects.toThrow(/^at source.maxBurst1=8: .*below maxBurst2/);
  });

  test('a search covers the part of its range that suits each point', async () => {
    const warnings = [];
    const options = { vary: { 'source.maxBurst2': '4,20,100' }, search: { 'source.maxBurst1': '8..64' } };
    const { points, skipped } = await sweepHere(
      { duration: '10us' },
      { ...options, onWarning: (text) => warnings.push(text) },
    );
    expect(points.map(({ search }) => search.trials.map(({ value }) => value))).toEqual([
      [8, 64],
      [20, 64],
    ]);
    expect([skipped.length, warnings]).toEqual([1, [expect.stringContaining('only from 20 to 64')]]);
  });

  test('a failed point fails the sweep, and the others still run', async () => {
    const result = await sweepHere(
      { ...link, expect: { minThroughput: '5Gbps' } },
      { vary: { size: '4,64' } },
    );
    expect([result.verdict, ...result.points.map(({ verdict }) => verdict)]).toEqual([
      'fail',
      'fail',
      'pass',
    ]);
    expect(result.detail.settings).toEqual({ size: 4 });
  });

  test('an abort gives the finished points', async () => {
    const controller = new AbortController();
    const onProgress = ({ pointsDone, fraction }) => pointsDone === 2 && fraction > 0.5 && controller.abort();
    const vary = { duration: '10us,20us,1h,2h' };
    const result = await sweepHere({}, { vary, signal: controller.signal, onProgress });
    expect(result).toMatchObject({ interrupted: true, pointsPlanned: 4 });
    expect(result.points.map(({ settings }) => settings.duration)).toEqual(['10us', '20us']);
  });
});

describe('a search', () => {
  // Below 14 bytes each packet takes eight cycles, so a byte is worth 0.7 Gb/s.
  const scenario = { dataMaxT: 0, duration: '100us', expect: { minThroughput: '5Gbps' } };

  test.each([
    ['1..14', { outcome: 'from', value: 8 }, 'pass'],
    ['14,12,10,8,6,4', { outcome: 'upTo', value: 8 }, 'pass'],
    ['9..14', { outcome: 'all', value: 14 }, 'pass'],
    ['1..7', { outcome: 'none', value: 1 }, 'fail'],
  ])('of size=%s gives %o', async (size, search, verdict) => {
    expect(await sweepHere(scenario, { search: { size } })).toMatchObject({ verdict, points: [{ search }] });
  });

  test('with a bad value between its ends is refused before it starts', async () => {
    const executor = { slots: 1, execute: () => expect.unreachable() };
    await expect(sweep({}, { search: { dataMaxT: '0..100:10' }, executor })).rejects.toThrow(
      /^at dataMaxT=10: /,
    );
  });

  test('finds the smallest lossless queue', async () => {
    const slow = { drain: '50%', duration: '300us' };
    const { points } = await sweepHere(slow, { search: { 'sink.queueBytes': '256..65536:256' } });
    const { outcome, value, trials } = points[0].search;
    expect([outcome, trials.length]).toEqual(['from', 10]);
    const overflows = async (queueBytes) => (await run({ ...slow, sink: { queueBytes } })).errors.overflows;
    expect(await overflows(value)).toBe(0);
    expect(await overflows(value - 256)).toBeGreaterThan(0);
  });
});

describe('the RFC 2544 suite', () => {
  test('finds the arithmetic rate of each standard size', async () => {
    const { points } = await sweepHere({ dataMaxT: 0, duration: '500us' }, { rfc2544: true });
    expect(points.map(({ settings }) => settings.size)).toEqual([64, 128, 256, 512, 1024, 1280, 1518]);
    for (const { settings, rates } of points) {
      expect(rates.requestedGbps).toBeLessThan(busGbps(settings.size));
      expectWithin(rates.requestedGbps, busGbps(settings.size), 0.005);
    }
  });

  test('stops at a backlog or at the latency limit, and counts what an overload holds back', async () => {
    const scenario = { channels: 1, dataMaxT: 0, duration: '2ms', source: { sendQueueBytes: 4096 } };
    const options = { rfc2544: true, vary: { size: [4] } };
    const [steady] = (await sweepHere(scenario, options)).points;
    // Four bytes in eight cycles are a quarter of the bus.
    expectWithin(steady.rates.busEfficiency, 0.25, 0.005);
    expectWithin(steady.overload.undelivered, 0.75, 0.005);
    const limited = {
      ...scenario,
      duration: '200us',
      traffic: { arrivals: 'poisson' },
      expect: { maxP99: '250ns' },
    };
    const [bursty] = (await sweepHere(limited, options)).points;
    expect(bursty.latency.p99Ns).toBeLessThanOrEqual(250);
    expect(bursty.rates.busEfficiency).toBeLessThan(0.24);
    const next = `${(Number.parseFloat(bursty.search.value) + 0.1).toFixed(1)}%`.replace('.0', '');
    expect(bursty.search.trials.find(({ value }) => value === next).reason).toMatch('maxP99');
  });
});

test('a formula stays text in the CSV', async () => {
  const name = ['=1+1', '+1', '-1', '@SUM(A1)', 'a;=1', 'say "x", y'];
  const rows = formatSweepCsv(await sweepHere({ packets: 1 }, { vary: { name } })).split('\r\n');
  expect(rows.slice(1, -1).map((row) => row.slice(0, row.indexOf(',pass,')))).toEqual([
    "'=1+1",
    "'+1",
    "'-1",
    "'@SUM(A1)",
    '"a;=1"',
    '"say ""x"", y"',
  ]);
});

test('a warning that several points earn is given once', async () => {
  const warnings = [];
  await sweepHere(
    { duration: '20us', rate: '800Mbps', sink: { alignment: 'static' } },
    { vary: { size: '64,65' }, onWarning: (message) => warnings.push(message) },
  );
  expect(warnings).toEqual([expect.stringMatching(/350 MHz/)]);
});
