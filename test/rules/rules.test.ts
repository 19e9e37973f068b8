import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { ruleLimits } from '../../host/decode/limits.js';
import { parseScenario, resolvePair } from '../../host/scenario/index.js';
import {
  ABORT,
  burst,
  bytes,
  control,
  dataWords,
  EOP_EVEN,
  EOP_ODD,
  FRAMING,
  frames,
  HUNGRY,
  IDLE,
  idles,
  SATISFIED,
  STARVING,
  seal,
  training,
} from '../api/bus.js';
import { scratchFolder } from '../tools.js';
import { check } from './check.js';

const file = scratchFolder();
const SOURCE = { burstLen: 2, maxBurst1: 4, maxBurst2: 2, dataMaxT: 0 };
const limitsOf = (source = {}, allowance = 0) =>
  ruleLimits(
    resolvePair(parseScenario({ link: { channels: 2 }, source: { ...SOURCE, ...source } })).config,
    allowance,
  );
const pattern = (controls, data) => [...new Array(controls).fill(0x10fff), ...new Array(data).fill(0xf000)];
const play = (words, options = {}, symbols = []) =>
  check(
    { words: seal(words), status: symbols.map((symbol, index) => ({ symbol, cycle: 8 * index })) },
    options,
  );
const found = (...args) => play(...args).findings.map(({ cycle, kind }) => `${cycle} ${kind}`);

describe('training', () => {
  test.each([
    [8, 12, 9, /has 8 control words/],
    [11, 10, 11, /more than 10 control words/],
    [10, 9, 20, /has 9 data words/],
    [10, 11, 21, /more than 10 data words/],
    [10, 0, 11, /has 0 data words/],
  ])(
    '%i control and %i data words are one finding, at the first word that is wrong',
    (controls, data, cycle, message) => {
      expect(play([IDLE, ...pattern(controls, data), IDLE]).findings).toMatchObject([
        { type: 'rule', kind: 'training', cycle, message: expect.stringMatching(message) },
      ]);
    },
  );

  test('its data words are F000', () => {
    expect(found([IDLE, ...training(2).with(35, 0xf001), IDLE])).toEqual(['36 training']);
  });

  test('it follows an idle word, which may carry an EOP', () => {
    expect(found([IDLE, ...burst(1, bytes(4)), ...training(1), IDLE])).toEqual([]);
    expect(found([IDLE, ...burst(1, bytes(16)).slice(0, -1), ...training(1), IDLE])).toEqual(['10 training']);
  });

  const limits = limitsOf({ dataMaxT: 100, alphaData: 2 });
  const after = (gap, patterns) => [IDLE, ...training(5), ...idles(gap), ...training(patterns), IDLE];

  test('it may be late by one burst and 32 cycles', () => {
    expect(found(after(100 + 16 + 32 + 1, 2), { limits })).toEqual([]);
    expect(found(after(400, 2), { limits })).toEqual(['250 trainingInterval']);
  });

  test('a bus that idles in reset is not late, and one that never trains is', () => {
    expect(found([...idles(500), ...training(1), IDLE], { limits })).toEqual([]);
    expect(found([...burst(0, [1, 2]), ...idles(500)], { limits })).toEqual(['149 trainingInterval']);
  });

  test('a periodic sequence has alphaData patterns, and only the status bus can show that more are no resync', () => {
    expect(found(after(100, 1), { limits })).toEqual(['221 trainingRepeats']);
    expect(found(after(100, 3), { limits })).toEqual([]);
    expect(found(after(100, 3), { limits }, frames([STARVING, STARVING], 8))).toEqual([
      '261 trainingRepeats',
    ]);
  });
});

test('the unused byte of an odd packet is zero, and the finding has the words around it', () => {
  const words = [IDLE, control({ channel: 2, sop: true }), 0x5678, control({ eops: EOP_ODD }), IDLE];
  const [finding, ...others] = play(words).findings;
  expect(others).toEqual([]);
  expect(finding).toMatchObject({ kind: 'pad', cycle: 2, channel: 2, wordAt: 2 });
  expect(finding.words.map((word) => Number.parseInt(word, 16))).toEqual(seal(words));
  for (const size of [1, 2, 3]) expect(check({ words: seal(words) }, {}, size).findings).toEqual([finding]);
});

test('a burst is no longer than burstLen, and its channel is in the calendar', () => {
  const words = [...burst(0, bytes(32)), ...burst(1, bytes(33)), ...burst(2, bytes(16))];
  expect(found(words, { limits: limitsOf() })).toEqual(['35 burstLength', '37 channel']);
  expect(found(words)).toEqual([]);
});

