// Every kind of control word, right and wrong, in the middle of back-to-back bursts. That is where a Sink takes its
// short paths, which the tests at its pins never reach, since they give it one word at a time.
import { expect, test } from 'vitest';
import { MAX_FAULT_WORDS } from '../../assembly/abi/limits.js';
import { BusDecoder } from '../../host/kernel/decoder.js';
import { parseScenario, resolvePair } from '../../host/scenario/index.js';
import {
  ABORT,
  burst,
  bytes,
  control,
  EOP_EVEN,
  EOP_ODD,
  IDLE,
  idles,
  NO_EOP,
  seal,
  training,
  WIDTHS,
} from '../api/bus.js';
import { compareWithReference } from './agreement.js';
import { differences, playKernel } from './play.js';

/** Marks a control word whose parity is to be wrong. */
const SPOILT = 0x20000;
const TRAINING_ADDRESS = 0xff0;

const data = (count) => bytes(count).map((index) => (index * 0x1357) & 0xffff);
const cross = (...lists) =>
  lists.reduce((rows, list) => rows.flatMap((row) => list.map((item) => [...row, item])), [[]]);
const start = (channel, eops = EOP_EVEN) => control({ channel, sop: true, eops });

/** A link takes foreign words in stretches. `middle` begins one, inside a burst, so that no stretch ends at its error. */
function amidBursts(middle) {
  const before = [...idles(MAX_FAULT_WORDS - 9), start(0, NO_EOP), ...data(8)];
  const words = [...before, ...middle, start(3), ...data(2), control({ eops: EOP_EVEN })];
  const padded = [...words, ...idles(MAX_FAULT_WORDS - (words.length % MAX_FAULT_WORDS))];
  return seal(padded.map((word) => word & ~SPOILT)).map((word, at) =>
    padded[at] & SPOILT ? word ^ 1 : word,
  );
}

const CONTROL_WORDS = cross([false, true], [NO_EOP, ABORT, EOP_EVEN, EOP_ODD], [0, SPOILT]).flatMap(
  ([sop, eops, parity]) =>
    [
      control({ channel: 2, sop, eops }),
      control({ sop, eops }),
      control({ sop, eops }) | TRAINING_ADDRESS,
    ].map((word) => word | parity),
);
const ENDED = [start(1), ...data(7), control({ eops: EOP_EVEN })];
/** The burst before the word is empty, too short for the next SOP, just long enough for it, a whole credit, or over. */
const LEADS = [
  ...[0, 1, 6, 7, 8].map((words) => [start(1), ...data(words)]),
  ...[1, 8].map((words) => [control({ channel: 1, eops: EOP_EVEN }), ...data(words)]),
  [start(1), ...data(2), control({ eops: EOP_EVEN }), ...idles(3)],
  ENDED,
  [...ENDED, ...idles(2)],
];
const NEXT = [start(2, NO_EOP), ...data(1)];
const EVERY_WORD = [
  ...cross(LEADS, CONTROL_WORDS).flatMap(([lead, word]) =>
    [[], data(2), [word, ...data(1)], [IDLE, ...NEXT]].map((rest) => [...lead, word, ...rest]),
  ),
  // Zeros add nothing to DIP-4, so parity gives away neither a repeated word nor data that comes between bursts.
  ...cross([[start(1), ...new Array(7).fill(0)], ENDED], CONTROL_WORDS).flatMap(([lead, word]) =>
    [word, 0].map((extra) => [...lead, word, extra, ...NEXT]),
  ),
].flatMap(amidBursts);

const resume = (parity = 0) => [control({ channel: 1, eops: EOP_EVEN }) | parity, ...data(2)];
const closeSops = (count) => new Array(count).fill([start(1), 7]).flat();
const spacedSops = (count) => new Array(count).fill([start(2), ...data(7)]).flat();
const SEQUENCES = [
  // Good words between bad ones keep frame.
  [
    ...resume(SPOILT),
    ...resume(),
    ...resume(),
    ...resume(SPOILT),
    ...resume(),
    ...resume(),
    ...resume(SPOILT),
  ],
  [...resume(), ...resume(SPOILT), ...resume(SPOILT), ...resume(), ...spacedSops(2), IDLE, ...training(4)],
  // The work that close SOPs leave lasts through the legal ones after them.
  ...[10, 21, 22, 30].map((count) => [
    ...closeSops(count),
    ...spacedSops(20),
    ...closeSops(15),
    ...idles(200),
  ]),
  // An SOP counts towards the spacing of the next across a resumed burst.
  [start(1), 7, ...resume(), start(2), 7, ...resume(), ...resume(), start(1), 7],
  [
    control({ sop: true, eops: EOP_EVEN }),
    ...data(3),
    ...resume(),
    ...resume(),
    IDLE,
    ...data(3),
    ...resume(),
  ],
].flatMap(amidBursts);

