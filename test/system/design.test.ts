// What `design` proposes for random cards must hold under traffic that it has not seen. SPI42_RUNS=200 is the full campaign.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { design } from '../../host/design/design.js';
import { soak } from '../../host/soak/soak.js';
import { card, soakSettings } from '../design/random-cards.js';
import { runOptions } from '../laws/cases.js';

const options = runOptions(4);

const runSoak = (scenario) => soak({ ...scenario, duration: '10ms' }, { epoch: '5ms', workers: 1 });

/** Halves each queue, with its watermarks. */
function halved({ source, sink, ...rest }) {
  const half = (bytes) => Math.ceil(bytes / 2);
  const ports = (sink.ports ?? []).map((port) => ({
    ...port,
    queueBytes: half(port.queueBytes),
    lowWatermark: half(port.lowWatermark),
    highWatermark: half(port.highWatermark),
  }));
  const sendQueue = source.sendQueueBytes && { sendQueueBytes: half(source.sendQueueBytes) };
  return { ...rest, source: { ...source, ...sendQueue }, sink: { ...sink, ports } };
}

/** What reached the fullest queue of an entry beyond its high watermark and a grant. */
function overshoot({ channels, highWatermark }, { source }, { ports }) {
  const [first, last] = channels.split('-').map(Number);
  const own = ports.filter(({ side, channel }) => side === 'sink' && channel >= first && channel <= last);
  return Math.max(...own.map(({ queuePeakBytes }) => queuePeakBytes)) - highWatermark - 16 * source.maxBurst2;
}

test('proposals survive other seeds, sizes and stalls, and half their queues do not', {
  timeout: options.numRuns * 120_000,
}, async () => {
  const counts = { designed: 0, failedWithHalf: 0 };
  const holds = async ({ scenario: given, soaks }) => {
    const { scenario, obstacle, lmax } = await design(given, { workers: 1 });
    // Only a bus or a clock that is too slow by arithmetic may stop a design.
    fc.pre(!obstacle?.sums[0]?.title.startsWith('Load on'));
    expect(obstacle).toBeNull();
    for (const { terms, total, measuredBytes } of lmax) {
      expect(terms.map(({ label }) => label).join()).not.toContain('trial');
      expect(measuredBytes).toBeLessThanOrEqual(total);
    }
    let failsWithHalf = false;
    for (const each of soaks) {
      const settings = soakSettings(given, each);
      const result = await runSoak({ ...scenario, ...settings });
      expect(result.failures).toEqual([]);
      expect(
        result.ports.filter((port) => port.underruns > 0 || (port.isSaturated && port.lostLineTime > 0)),
      ).toEqual([]);
      for (const [index, { total }] of lmax.entries())
        expect(overshoot(scenario.sink.ports[index], scenario, result)).toBeLessThan(total);
      failsWithHalf ||= (await runSoak({ ...halved(scenario), ...settings })).verdict === 'fail';
    }
    counts.designed++;
    counts.failedWithHalf += Number(failsWithHalf);
  };
  await fc.assert(fc.asyncProperty(card, holds), { ...options, endOnFailure: true });
  if (process.env.SPI42_RUNS) console.log(counts);
  expect(counts.failedWithHalf).toBeGreaterThanOrEqual(Math.floor(0.9 * counts.designed));
});

test('a sink port gets a higher watermark if its lost time would pile up behind a source port of the same rate', async () => {
  const ports = [
    { channels: '0-2', rate: '3508Mbps' },
    { channels: '3-6', rate: '498Mbps', overhead: 20 },
  ];
  const { obstacle, scenario } = await design({
    link: { channels: 7, rate: '855Mbps', userClock: '265MHz' },
    source: { burstLen: 12, statusMode: 'transparent', ports },
    sink: { readMode: 'partialBurst', ports },
    traffic: { size: '40-9018' },
  });
  expect(obstacle).toBeNull();
  const streams = [
    { channels: 2, size: 40 },
    { channels: [0, 1, '3-6'], size: 9018 },
  ];
  expect(
    (await soak({ ...scenario, traffic: { streams }, duration: '100ms' }, { workers: 1 })).failures,
  ).toEqual([]);
});
