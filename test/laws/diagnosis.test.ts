// Holds the diagnosis to experiment: each bottleneck is relieved in the way that its sentence advises.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { run } from '../../host/run/run.js';
import { runOptions } from './cases.js';
import { KNOB_OF, knobs, scenarioOf } from './knobs.js';

const options = runOptions(40);
const resultOf = (settings) => run(scenarioOf(settings), { workers: 1 });

/** A large step can run into the next limit and lose more than it gains, so a small one is tried too. */
function reliefs(knob, value) {
  if (knob === 'outageUs') return [0];
  return knob === 'maxBurst2' || knob === 'highWatermark'
    ? [4 * value, value + Math.ceil(value / 4)]
    : [1.25 * value, 1.005 * value];
}

async function reliefHelps(settings, { bottleneck, rates }) {
  const knob = KNOB_OF[bottleneck.kind];
  for (const value of reliefs(knob, settings[knob])) {
    const relieved = await resultOf({ ...settings, [knob]: value });
    if (relieved.rates.deliveredGbps > rates.deliveredGbps) return true;
  }
  return false;
}

test('relieving the bottleneck that is named raises the delivered rate', async () => {
  const named = new Set();
  const misses = [];
  for (const settings of fc.sample(knobs, options)) {
    const result = await resultOf(settings);
    if (result.verdict === 'fail' || result.bottleneck.kind === 'none') continue;
    named.add(result.bottleneck.kind);
    if (!(await reliefHelps(settings, result))) misses.push({ ...settings, ...result.bottleneck });
  }
  // Where two limits meet, the other may be named. A wide search finds a few such links.
  expect(misses.length, JSON.stringify(misses)).toBeLessThanOrEqual(options.numRuns / 200);
  expect(named.size).toBeGreaterThanOrEqual(6);
});
