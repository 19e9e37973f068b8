// Arrivals that look almost right, and the outcome that each must get.
import { expect, test } from 'vitest';
import { Pair } from '../../host/kernel/pair.js';
import { parseScenario, resolvePair } from '../../host/scenario/index.js';
import { bytes, control, IDLE, idles } from '../api/bus.js';
import { flip, put, secretly, sparseLink } from './sparse.js';

const HARM = [
  'packetsFlagged',
  'packetsCorrupt',
  'packetsLost',
  'duplicates',
  'reordered',
  'misrouted',
  'strays',
];
const harmOf = (counts) =>
  Object.fromEntries(HARM.flatMap((name) => (counts[name] ? [[name, counts[name]]] : [])));
const [SOP, NEXT_CHANNEL] = [0x1000, 0x10];

test.each([
  ['wrong parity on its first word', {}, ({ starts }) => [flip(starts[2], 1)], { packetsFlagged: 1 }],
  [
    'an error in its first burst only',
    { burstLen: 1 },
    ({ starts }) => [flip(starts[2], 1)],
    { packetsFlagged: 1 },
  ],
  [
    'no SOP',
    {},
    ({ starts, packets }) => [put(starts[2], packets[2].with(0, packets[2][0] ^ SOP))],
    { packetsLost: 1, strays: 1 },
  ],
  [
    'no EOP',
    {},
    ({ starts, packets }) => [put(starts[2], packets[2].with(-1, control()))],
    { packetsFlagged: 1 },
  ],
  [
    'nothing after it to show that it is lost',
    {},
    ({ starts }) => [put(starts[5], idles(12))],
    { packetsLost: 1 },
  ],
  [
    'a copy that differs near its end',
    {},
    ({ starts, packets }) => [put(starts[2] + 50, packets[2].with(9, ~packets[2][9] & 0xffff))],
    { strays: 1 },
  ],
  [
    'a late arrival on another channel',
    {},
    ({ starts, packets }) => [
      put(starts[2], idles(12)),
      put(starts[4] + 50, packets[2].with(0, packets[2][0] ^ NEXT_CHANNEL)),
    ],
    { packetsLost: 1, strays: 1 },
  ],
])('a packet with %s', (_, settings, changesOf, expected) => {
  const link = sparseLink({ channels: 2, ...settings });
  const { verdict, totals, errors } = link.run(...changesOf(link).map(secretly));
  expect([verdict, harmOf({ ...totals, ...errors })]).toEqual(['fail', expected]);
});

/** Sends `[cycle, bytes]` packets of the caller's own. `changeAt` is given the cycle of the first control word. */
function carry(packets, changeAt) {
  const { config } = resolvePair(parseScenario({ channels: 1, dataMaxT: 0 }));
  const play = (changes, observers) => {
    const pair = new Pair({ ...config, streams: [] }, observers);
    for (const [cycle, step] of [...packets, ...changes].toSorted(([a], [b]) => a - b)) {
      pair.advanceTo(cycle);
      if (Array.isArray(step)) pair.send(0, Uint8Array.from(step));
      else pair.inject(step);
    }
    pair.advanceTo(5000);
    pair.settle();
    return { ...pair.counters(), ...pair.channelCounters(0) };
  };
  const words = [];
  play([], { onWords: (some) => words.push(...some) });
  return play([changeAt(words.findIndex((word, cycle) => cycle >= packets[0][0] && word !== IDLE))], {});
}

test('a pad byte that is taken as data makes its packet corrupt', () => {
  // The low bit of the EOP status, and the parity bit on its diagonal.
  const counts = carry([[1000, bytes(19)]], (start) => secretly(flip(start + 11, 0x2002)));
  expect(harmOf(counts)).toEqual({ packetsCorrupt: 1 });
});

test('of two equal packets, the one that was on the bus is the one delivered', () => {
  const twins = [1000, 3000].map((cycle) => [cycle, bytes(20)]);
  const counts = carry(twins, (start) => secretly(put(start, idles(12))));
  expect([harmOf(counts), counts.packetsDelivered]).toEqual([{ packetsLost: 1 }, 1]);
  expect(counts.latencyMax).toBeLessThan(2000);
});

test('a packet that bit errors turn into the next one is corrupt, and the next is delivered', () => {
  const packets = [[0x00], [0x11]].map((data) => [1000, data]);
  const counts = carry(packets, (start) => flip(start + 1, 0x1100));
  expect([harmOf(counts), counts.packetsDelivered]).toEqual([{ packetsCorrupt: 1 }, 1]);
});
