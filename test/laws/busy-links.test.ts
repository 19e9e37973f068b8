// The short paths need long windows and no observer, which the random cases seldom give them for long.
import { expect, test } from 'vitest';
import { Pair } from '../../host/kernel/pair.js';
import { parseScenario, resolvePair } from '../../host/scenario/index.js';
import { PRESETS } from '../../host/scenario/presets.js';
import { compareWithReference } from './agreement.js';
import { compareSteppings } from './stepping.js';

const LOADS = {
  'small packets': { traffic: { size: '1-70' } },
  'Poisson arrivals': { traffic: { size: 64, load: '80%', arrivals: 'poisson' } },
  'weights and an uneven calendar': PRESETS['oc192-mixed'],
  'little credit': PRESETS.octeon,
  'more channels than a word has bits': { link: { channels: 130 }, traffic: { load: '85%' } },
  'sink ports': PRESETS['card-10x1gbe'],
  'a finite drain': { link: { channels: 3 }, sink: { drain: '70%' } },
  'a slow reader': { sink: { userClock: '165MHz' } },
  'partial-burst reads': { link: { width: 128 }, sink: { readMode: 'partialBurst' } },
  'long bursts': { source: { burstLen: 256 }, traffic: { size: '3000-9000' } },
  'a small Source FIFO whose stalls cut bursts': {
    link: { userClock: '190MHz' },
    source: { burstMode: 0, afThresAssert: 488, afThresNegate: 501 },
  },
  'a loopback': { link: { topology: 'loopback' } },
};

const configOf = (scenario) => resolvePair(parseScenario(scenario)).config;
/** Everything is read after each wait of the script. */
const LOOKS = Array(40).fill({ wait: 601, action: { call: 'stopFaults' } });
const caseOf = (scenario, lastWait, script = []) => ({
  config: configOf(scenario),
  waitForFrame: true,
  limit: { cycles: Infinity, packets: Infinity },
  script,
  lastWait,
});

test.each(Object.entries(LOADS))('both laws hold on a busy link with %s', (_, scenario) => {
  expect(compareWithReference(caseOf(scenario, 12_000)).differences).toEqual([]);
  for (const [linkCase, steps] of [
    [caseOf(scenario, 20_000, LOOKS), []],
    [caseOf(scenario, 50_000), [701, 293]],
  ])
    expect(compareSteppings(linkCase, { steps, observe: [] }).differences).toEqual([]);
});

// Some slips show only when a burst ends in the very cycle that its window does.
test.each(Object.entries(LOADS))('a thousand ends of windows change nothing with %s', (_, scenario) => {
  const CYCLES = 1_000_000;
  const digests = [Infinity, 293, 701].map((step) => {
    const pair = new Pair(configOf(scenario));
    pair.startTraffic({ cycles: Infinity, packets: Infinity });
    while (pair.now < CYCLES) pair.advanceTo(Math.min(CYCLES, pair.now + step));
    return pair.digest;
  });
  expect(new Set(digests).size).toBe(1);
});

// A location that leaves in the very cycle of a write is still in use, and only then does the last cycle count.
test.each(['190MHz', '233MHz', '312MHz'])(
  'a Source FIFO that is always nearly full stalls as the reference does at %s',
  (userClock) => {
    for (const size of [16, '1-40', 64, '17-130']) {
      for (const afThresAssert of [440, 463, 478, 489]) {
        const source = { burstLen: 4, afThresAssert, afThresNegate: afThresAssert + 17 };
        const scenario = { link: { userClock, channels: 4 }, source, traffic: { size } };
        expect(compareWithReference(caseOf(scenario, 4000)).differences).toEqual([]);
      }
    }
  },
);

// A line fault ends the window before it, so only damage in the Source's FIFO can reach a burst that is cut through.
test.each([
  ['two bits that cancel in DIP-4', 0x11, false, { packetsCorrupt: 149, packetsFlagged: 0 }],
  ['one bit', 0x04, false, { packetsCorrupt: 0, packetsFlagged: 150 }],
  ['one bit that the comparison cannot see', 0x04, true, { packetsCorrupt: 0, packetsFlagged: 150 }],
])('it finds %s in each byte of a burst that is cut through', (_, bits, alsoInWhatWasSent, found) => {
  const LENGTH = 149;
  const pair = new Pair(configOf({ link: { channels: 1, width: 128 } }));
  pair.advanceTo(10_000, 'inFrame');
  // The last position is that of the pad byte, which only DIP-4 covers.
  for (let position = 0; position <= LENGTH; position++) {
    const packet = Buffer.alloc(LENGTH, `packet ${position}.`);
    for (let ahead = 0; ahead < 8; ahead++) pair.send(0, new Uint8Array(256));
    pair.send(0, packet);
    pair.advanceTo(pair.now + 600);
    const snapshot = pair.snapshot();
    const memory = Buffer.from(snapshot.memory.buffer);
    const busWords = Buffer.concat([packet, Buffer.of(0)]).swap16();
    memory[memory.indexOf(busWords) + (position ^ 1)] ^= bits;
    if (alsoInWhatWasSent) memory[memory.indexOf(packet) + position] ^= bits;
    pair.restore(snapshot);
    pair.advanceTo(pair.now + 2000);
  }
  expect(pair.channelCounters(0)).toMatchObject(found);
});
