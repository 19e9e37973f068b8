// Designs for cards that fix some settings. What `design` accepts must hold, and it must not refuse what can work.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { design } from '../../host/design/design.js';
import { run } from '../../host/run/run.js';
import { card, soakSettings } from '../design/random-cards.js';
import { runOptions } from '../laws/cases.js';
import { between } from '../laws/settings.js';
import { line } from '../ports/cards.js';

const gigabit = (more) => [line('0-9', '1Gbps', more)];
const smallGrants = (size, port) => ({
  link: { channels: 10, rate: '800Mbps' },
  source: { maxBurst1: 8, maxBurst2: 4 },
  sink: { ports: gigabit(port) },
  traffic: { size },
});

async function designed(given) {
  const { obstacle, scenario } = await design(given);
  expect(obstacle).toBeNull();
  return scenario;
}

/** The last port has as many bytes in short packets as in long ones, and the others have only long ones. */
async function expectToHold(scenario, greatest, duration = '20ms') {
  const mix = [
    { size: 64, weight: Math.ceil(greatest / 64) },
    { size: greatest, weight: 1 },
  ];
  const streams = [
    { channels: '0-8', size: greatest },
    { channels: 9, size: mix },
  ];
  const { failures, warnings } = await run({ ...scenario, seed: 77, duration, traffic: { streams } });
  expect([failures, warnings.filter(({ kind }) => kind !== 'setting')]).toEqual([[], []]);
}

test.each(['700Mbps', '800Mbps'])(
  'no backlog creeps up between ports of one rate at %s',
  async (rate) => {
    const given = { link: { channels: 10, rate }, source: { ports: gigabit() }, sink: { ports: gigabit() } };
    await expectToHold(await designed({ ...given, traffic: { size: '64-9018' } }), 9018, '200ms');
  },
  120_000,
);

test('a port counts on MaxBurst1 if MaxBurst2 is too slow for it', async () => {
  const scenario = await designed(smallGrants('64-9018'));
  // These were found to be enough by hand.
  expect(scenario.sink.ports[0].startBytes).toBeLessThanOrEqual(2048);
  expect(scenario.sink.ports[0].queueBytes).toBeLessThanOrEqual(8264);
  await expectToHold(scenario, 9018);
}, 60_000);

test('the queues of an IXF1110 are enough', async () => {
  await expectToHold(await designed(smallGrants('64-1518', { queueBytes: 4608 })), 1518);
}, 60_000);

test('the size that a refusal names is accepted, and so is no smaller one with a given watermark', async () => {
  const { obstacle } = await design(smallGrants('64-1518', { queueBytes: 1024 }));
  const [{ total, terms }] = obstacle.sums;
  await expectToHold(await designed(smallGrants('64-1518', { queueBytes: total })), 1518);
  for (const highWatermark of [terms[0].value - 16, terms[0].value - 1, terms[0].value]) {
    const { verdict } = await design(smallGrants('64-1518', { queueBytes: total - 1, highWatermark }));
    expect(verdict).toBe('fail');
  }
}, 120_000);

test('a limit on latency shortens the poll', async () => {
  const sink = { ports: [line(0, '1Gbps')] };
  const scenario = await designed({ channels: 1, size: '64-1518', sink, expect: { maxLatency: '30us' } });
  expect(scenario.sink.pollCycles).toBeLessThan(512);
  expect((await run({ ...scenario, seed: 9, duration: '20ms' })).failures).toEqual([]);
}, 60_000);

const options = runOptions(1);

test('what is proposed for small grants or small queues holds', {
  timeout: options.numRuns * 120_000,
}, async () => {
  const grants = fc.constantFrom([], [], [8, 4], [16, 4], [32, 8], [12, 6], [64, 16]);
  const holds = async ({ scenario: drawn, soaks }, [maxBurst1, maxBurst2], percent) => {
    const given = { ...drawn, source: { ...drawn.source, maxBurst1, maxBurst2 } };
    fc.pre(given.sink.ports.length > 0);
    const free = (await design(given, { workers: 1 })).scenario;
    fc.pre(free !== null);
    const ports = given.sink.ports.map((port, index) => ({
      ...port,
      queueBytes: Math.round((free.sink.ports[index].queueBytes * percent) / 100),
    }));
    const tight = (await design({ ...given, sink: { ...given.sink, ports } }, { workers: 1 })).scenario;
    for (const scenario of tight ? [free, tight] : [free])
      for (const each of soaks) {
        const result = await run(
          { ...scenario, ...soakSettings(given, each), duration: '10ms' },
          { workers: 1 },
        );
        expect([result.failures, result.totals.underruns]).toEqual([[], 0]);
      }
  };
  await fc.assert(fc.asyncProperty(card, grants, between(45, 80), holds), { ...options, endOnFailure: true });
});
