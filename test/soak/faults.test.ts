import { describe, expect, test } from 'vitest';
import { deriveSeed } from '../../host/kernel/random.js';
import { parseScenario } from '../../host/scenario/index.js';
import { VIOLATION_WORDS } from '../../host/scenario/resolve/violations.js';
import { busOf, play } from './links.js';

/** Each fault, and a count that shows it at work. */
const FAULTS = [
  [{ kind: 'bitError', lanes: 5 }, 'dip4Errors'],
  [{ kind: 'bitError', lanes: 16 }, 'dip4Errors'],
  [{ kind: 'bitError', bus: 'status' }, 'dip2Errors'],
  [{ kind: 'errorBurst' }, 'sinkSyncLosses'],
  [{ kind: 'errorBurst', bus: 'status', duration: '2us' }, 'sourceSyncLosses'],
  [{ kind: 'stuckLane', lanes: 4, duration: '2us' }, 'misrouted'],
  [{ kind: 'stuckLane', lanes: 16, duration: '2us' }, 'packetsLost'],
  [{ kind: 'outage' }, 'resyncs'],
  [{ kind: 'dip4' }, 'dip4Errors'],
  [{ kind: 'dip2' }, 'dip2Errors'],
  [{ kind: 'abort' }, 'packetsFlagged'],
  [{ kind: 'stall', duration: '10us' }, 'queuePeakBytes'],
  [{ kind: 'sourceReset' }, 'resyncs'],
  [{ kind: 'sinkReset' }, 'resyncs'],
  ...Object.keys(VIOLATION_WORDS).map((kind) => [{ kind }, kind]),
];

function expectAccounted({ failures, totals, errors, pair }) {
  const { packetsSent, packetsDelivered, packetsFlagged, packetsCorrupt, packetsLost } = totals;
  expect(failures).toEqual([]);
  expect(packetsDelivered + packetsFlagged + packetsCorrupt + packetsLost).toBe(packetsSent);
  expect([errors.unexplainedHarm, pair.drained]).toEqual([0, true]);
  pair.advanceTo(pair.now + 10_000);
  expect(pair.inFrame).toBe(true);
}

describe.each(['pair', 'loopback'])('%s', (topology) => {
  test.each(FAULTS)('%o leaves every packet accounted for', (event, sign) => {
    const events = [{ ...event, every: '20us', random: true }];
    const result = play({ duration: '400us', link: { topology, channels: 4 }, faults: { events } });
    expectAccounted(result);
    const counts = { ...result.channels[0], ...result.totals, ...result.errors, ...result.errors.violations };
    expect(counts[sign]).toBeGreaterThan(0);
  });

  test('so do mixes of faults on all kinds of link', () => {
    for (let seed = 0; seed < 40; seed++) {
      let draws = 0;
      const pick = (...choices) => choices[deriveSeed(seed, draws++) % choices.length];
      const events = Array.from({ length: 5 }, () => ({
        ...pick(...FAULTS)[0],
        every: pick('10us', '50us'),
        random: true,
      }));
      const result = play({
        seed,
        duration: '300us',
        link: { topology, channels: pick(1, 4, 200), width: pick(64, 128) },
        source: { burstLen: pick(1, 16, 64), burstMode: pick(0, 1) },
        sink: { drain: pick('unlimited', '2Gbps') },
        traffic: { size: pick('imix', '1-20', 9000), load: pick('saturated', '30%') },
        faults: { events, ber: pick(0, 1e-5), ctlBer: pick(0, 1e-5), statusBer: pick(0, 1e-2) },
      });
      expectAccounted(result);
    }
  });

  // With Ctl held low the Sink stays in frame, so the Source never stops sending.
  test.each([{ kind: 'outage' }, { kind: 'stuckLane', lanes: 16 }, { kind: 'stuckLane', lanes: 4 }])(
    'memory does not grow with the length of %o',
    (event) => {
      const [short, long] = ['0.5ms', '2.5ms'].map((duration) => {
        const faults = { events: [{ ...event, at: '10us', duration }] };
        const result = play({ duration, size: 64, link: { topology, channels: 2 }, faults });
        expectAccounted(result);
        return result.pair.snapshot().memory.length;
      });
      // The longer one sends 40,000 more packets, and the record of each takes 64 bytes.
      expect(long - short).toBeLessThan(100_000);
    },
  );

  test('packets that wait out a long stall are not written off', () => {
    const events = [
      { kind: 'stall', at: '20us', duration: '500us' },
      { kind: 'bitError', every: '30us' },
    ];
    const settings = { duration: '600us', size: 40, link: { topology, channels: 1 }, faults: { events } };
    const result = play({
      ...settings,
      sink: { queueBytes: 4096, highWatermark: 4000 },
      source: { maxBurst1: 32, maxBurst2: 16, afThresAssert: 470 },
    });
    expect(result.latency.maxNs).toBeGreaterThan(400_000);
    expect(result.errors).toMatchObject({ overflows: 0, reordered: 0 });
    expect(result.totals.packetsLost).toBeLessThanOrEqual(result.errors.bitErrors);
  });

  test('an overflow that the settings cause fails, among faults too', () => {
    const settings = {
      duration: '300us',
      drain: '5%',
      link: { topology },
      source: { afThresAssert: 16 },
      sink: { queueBytes: 512 },
    };
    const { verdict, errors } = play({
      ...settings,
      faults: { events: [{ kind: 'bitError', every: '100us' }] },
    });
    expect(verdict).toBe('fail');
    expect(errors.overflows).toBeGreaterThan(0);
  });
});

