import fc from 'fast-check';
import { expect, test } from 'vitest';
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
