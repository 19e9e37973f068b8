import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Pair } from '../../host/kernel/pair.js';
import { tallyAlignment } from '../../host/results/alignment.js';
import { parseScenario, resolvePair } from '../../host/scenario/index.js';
import { runOptions } from '../laws/cases.js';

const CYCLES = 40_000;
const perLane = (most) => fc.array(fc.integer({ min: -most, max: most }), { minLength: 17, maxLength: 17 });
const scenarios = fc.record({
  load: fc.constantFrom('saturated', '30%', '40kpps'),
  link: fc.record({
    topology: fc.constantFrom('pair', 'loopback'),
    rate: fc.constantFrom('700Mbps', '1250Mbps'),
  }),
  source: fc.record({ dataMaxT: fc.constantFrom(0, 300) }),
  sink: fc.record({
    alignment: fc.constantFrom('static', 'dynamic', 'dynamic'),
    alignmentTestInterval: fc.integer({ min: 8, max: 20 }),
    waitForTraining: fc.boolean(),
    continuousAlignment: fc.boolean(),
    clockAdjust: fc.boolean(),
  }),
  faults: fc.record({
    laneSkewPs: fc.oneof(perLane(100), perLane(100), perLane(1200)),
    laneDriftPs: fc.oneof(perLane(900), fc.integer({ min: 0, max: 1500 })),
    laneDriftPeriod: fc.constantFrom('60us', '200us'),
    laneJitterPs: fc.constantFrom(0, 200),
    events: fc.subarray([
      { kind: 'sinkReset', at: '21us' },
      { kind: 'outage', at: '2us', duration: '4us' },
    ]),
  }),
});

function play(config, steps, observers = {}) {
  const pair = new Pair(config, observers);
  pair.startTraffic({ cycles: CYCLES, packets: Infinity });
  for (let step = 0; pair.now < CYCLES; step++)
    pair.advanceTo(Math.min(CYCLES, pair.now + steps[step % steps.length]));
  const outcome = {
    digest: pair.digest,
    ...pair.counters(),
    ...(pair.phy && tallyAlignment(pair.phy, 0, 0)),
  };
  pair.dispose();
  return outcome;
}

const configOf = (scenario) => resolvePair(parseScenario(scenario)).config;
const options = runOptions(60);

test('with lanes, neither step size nor tracing changes any result', {
  timeout: options.numRuns * 1000,
}, () => {
  const fates = new Set();
  const holds = (scenario, steps, traced) => {
    const config = configOf(scenario);
    const whole = play(config, [CYCLES]);
    expect(play(config, steps, traced ? { onWords: () => {} } : {})).toEqual(whole);
    fates.add(
      `${whole.mode}, ${whole.lanes.some(({ outsideAt }) => outsideAt !== null) ? 'outside' : 'inside'}`,
    );
  };
  const steps = fc.array(fc.integer({ min: 1, max: 700 }), { minLength: 1, maxLength: 5 });
  fc.assert(fc.property(scenarios, steps, fc.boolean(), holds), options);
  expect(fates.size).toBe(4);
});

test('lanes with margin change nothing', () => {
  const lanes = { sink: { alignment: 'static' }, faults: { laneDriftPs: 500, laneDriftPeriod: '20us' } };
  expect(play(configOf(lanes), [CYCLES])).toMatchObject(play(configOf({}), [CYCLES]));
});

test.each([128, 20])('alignment takes 128 x (%i + 7) periods of the bus clock', (alignmentTestInterval) => {
  const pair = new Pair(configOf({ sink: { alignment: 'dynamic', alignmentTestInterval } }));
  const cycles = 2 * 128 * (alignmentTestInterval + 7);
  pair.advanceTo(cycles - 1);
  expect(tallyAlignment(pair.phy, 0, 0).aligned).toBe(false);
  pair.advanceTo(cycles + 1);
  expect(tallyAlignment(pair.phy, 0, 0).aligned).toBe(true);
});
