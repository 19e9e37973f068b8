// When a fault explains an over-run or an under-run, and the fourth law on links with ports.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Pair } from '../../host/kernel/pair.js';
import { run } from '../../host/run/run.js';
import { parseScenario, resolvePair } from '../../host/scenario/index.js';
import { runOptions } from '../laws/cases.js';
import { faults } from '../laws/scenarios.js';
import { kindsOf, line } from './cards.js';

const egress = (port = {}) => ({
  channels: 2,
  size: 1500,
  duration: '500us',
  sink: { ports: [line('0-1', '4Gbps', { startBytes: 512, ...port })] },
});
const ingress = {
  channels: 2,
  duration: '500us',
  source: { ports: [line('0-1', '4Gbps')], sendQueueBytes: 8192 },
};
const withEvents = (scenario, ...events) =>
  run({
    ...scenario,
    faults: { events: events.map((event) => ({ at: '50us', duration: '60us', ...event })) },
  });

test.each(['outage', 'sourceReset', 'sinkReset'])(
  'a fault of kind %s explains what it does to ports',
  async (kind) => {
    for (const [scenario, miss] of [
      [egress(), 'underrun'],
      [ingress, 'overrun'],
    ]) {
      const result = await withEvents(scenario, { kind });
      expect(result.failures).toEqual([]);
      // Without a frame the Source sends nothing more, so each line meets the gap.
      expect(result.warnings.map((warning) => warning.kind)).toContain(miss);
    }
  },
);

test('a stall explains the over-runs of its own channel, and acts on a sink port between packets', async () => {
  const both = { ...ingress, sink: egress().sink };
  const { failures, ports } = await withEvents(both, { kind: 'stall', channel: 1 });
  expect(failures).toEqual([]);
  expect(ports.map(({ overruns, underruns }) => overruns + underruns > 0)).toEqual([
    false,
    true,
    false,
    false,
  ]);
});

test('a stall does not explain what a queue that is too small does to the other ports', async () => {
  const { failures } = await withEvents(egress({ queueBytes: 3200, highWatermark: 3000 }), {
    kind: 'stall',
    channel: 1,
  });
  expect(failures[0]).toMatchObject({
    kind: 'underrun',
    message: expect.stringMatching(/channel 1 filled.*queueBytes/),
  });
});

test('an excuse ends', () => {
  const { config } = resolvePair(
    parseScenario(egress({ rate: '20Gbps', startBytes: 16, highWatermark: 1000 })),
  );
  const pair = new Pair({ ...config, faults: [{ fault: { kind: 'sourceReset', cycles: 64 }, at: 1000 }] });
  pair.advanceTo(2000);
  pair.startTraffic({ cycles: Infinity, packets: Infinity });
  pair.advanceTo(100_000);
  const { misses, unexplainedMisses, firstUnexplainedAt } = pair.ports.counters(config.ports[0]);
  // 16,384 cycles, 16 frames of 32, and 16 watermarks at 3.57 bytes a cycle; then the next packet, within 1600 cycles.
  expect(firstUnexplainedAt - (1064 + 16_384 + 512 + 4480)).toBeGreaterThan(0);
  expect(firstUnexplainedAt - (1064 + 16_384 + 512 + 4480)).toBeLessThan(1600);
  expect(misses).toBeGreaterThan(unexplainedMisses);
});

test('faults do not hide ports that fail without them', async () => {
  const failing = fc.constantFrom(egress({ rate: '8Gbps', startBytes: 64 }), {
    ...ingress,
    source: { ports: [line('0-1', '7Gbps')], sendQueueBytes: 4096 },
  });
  const holds = async (scenario, seed, faults) => {
    const [plain, faulty] = [await run({ ...scenario, seed }), await run({ ...scenario, seed, faults })];
    expect(kindsOf(plain)).toEqual([expect.stringMatching(/overrun|underrun/)]);
    expect(faulty.verdict).toBe('fail');
  };
  await fc.assert(fc.asyncProperty(failing, fc.nat(1e6), faults, holds), runOptions(12));
});
