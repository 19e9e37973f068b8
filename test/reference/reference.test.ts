import { describe, expect, test } from 'vitest';
import { ReferencePair } from './pair.js';
import { plainConfig } from './plain-config.js';
import { Recorder } from './recorder.js';
import { ReferenceSink } from './sink.js';
import { ReferenceSource } from './source.js';
import { addToDip2, addToDip4, CTL, dip2, dip4, FRAMING, IDLE_WORD, patternWord } from './wire.js';

const TABLE_5_1_WORDS = [0xf1e2, 0xd3c4, 0xb5a6, 0xf9e8, 0x1f2e, 0x3d4c, 0x5b6a, 0x9f8e, 0xabcd, 0x1200];
const TABLE_5_1_BEATS = [
  { data: [0xf1, 0xe2, 0xd3, 0xc4, 0xb5, 0xa6, 0xf9, 0xe8], keep: 0xff, sop: true, last: false },
  { data: [0x1f, 0x2e, 0x3d, 0x4c, 0x5b, 0x6a, 0x9f, 0x8e], keep: 0xff, sop: false, last: false },
  { data: [0xab, 0xcd, 0x12, 0, 0, 0, 0, 0], keep: 0x07, sop: false, last: true },
].map((beat) => ({ ...beat, channel: 2, err: false }));

/** The words that a Source sends for some beats, from the first that is no idle to the last. */
function wordsFor(beats) {
  const source = new ReferenceSource({ ...plainConfig().source, userClock: { cycles: 1, edges: 1 } });
  source.oofOverride = true;
  const words = Array.from({ length: 100 }, (_, i) => source.step(FRAMING, beats[i]).word);
  const busy = (word) => word !== IDLE_WORD;
  return words.slice(words.findIndex(busy), words.findLastIndex(busy) + 1);
}

/** What a trained Sink makes of some words. */
function receive(words) {
  const events = [];
  const sink = new ReferenceSink(plainConfig().sink, new Recorder(({ type }) => events.push(type)));
  const training = Array.from({ length: 60 }, (_, i) => patternWord(i % 20));
  const bus = [...training, ...words, ...new Array(100).fill(IDLE_WORD)];
  return { beats: bus.flatMap((word) => sink.step(word).beat ?? []), events };
}

describe('parity', () => {
  test.each([
    [[], 0x0000, 0xf],
    [new Array(10).fill(0xf000), 0x0ff0, 0xf],
    [[], 0x9020, 0x4],
    [[0x0001], 0x4000, 0x3],
    [TABLE_5_1_WORDS, 0x6000, 0x0],
  ])('DIP-4 of %j and %i is %i', (data, control, code) => {
    expect(dip4(data.reduce(addToDip4, 0), control)).toBe(code);
  });

  test.each([
    [[0], 3],
    [[1], 1],
    [[2], 2],
    [[2, 0], 1],
    [new Array(10).fill(2), 0],
  ])('DIP-2 of %j is %i', (statuses, code) => {
    expect(dip2(statuses.reduce(addToDip2, 0))).toBe(code);
  });
});

describe('the Source', () => {
  test('formats beats as in Table 5-7', () => {
    expect(wordsFor(TABLE_5_1_BEATS)).toEqual([CTL | 0x9024, ...TABLE_5_1_WORDS, CTL | 0x6000]);
  });

  test('keeps SOPs eight cycles apart as in Figure 5-26', () => {
    const packet = (channel, keep) => ({
      data: [1, 2, 3, 4, 5, 6, 7, 8],
      keep,
      channel,
      sop: true,
      last: true,
      err: false,
    });
    const kind = (word) => (word & CTL ? (word & 0x8000 ? 'C' : 'I') : 'd');
    const words = wordsFor([packet(1, 0x0f), packet(2, 0x3f), packet(3, 0x0f)]);
    expect(words.map(kind).join('')).toBe('CddIIIIICdddIIIICddI');
  });
});

describe('the Sink', () => {
  test('packs words as in Table 5-1', () => {
    const { beats, events } = receive([CTL | 0x9024, ...TABLE_5_1_WORDS, CTL | 0x6000]);
    expect(beats).toEqual(TABLE_5_1_BEATS.map((beat) => ({ ...beat, flags: [] })));
    expect(events).toEqual(['sinkInFrame']);
  });

  test('keeps the last of several payload words and the first of several EOPs, as in Figure 5-21', () => {
    const bare = (word) => CTL | word | dip4(0, word);
    const { beats, events } = receive([bare(0x8010), bare(0x9020), 0x0001, CTL | 0x4003, bare(0x6000)]);
    expect(beats).toMatchObject([{ channel: 2, keep: 0x03, sop: true, last: true, flags: [] }]);
    expect(events).toEqual(['sinkInFrame', 'payloadWithoutData', 'eopWithoutData']);
  });
});

test.each(['pair', 'loopback'])('a %s comes up by itself and delivers a packet', (topology) => {
  const packets = [];
  const pair = new ReferencePair(
    { ...plainConfig(), topology },
    { onPacket: (packet) => packets.push(packet) },
  );
  pair.advanceTo(10_000, 'inFrame');
  const sentAt = pair.now;
  const data = Uint8Array.from({ length: 1001 }, (_, i) => i * 7);
  pair.send(3, data, 42);
  pair.advanceTo(sentAt + 3000);
  expect(packets).toMatchObject([{ channel: 3, data, flags: [], sentAt, tag: 42 }]);
});
