import fc from 'fast-check';
import { expect, test } from 'vitest';
import { run } from '../../host/run/run.js';
import { runOptions } from './cases.js';
import { faults, link, smallQueues } from './scenarios.js';

const options = runOptions(60);
const failuresOf = async (scenario) => (await run(scenario, { workers: 1 })).failures;

/** A link that is dead must fail. Faults that repeat end only with the traffic, so before link-up they never end. */
function isRightlyDead({ kind, message }, { ber, ctlBer, statusBer, events }) {
  const repeats = ber || ctlBer || statusBer || events.some(({ every }) => every);
  return kind === 'noSync' ? Boolean(repeats) : message.includes('wrong place in the status frame');
}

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
      const failures = await failuresOf({ ...scenario, faults: injected });
      expect(failures.filter((failure) => !isRightlyDead(failure, injected))).toEqual([]);
    }
  };
  const queues = fc.option(smallQueues, { nil: undefined, freq: 2 });
  await fc.assert(fc.asyncProperty(link, queues, faults, holds), options);
  expect(Math.min(seen.failing, seen.sound)).toBeGreaterThan(options.numRuns / 20);
});
