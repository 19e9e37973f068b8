import fc from 'fast-check';
import { expect, test } from 'vitest';
import { linkCase, runOptions, stepping } from './cases.js';
import { Coverage } from './coverage.js';
import { compareSteppings } from './stepping.js';

const options = runOptions(160);

test('neither step size nor observers change any result', { timeout: options.numRuns * 1000 }, () => {
  const coverage = new Coverage();
  const holds = (drawn, cuts) => {
    const { whole, differences } = compareSteppings(drawn, cuts);
    expect(differences).toEqual([]);
    coverage.note(drawn.config, whole);
  };
  fc.assert(fc.property(linkCase(12000), stepping, holds), options);
  coverage.expectEnough();
});