test('an overflow that damaged statuses cause is explained', () => {
  const settings = { duration: '1ms', channels: 1, drain: '1Gbps' };
  expect(play(settings).errors.overflows).toBe(0);
  const result = play({ ...settings, faults: { statusBer: 0.02 } });
  expect(result.errors.overflows).toBeGreaterThan(0);
  expectAccounted(result);
});

test('packets that survive a long overflow in a loopback are still recognised', () => {
  const settings = {
    duration: '1ms',
    size: '1-20',
    drain: '1Gbps',
    link: { topology: 'loopback', channels: 2 },
  };
  const { errors } = play({ ...settings, burstLen: 64, faults: { statusBer: 0.01 } });
  expect(errors.overflows).toBeGreaterThan(2048);
  expect(errors).toMatchObject({ duplicates: 0, reordered: 0 });
});

test('faults that could overlap more than the kernel can hold are refused', () => {
  const many = (count, event) => () => parseScenario({ faults: { events: new Array(count).fill(event) } });
  expect(many(64, { kind: 'reservedWord', at: '1us' })).not.toThrow();
  expect(many(65, { kind: 'reservedWord', at: '1us' })).toThrow(/at most 64 faults/);
  expect(many(40, { kind: 'errorBurst', every: '1us', duration: '1us', random: true })).toThrow(
    /at most 64 faults/,
  );
  expect(many(100, { kind: 'errorBurst', every: '1ms', random: true })).not.toThrow();
});

describe('DIP-4 on bursts of 512 bits', () => {
  const BITS = 512;
  const sparse = (packets) => ({ packets, size: BITS / 8, load: '50%', channels: 1, dataMaxT: 0 });
  const flip = (start, bit) => [
    start + 1 + (bit >> 4),
    { kind: 'flip', bus: 'data', mask: 1 << (bit & 15), cycles: 1 },
  ];

  test('flags an error in any one bit', () => {
    const { totals } = play(sparse(BITS), busOf(sparse(BITS)).starts.map(flip));
    expect(totals).toMatchObject({ packetsSent: BITS, packetsFlagged: BITS, packetsCorrupt: 0 });
  });

  test('misses a quarter of the errors in two bits', () => {
    const packets = 4000;
    const changes = busOf(sparse(packets)).starts.flatMap((start, index) => {
      const first = deriveSeed(index, 0) % BITS;
      const second = (first + 1 + (deriveSeed(index, 1) % (BITS - 1))) % BITS;
      return [flip(start, Math.min(first, second)), flip(start, Math.max(first, second))];
    });
    const { verdict, totals, errors } = play(sparse(packets), changes);
    // Two errors cancel when they lie on the same of four diagonals.
    const chance = (BITS / 4 - 1) / (BITS - 1);
    const deviation = Math.sqrt(packets * chance * (1 - chance));
    expect(Math.abs(errors.slippedPastDip4 - packets * chance)).toBeLessThan(3 * deviation);
    expect([verdict, totals.packetsFlagged + totals.packetsCorrupt]).toEqual(['pass', packets]);
  });
});
