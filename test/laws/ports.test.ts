// The first two laws, on links with ports.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compareWithReference } from './agreement.js';
import { portCase, runOptions, stepping } from './cases.js';
import { compareSteppings } from './stepping.js';

const options = runOptions(40);
const timeout = options.numRuns * 1000;

/** Each state must be reached in one case of twenty. */
const STATES = {
  'over-runs': ({ events }) => events.some(({ type }) => type === 'overrun'),
  'under-runs': ({ events }) => events.some(({ type }) => type === 'underrun'),
  'packets that wait in a sink port': ({ packets }) =>
    packets.some((each) => each.leftAt > each.receivedAt + 1000),
};

function expectEnough(runs) {
  for (const state of Object.keys(STATES))
    expect
      .soft(runs.filter((reached) => reached.includes(state)).length, state)
      .toBeGreaterThanOrEqual(runs.length / 20);
}

const statesOf = (run) => Object.keys(STATES).filter((state) => STATES[state](run));

test('the reference agrees on links with ports', { timeout }, () => {
  const runs = [];
  const agrees = (drawn) => {
    const { reference, differences } = compareWithReference(drawn);
    expect(differences).toEqual([]);
    runs.push(statesOf(reference));
  };
  fc.assert(fc.property(portCase(8000), agrees), options);
  expectEnough(runs);
});

test('neither step size nor observers change what ports do', { timeout }, () => {
  const runs = [];
  const holds = (drawn, cuts) => {
    const { whole, differences } = compareSteppings(drawn, cuts);
    expect(differences).toEqual([]);
    runs.push(statesOf(whole));
  };
  fc.assert(fc.property(portCase(12000), stepping, holds), options);
  expectEnough(runs);
});
