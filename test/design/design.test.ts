import { expect, test } from 'vitest';
import { design } from '../../host/design/design.js';
import { formatDesign } from '../../host/report/design-text.js';
import { run } from '../../host/run/run.js';
import { PRESETS } from '../../host/scenario/index.js';
import { line } from '../ports/cards.js';

const tenPorts = (port = {}, more = {}) => ({
  channels: 10,
  size: '64-1518',
  ...more,
  sink: { ports: [line('0-9', '1Gbps', port)] },
});
const designed = (scenario, options = {}) => design(scenario, { workers: 1, ...options });
const settingOf = ({ settings }, key) => settings.find((setting) => setting.key === key);

test('a design adds up its Lmax, keeps what is given, and gives a scenario that holds line rate', async () => {
  const progress = [];
  const given = {
    channels: 2,
    size: 1000,
    seed: 5,
    source: { maxBurst2: 32 },
    sink: { pollCycles: 1000, ports: [line('0-1', '2Gbps', { startBytes: 'packet' })] },
  };
  const result = await designed(given, { onProgress: ({ fraction }) => progress.push(fraction) });
  // A poll, a frame of four symbols, 15 status clocks and the Sink's delay; three bursts; and the Source FIFO.
  const lmax =
    2 * (1000 + 4 * 8 + 15 * 8 + 66) + 3 * 256 + 16 * (510 - settingOf(result, 'source.afThresAssert').value);
  expect(result.lmax).toMatchObject([{ channels: '0-1', total: lmax }]);
  expect(result.lmax[0].measuredBytes).toBeGreaterThan(lmax / 2);
  expect(result.lmax[0].measuredBytes).toBeLessThan(lmax);

  const [port] = result.scenario.sink.ports;
  expect(result.scenario).toMatchObject({ seed: 5, source: given.source, sink: given.sink });
  expect(port.queueBytes).toBe(16 * Math.ceil((port.highWatermark + 32 * 16 + lmax) / 16));
  expect([
    settingOf(result, 'source.maxBurst2').isFixed,
    settingOf(result, 'source.maxBurst1').isFixed,
  ]).toEqual([true, false]);
  expect(progress.at(-1)).toBe(1);
  expect(formatDesign(result)).toMatch(/MaxBurst2 +32 \(given\).*SrcAFThresAssert.*PASS/s);
  expect(formatDesign(result)).not.toMatch(/(BurstLen|Calendar_M) +\d+ \(given/);
  const { failures, ports } = await run({ ...result.scenario, duration: '1ms' });
  expect([failures, ports.map(({ lostLineTime }) => lostLineTime)]).toEqual([[], [0, 0]]);
});

test('a bus that is too slow is shown with its sum, and the lowest rates follow from the worst size', async () => {
  const { verdict, obstacle, scenario, lowestRateMbps, lowestUserClockMHz } = await designed(
    tenPorts({}, { size: '64-65', rate: '480Mbps' }),
  );
  // 65 bytes are 33 words and a control word, or 9 beats, and come 14.706 M times a second.
  const [packets, training] = [1.25e9 / 85, 61 / 4061];
  expect([verdict, scenario, obstacle.key]).toEqual(['fail', null, 'link.rate']);
  expect(obstacle.sums[0].total).toBeCloseTo(100 * ((34 * packets) / 480e6 + training), 6);
  expect(lowestRateMbps).toBe(Math.ceil((34 * packets) / (0.99 - training) / 1e6));
  expect(lowestUserClockMHz).toBe(Math.ceil((9 * packets) / 0.99 / 1e6));
});

test('a pin rate above the greatest is not advised', async () => {
  const { obstacle } = await designed({
    channels: 2,
    size: '64-1518',
    sink: { ports: [line('0-1', '10Gbps')] },
  });
  expect(obstacle.message).toMatch(/goes up to 1250Mbps.*more links/);
  expect(obstacle.message).not.toContain('Raise link.rate');
});

test.each([
  ['link.userClock', tenPorts({}, { userClock: '150MHz' })],
  ['sink.ports.queueBytes', tenPorts({ queueBytes: 512 })],
  ['sink.ports.startBytes', tenPorts({ startBytes: 64 })],
  ['sink.ports.highWatermark', tenPorts({ startBytes: 'packet', highWatermark: 1000 })],
  ['source.maxBurst1', tenPorts({}, { source: { maxBurst1: 1 } })],
  [
    'expect.maxLatency',
    {
      channels: 1,
      size: 1000,
      source: { maxBurst2: 16 },
      sink: { pollCycles: 512, ports: [line(0, '1Gbps')] },
      expect: { maxLatency: '8us' },
    },
  ],
  [
    'expect.minThroughput',
    { channels: 1, size: 1000, sink: { ports: [line(0, '1Gbps')] }, expect: { minThroughput: '1Gbps' } },
  ],
  ['link.calendar', tenPorts({}, { link: { calendar: [0, 1, 2] } })],
  ['sink.ports', tenPorts({}, { source: { ports: [line(3, '1.1Gbps')] } })],
  [
    'source.sendQueueBytes',
    { channels: 1, size: '64-1518', source: { ports: [line(0, '5Gbps')], sendQueueBytes: 1600 } },
  ],
])('%s can be in the way', async (key, scenario) => {
  const result = await designed(scenario);
  expect([result.verdict, result.obstacle.key]).toEqual(['fail', key]);
  expect(formatDesign(result)).toMatch(/^FAIL +no settings can work/m);
});

test('an interrupted design proposes nothing', async () => {
  const controller = new AbortController();
  const result = await designed(PRESETS['card-10gbe'], {
    signal: controller.signal,
    onProgress: () => controller.abort(),
  });
  expect(result).toMatchObject({ verdict: 'fail', interrupted: true, scenario: null });
});

test.each([
  [{}, /needs ports/],
  [tenPorts({}, { link: { topology: 'loopback' } }), /link.topology/],
  [tenPorts({}, { pairs: 2, overrides: [{ pairs: 1, link: { width: 128 } }] }), /overrides/],
])('%j is refused', (scenario, message) => expect(designed(scenario)).rejects.toThrow(message));
