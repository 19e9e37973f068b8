import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseScenario, resolvePair } from '../../host/scenario/index.js';
import { compareWithReference } from './agreement.js';
import { linkCase, runOptions } from './cases.js';
import { Coverage } from './coverage.js';

const options = runOptions(160);

test('the reference gives the same words, events, packets and counters', {
  timeout: options.numRuns * 1000,
}, () => {
  const coverage = new Coverage();
  const agrees = (drawn) => {
    const { reference, differences } = compareWithReference(drawn);
    expect(differences).toEqual([]);
    coverage.note(drawn.config, reference);
  };
  fc.assert(fc.property(linkCase(8000), agrees), options);
  coverage.expectEnough();
});

// Corners that the random cases meet about once in five thousand.
const reset = (at, cycles) => ({ fault: { kind: 'sinkReset', cycles }, at });
test.each([
  [
    'a Source whose calendar makes one status change in every frame',
    { link: { channels: 2 }, source: { calendar: [0, 0], maxBurst1: 16, maxBurst2: 16 } },
    [[]],
  ],
  [
    'a Sink reset in any cycle around link-up',
    { link: { channels: 1 } },
    Array.from({ length: 120 }, (_, index) => [reset(150 + index, 3)]),
  ],
])('it agrees on %s', (_, scenario, schedules) => {
  const { config } = resolvePair(parseScenario(scenario));
  const limit = { cycles: Infinity, packets: Infinity };
  const script = [{ wait: 0, action: { call: 'pause', channel: 0, paused: true } }];
  for (const faults of schedules) {
    const lastWait = faults.length > 0 ? 100 : 20_000;
    const drawn = {
      config: { ...config, faults },
      faulty: true,
      waitForFrame: true,
      limit,
      script,
      lastWait,
    };
    expect(compareWithReference(drawn).differences).toEqual([]);
  }
});