function linkCase(words, settings) {
  const { config } = resolvePair(parseScenario({ channels: 4, dataMaxT: 0, ...settings }));
  const script = Array.from({ length: words.length / MAX_FAULT_WORDS }, (_, index) => ({
    wait: MAX_FAULT_WORDS * (index === 0 ? 8 : 1),
    action: {
      call: 'inject',
      fault: { kind: 'words', words: words.slice(index * MAX_FAULT_WORDS, (index + 1) * MAX_FAULT_WORDS) },
    },
  }));
  const limit = { cycles: Infinity, packets: Infinity };
  return {
    config: { ...config, streams: [] },
    faulty: true,
    waitForFrame: true,
    limit,
    script,
    lastWait: 400,
  };
}

/** Returns the kinds of error that came up. */
function expectAgreement(drawn) {
  const { reference, differences: found } = compareWithReference(drawn);
  expect(found).toEqual([]);
  // A link that nobody watches may take other paths again.
  const [watched, alone] = [['onEvent', 'onPacket'], []].map(
    (observe) => playKernel(drawn, () => ({}), { observe }).pair,
  );
  expect([alone.digest, alone.counters()]).toEqual([watched.digest, watched.counters()]);
  return [...reference.events.map(({ type }) => type), ...reference.packets.flatMap(({ flags }) => flags)];
}

test('a link takes every control word as the reference does', () => {
  const seen = expectAgreement(linkCase(EVERY_WORD, {}));
  const wanted = [
    ...['sopSpacing', 'eopWithoutData', 'payloadWithoutData', 'dip4Idle', 'reservedWord', 'nonZeroAddress'],
    ...['abort', 'dip4Err', 'payloadDip4', 'burstErr', 'payloadErr'],
  ];
  expect(wanted.filter((name) => !seen.includes(name))).toEqual([]);
});

test.each(WIDTHS)('at %i bits a link takes errors in a row as the reference does', (width) => {
  const seen = expectAgreement(linkCase(SEQUENCES, { width, sink: { numDip4Errors: 2 } }));
  expect([seen.filter((type) => type === 'sinkOutOfFrame').length, seen.includes('overflow')]).toEqual([
    1,
    true,
  ]);
});

test.each([0, 1, 2])(
  'with FifoAFMode %i, a FIFO that back-to-back bursts fill agrees with the reference',
  (fifoAFMode) => {
    const words = amidBursts(spacedSops(700));
    const drawn = linkCase(words, { userClock: '20MHz', sink: { fifoAFMode, afThresAssert: 400 } });
    expect(expectAgreement(drawn)).toContain(fifoAFMode === 0 ? 'sinkOutOfFrame' : 'overflow');
  },
);

test('the decoder finds the same in whole blocks as a word at a time', () => {
  const ended = burst(1, bytes(6));
  const leads = [ended, ended.slice(0, -1), [start(1)], [...ended, ...data(1)], [...ended, ...training(1)]];
  const patterns = [
    ...training(1).flatMap((word, at) => [1, 0x10000].map((mask) => training(1).with(at, word ^ mask))),
    ...[0, 19].flatMap((at) => [training(1).toSpliced(at, 1), training(1).toSpliced(at, 0, training(1)[at])]),
    training(1),
  ];
  const after = [[IDLE], [control({ eops: EOP_EVEN })], resume()];
  const trainings = cross(leads, patterns, after).flatMap(([lead, pattern, next]) => [
    ...seal([IDLE, ...lead]),
    ...pattern,
    ...seal([...next, ...burst(2, bytes(4))]),
  ]);
  const words = Uint32Array.from([...EVERY_WORD, ...SEQUENCES, ...trainings]);
  const decode = (step) => {
    const found = { packets: [], events: [] };
    const decoder = new BusDecoder(
      ({ memory, offset, length, channel, flags, receivedAt }) =>
        found.packets.push([channel, flags, receivedAt, ...memory.subarray(offset, offset + length)].join()),
      ({ type, cycle }) => found.events.push(`${type} ${cycle}`),
    );
    for (let at = 0; at < words.length; at += step) decoder.take(words.subarray(at, at + step));
    return found;
  };
  const inBlocks = decode(words.length);
  expect(inBlocks.packets.length).toBeGreaterThan(trainings.length / 50);
  expect(differences(inBlocks, decode(1), ['packets', 'events'])).toEqual([]);
});
