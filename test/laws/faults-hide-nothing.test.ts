import fc from 'fast-check';
import { expect, test } from 'vitest';
import { run } from '../../host/run/run.js';
import { runOptions } from './cases.js';
import { faults, link, smallQueues } from './scenarios.js';

const options = runOptions(60);
const failuresOf = async (scenario) => (await run(scenario, { workers: 1 })).failures;

test('faults neither hide a failure, nor fail a link with default queues', async () => {
  const seen = { failing: 0, sound: 0 };
  const holds = async (drawn, queues, injected) => {
    const scenario = { ...drawn, sink: { ...drawn.sink, ...queues } };
    const without = await failuresOf(scenario);
    if (without.length > 0) {
      seen.failing++;
      expect(await failuresOf({ ...scenario, faults: injected })).not.toEqual([]);
    } else if (!queues) {
      seen.sound++;
      // A link that stays dead after its faults must fail, and the guide's rules allow one way for that to happen.
      const failures = await failuresOf({ ...scenario, faults: injected });
      expect(failures.filter(({ message }) => !message.includes('wrong place in the status frame'))).toEqual(
        [],
      );
    }
  };
  const queues = fc.option(smallQueues, { nil: undefined, freq: 2 });
  await fc.assert(fc.asyncProperty(link, queues, faults, holds), options);
  expect(Math.min(seen.failing, seen.sound)).toBeGreaterThan(options.numRuns / 20);
});