describe('status', () => {
  // A frame lasts 32 cycles. Channel 0 has its slot 8 cycles into it.
  const statuses = (...firsts) => [
    ...firsts.flatMap((status) => frames([status, SATISFIED])),
    ...frames([SATISFIED, SATISFIED], 30),
  ];
  /** Ten cycles and one credit each. */
  const credits = (count, channel = 0) =>
    Array.from({ length: count }, () => burst(channel, bytes(16))).flat();
  const fromReset = (symbols) => [...new Array(4).fill(FRAMING), ...symbols];

  test.each([
    ['starving grants MaxBurst1', [STARVING], 4],
    ['hungry grants MaxBurst2', [HUNGRY], 2],
    ['hungry leaves a larger credit', [STARVING, HUNGRY], 4],
    ['grants do not add up', [STARVING, STARVING, STARVING], 4],
    ['satisfied grants nothing', [SATISFIED], 0],
  ])('%s', (_, grants, granted) => {
    const sending = (count) => [...idles(200), ...credits(count)];
    const symbols = fromReset(statuses(...grants));
    expect(found(sending(granted), { limits: limitsOf() }, symbols)).toEqual([]);
    expect(found(sending(granted + 1), { limits: limitsOf() }, symbols)).toEqual([
      `${201 + 10 * granted} credit`,
    ]);
  });

  test('data that was under way when the last grant came is allowed for, and its latency reported', () => {
    // The grant is in cycle 40. The third credit, in cycle 71, must have been committed before it took effect.
    const [words, symbols] = [[...idles(50), ...credits(7)], fromReset(statuses(STARVING))];
    expect(play(words, { limits: limitsOf({}, 31) }, symbols)).toMatchObject({
      findings: [],
      summary: { credit: { worstCycles: 31, allowanceCycles: 31 } },
    });
    expect(found(words, { limits: limitsOf({}, 30) }, symbols)).toEqual(['111 credit']);
  });

  test('a recording that starts late assumes the largest grant', () => {
    const words = [...idles(100), ...credits(5)];
    expect(found(words, { limits: limitsOf() }, statuses())).toEqual(['141 credit']);
  });

  test('no burst begins once the bus has been out of frame for 24 status clocks', () => {
    // The last DIP-2 is 11 too, so the fourth in a row comes in cycle 80.
    const symbols = [...frames([STARVING, STARVING], 2), ...new Array(60).fill(FRAMING)];
    const limits = limitsOf({}, 192);
    expect(found([...idles(80 + 191), ...credits(1)], { limits }, symbols)).toEqual([]);
    expect(found([...idles(80 + 193), ...credits(1)], { limits }, symbols)).toEqual(['273 outOfFrame']);
  });

  test('a frame of the wrong length is one finding, and credit then goes unchecked', () => {
    const symbols = frames([SATISFIED, SATISFIED, SATISFIED], 20);
    const { findings, summary } = play([...idles(100), ...credits(50)], { limits: limitsOf() }, symbols);
    expect(findings).toMatchObject([{ kind: 'frameLength', cycle: 48 }]);
    expect(summary.unchecked.flatMap(({ rules }) => rules)).toContain('credit');
  });

  test('coverage counts each change', () => {
    const symbols = statuses(STARVING, HUNGRY, STARVING, SATISFIED, HUNGRY, HUNGRY);
    expect(play(idles(400), { limits: limitsOf() }, symbols).summary.coverage).toMatchObject({
      starvingToHungry: 1,
      hungryToStarving: 1,
      starvingToSatisfied: 1,
      satisfiedToHungry: 1,
      hungryToSatisfied: 1,
      satisfiedToStarving: 0,
    });
  });
});

test('coverage counts the situations of the data bus', () => {
  const words = [
    ...[control({ channel: 0, sop: true }), ...dataWords(bytes(14))],
    ...[control({ channel: 1, sop: true, eops: EOP_EVEN }), ...dataWords(bytes(32)), IDLE, ...training(1)],
    ...[...burst(0, [1]), control({ channel: 1 }), 0x0102, control({ eops: ABORT })],
  ];
  expect(play(words, { limits: limitsOf() }).summary.coverage).toMatchObject({
    ...{ eopEven: 1, eopOdd: 1, eopAbort: 1, eopWithSop: 1, leastSopSpacing: 1, fullBurst: 1 },
    ...{ continuedPacket: 1, interleavedPackets: 1, training: 1, trainingInPacket: 1, burstAfterTraining: 1 },
    creditUsedUp: null,
  });
});

test('a DIP-4 that rotates left can be checked, and its errors are still found', () => {
  const words = [IDLE, ...[15, 18, 31].flatMap((length) => burst(1, bytes(length))), ...training(1), IDLE];
  const left = seal(words, (sum) => ((sum << 1) & 0xffff) | (sum >> 15));
  expect(check({ words: left }, { dip4: 'left' }).findings).toEqual([]);
  expect(check({ words: left.with(3, 0) }, { dip4: 'left' }).findings).toMatchObject([
    { flags: ['dip4Err'] },
  ]);
  expect(check({ words: seal(words) }, { dip4: 'left' }).summary.fitsOppositeRotation).toBe(true);
});

test('decode takes a scenario, and names what it could not check', () => {
  const scenario = file('link.yaml', 'source: { burstLen: 1 }');
  const input = seal([IDLE, ...burst(1, bytes(20))]).map((word) => word.toString(16).padStart(5, '0'));
  const decode = (...flags) =>
    spawnSync(process.execPath, ['dist/host/cli/main.js', 'decode', '-', ...flags], {
      input: input.join('\n'),
      encoding: 'utf8',
    });
  expect(decode()).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/burstLength, .*: they need --scenario/),
  });
  const { status, stdout } = decode('--scenario', scenario, '--json');
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({
    verdict: 'fail',
    findings: [{ type: 'rule', kind: 'burstLength', cycle: 10, timeNs: 14.286 }],
    unchecked: expect.arrayContaining([
      { rules: expect.arrayContaining(['credit']), reason: 'there is no status bus' },
    ]),
  });
});
