import { expect, test } from 'vitest';
import { parseScenario, resolvePair } from '../../host/scenario/index.js';
import { clockRatio, weightedCalendar } from '../../host/scenario/resolve/ratios.js';
import { scenarioWarnings } from '../../host/scenario/resolve/resolve.js';

const configOf = (input, pair = 0, epoch = 0) => resolvePair(parseScenario(input), pair, epoch).config;

test('the default link', () => {
  expect(configOf({})).toMatchObject({
    channels: 16,
    source: { userClock: { cycles: 14, edges: 5 }, afThresAssert: 256, afThresNegate: 446, burstMode: 1 },
    sink: { afThresAssert: 128, afThresNegate: 160, readMode: 'fullBurst', calendar: [...Array(16).keys()] },
    scheduler: { maxBurst1: 64, maxBurst2: 32, sendQueueBytes: 131072 },
    queues: { capacity: 16384, lowWatermark: 2048, highWatermark: 4096, pollCycles: 512, drain: null },
    faults: [],
  });
});

test("at every burst length, the Source thresholds are in the guide's range and cannot deadlock", () => {
  const scenario = parseScenario({ channels: 1 });
  for (let burstLen = 1; burstLen <= 1023; burstLen++) {
    const { source } = resolvePair({ ...scenario, source: { ...scenario.source, burstLen } }).config;
    expect(source.afThresAssert).toBeGreaterThanOrEqual(Math.min(burstLen, 256));
    expect(source.afThresNegate).toBeGreaterThanOrEqual(source.afThresAssert);
    expect(510 - source.afThresNegate).toBeGreaterThanOrEqual(burstLen < 256 ? burstLen : 240);
  }
});

test('one of a pair of settings moves the other', () => {
  const { source, sink, scheduler, queues } = configOf({
    source: { afThresNegate: 100, maxBurst1: 8 },
    sink: { afThresAssert: 500, lowWatermark: '10KiB' },
  });
  expect([source.afThresAssert, sink.afThresNegate, scheduler.maxBurst2]).toEqual([36, 508, 8]);
  expect(queues).toMatchObject({ highWatermark: 20480, capacity: 32768 });
});

test('clock ratios are reduced, capped and bounded', () => {
  expect(clockRatio(700e6, 175e6)).toEqual({ cycles: 4, edges: 1 });
  expect(clockRatio(100e6, 250e6)).toEqual({ cycles: 1, edges: 1 });
  const { cycles, edges } = clockRatio(622_080_001, 156.25e6);
  expect(cycles).toBeLessThanOrEqual(65535);
  expect(edges / cycles).toBeCloseTo(156.25e6 / 622_080_001, 8);
});

test('a weighted calendar spaces its channels as in appendix F', () => {
  const calendar = weightedCalendar([48, 48, 48, 12, 12, 12, 12]);
  const places = (channel) => [...calendar.keys()].filter((slot) => calendar[slot] === channel);
  expect(calendar).toHaveLength(16);
  for (const channel of [0, 1, 2])
    expect(places(channel).map((slot) => slot - places(channel)[0])).toEqual([0, 4, 8, 12]);
  const crowded = weightedCalendar(Array.from({ length: 256 }, (_, channel) => (channel % 255) + 1));
  expect([crowded.length <= 512, new Set(crowded).size]).toEqual([true, 256]);
});

test('loads and drains become bytes a cycle', () => {
  const arrivals = (traffic) => configOf({ traffic: { size: 100, ...traffic } }).streams[0].arrivals;
  expect(arrivals({ load: '50%' })).toMatchObject({ perPacket: 0, perByte: 1, off: 0 });
  expect(arrivals({ load: '2Mpps' }).perPacket).toBeCloseTo(350);
  expect(arrivals({ load: '2.8Gbps', arrivals: 'Poisson' }).meanGap).toBeCloseTo(200);
  expect(arrivals({ load: '25%', arrivals: 'on/off', onTime: '1us', offTime: '3us' })).toMatchObject({
    perByte: 0.5,
    on: 700,
    off: 2100,
  });
  expect(configOf({ drain: '50%', link: { channels: 2, weights: [3, 1] } }).queues.drain).toEqual([
    0.75, 0.25,
  ]);
});

test('overrides reach only their pairs, and each pair and epoch has its own seed', () => {
  const input = { pairs: 3, burstLen: 8, overrides: [{ pairs: '1-2', source: { alphaData: 0 } }] };
  expect(configOf(input, 0).source).toMatchObject({ burstLen: 8, alphaData: 3 });
  expect(configOf(input, 2).source).toMatchObject({ burstLen: 8, alphaData: 0 });
  const seeds = [0, 1, 2].flatMap((pair) => [0, 1, 2].map((epoch) => configOf(input, pair, epoch).seed));
  expect(new Set(seeds).size).toBe(9);
});

test('an outage forces every line of both buses high', () => {
  expect(configOf({ faults: { events: [{ kind: 'outage', at: '1ms', duration: '1us' }] } }).faults).toEqual([
    { at: 700_000, fault: { kind: 'force', bus: 'data', mask: 0x1ffff, value: 0x1ffff, cycles: 700 } },
    { at: 700_000, fault: { kind: 'force', bus: 'status', mask: 3, value: 3, cycles: 700 } },
  ]);
});

test.each([
  [{ userClock: '312.5MHz' }, []],
  [{ userClock: '313MHz' }, [/^link.userClock is 313 MHz.* 312.5 MHz/]],
  [{ sink: { userClock: '400MHz' } }, [/^sink.userClock is 400 MHz/]],
])('a user clock above the rating of the cores gets a warning: %j', (input, warnings) => {
  expect(scenarioWarnings(parseScenario(input))).toEqual(warnings.map((text) => expect.stringMatching(text)));
});
