import fc from 'fast-check';
import { expect, test } from 'vitest';
import { linkCase, runOptions, stepping } from './cases.js';
import { Coverage } from './coverage.js';
import { compareSteppings } from './stepping.js';

const options = runOptions(160);

/** Each packet has one outcome, and only faults do harm, unless the settings themselves lose data. */
function expectSoundAccounts({ source, sink }, { channels, ending: [end] }) {
  for (const { packetsSent, packetsDelivered, packetsFlagged, packetsCorrupt, packetsLost } of channels) {
    expect(packetsDelivered + packetsFlagged + packetsCorrupt + packetsLost).toBe(packetsSent);
  }
  const overrun = end.overflows > 0 || (end.almostFulls > 0 && sink.fifoAFMode === 0);
  if (end.drained && !overrun && source.invertMask === sink.invertMask) expect(end.unexplainedHarm).toBe(0);
}

test('neither step size nor observers change any result', { timeout: options.numRuns * 1000 }, () => {
  const coverage = new Coverage();
  const holds = (drawn, cuts) => {
    const { whole, differences } = compareSteppings(drawn, cuts);
    expect(differences).toEqual([]);
    expectSoundAccounts(drawn.config, whole);
    coverage.note(drawn.config, whole);
  };
  fc.assert(fc.property(linkCase(12000), stepping, holds), options);
  coverage.expectEnough();
});
