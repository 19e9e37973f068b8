// Changes bus words without telling the checker. Each packet is one burst, alone among idle words.
import { describe, expect, test } from 'vitest';
import { addToDip4, CTL, dip4, IDLE_WORD } from '../reference/wire.js';
import { busOf, play } from './links.js';

const PACKET_WORDS = 12;
const GAP = 20;
/** Well between the other faults. */
const VICTIM_AFTER = 22_000;
const CHANNELS = 2;
const COUNTS = [
  'packetsFlagged',
  'packetsCorrupt',
  'packetsLost',
  'duplicates',
  'reordered',
  'misrouted',
  'strays',
];

/** Gives both control words good parity again. */
function sealed([first, ...rest]) {
  const data = rest.slice(0, -1);
  const seal = (word, sum) => CTL | (word & 0xfff0) | dip4(sum, word);
  return [seal(first, 0), ...data, seal(rest.at(-1), data.reduce(addToDip4, 0))];
}

const blank = new Array(PACKET_WORDS).fill(IDLE_WORD);
const altered = (packet) => packet.with(5, packet[5] ^ 0x100);

/** Each takes the victim's words, its cycle and that of its channel's next packet. */
const MISDEEDS = [
  ['drops', (_, at) => [[at, blank]], { packetsLost: 1 }],
  ['duplicates', (packet, at) => [[at + GAP, packet]], { duplicates: 1 }],
  [
    'reorders',
    (packet, at, next) => [
      [at, blank],
      [next + GAP, packet],
    ],
    { reordered: 1 },
  ],
  [
    'misroutes',
    (packet, at) => [[at, sealed(packet.with(0, packet[0] ^ 0x10))]],
    { misrouted: 1, packetsCorrupt: 1 },
  ],
  ['alters', (packet, at) => [[at, sealed(altered(packet))]], { packetsCorrupt: 1 }],
  ['damages', (packet, at) => [[at, altered(packet)]], { packetsFlagged: 1 }],
  [
    'shortens',
    (packet, at) => [[at, [...sealed(packet.toSpliced(9, 2)), IDLE_WORD, IDLE_WORD]]],
    { packetsCorrupt: 1 },
  ],
  ['invents', (packet, at) => [[at + GAP, sealed(packet.with(1, packet[1] ^ 1))]], { strays: 1 }],
];

const OTHER_FAULTS = [
  { kind: 'errorBurst', at: '5us', duration: '1us' },
  { kind: 'sinkReset', at: '12us' },
  { kind: 'abort', at: '25us' },
  { kind: 'bitError', bus: 'status', every: '7us' },
  { kind: 'outage', at: '50us' },
];

describe.each([
  ['pair', []],
  ['pair', OTHER_FAULTS],
  ['loopback', []],
  ['loopback', OTHER_FAULTS],
])('%s, case %#', (topology, events) => {
  const link = { topology, channels: CHANNELS };
  const settings = { duration: '60us', size: 20, load: '5%', dataMaxT: 0, link, faults: { events } };
  const { words, starts } = busOf(settings);
  const countsOf = ({ totals, errors }) =>
    Object.fromEntries(COUNTS.map((name) => [name, { ...totals, ...errors }[name]]));

  test.each(MISDEEDS)('a bus that %s a packet fails', (_, misdeed, expected) => {
    const honest = play(settings);
    const victim = starts.findIndex((cycle) => cycle > VICTIM_AFTER);
    const [at, next] = [starts[victim], starts[victim + CHANNELS]];
    const edits = misdeed(words.slice(at, at + PACKET_WORDS), at, next);
    const result = play(
      settings,
      edits.map(([cycle, some]) => [cycle, { kind: 'words', words: some, unrecorded: true }]),
    );

    expect([honest.verdict, result.verdict]).toEqual(['pass', 'fail']);
    const counts = countsOf(honest);
    for (const name of Object.keys(expected)) counts[name] += expected[name];
    expect(countsOf(result)).toEqual(counts);
    expect(result.errors.unexplainedHarm).toBe(1);
    expect(result.failures).toMatchObject([{ kind: 'harm', cycle: edits[0][0] + 1 }]);
  });
});
