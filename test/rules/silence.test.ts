import { expect, test } from 'vitest';
import { warningsOf } from '../../host/decode/describe.js';
import { ruleLimits } from '../../host/decode/limits.js';
import { parseScenario, resolvePair } from '../../host/scenario/index.js';
import { burst, bytes, FRAMING, frames, idles, SATISFIED, STARVING, seal, training } from '../api/bus.js';
import { check } from './check.js';

const limitsOf = (dataMaxT) =>
  ruleLimits(resolvePair(parseScenario({ link: { channels: 2 }, source: { burstLen: 2, dataMaxT } })).config);
const kindsOf = (...args) => check(...args).findings.map(({ kind }) => kind);
const held = (value, count) => new Array(count).fill(value);
const clocked = (symbols) => symbols.map((symbol, index) => ({ symbol, cycle: 8 * index }));
const TRAFFIC = seal([...idles(2000), ...burst(0, bytes(16)), ...idles(2990), ...burst(1, bytes(16))]);

test.each([
  ['is held at satisfied', held(SATISFIED, 625), 'noFrame'],
  ['has no clock', [], 'noStatus'],
  ['loses its clock', frames([STARVING, STARVING], 80), 'noStatus'],
])('a status bus that %s is a finding, unless the link is idle', (_, symbols, kind) => {
  const [status, options] = [clocked(symbols), { limits: limitsOf(0), hasStatus: true }];
  expect(kindsOf({ words: TRAFFIC, status }, options)).toEqual([kind]);
  expect(kindsOf({ words: idles(5000), status }, options)).toEqual([]);
});

test('a status clock may start late', () => {
  const status = clocked(frames([STARVING, STARVING], 156)).slice(200);
  expect(kindsOf({ words: TRAFFIC, status }, { limits: limitsOf(0) })).toEqual([]);
});

test('without a scenario, bursts long after the last status frame are a finding', () => {
  expect(kindsOf({ words: TRAFFIC, status: clocked(held(FRAMING, 625)) })).toEqual(['noFrame']);
});

test('without a scenario, a status bus that may be inside one long frame qualifies the pass', () => {
  const { findings, summary } = check({ words: TRAFFIC, status: clocked(held(SATISFIED, 625)) });
  expect([findings, warningsOf(summary)]).toMatchObject([[], [{ kind: 'unused' }]]);
});

test('a bus with no control word breaks the limits wherever the recording starts', () => {
  const limits = limitsOf(1000);
  expect(kindsOf({ words: held(0, 16) }, { limits })).toEqual([]);
  expect(kindsOf({ words: held(0, 17) }, { limits })).toEqual(['burstLength']);
  expect(kindsOf({ words: held(0x1234, 5000) }, { limits })).toEqual(['burstLength', 'trainingInterval']);
  expect(kindsOf({ words: held(0x1234, 5000) })).toEqual(['noControl']);
});

test('before the first control word, lines may rest in reset but not carry too long a burst', () => {
  const after = (words) =>
    kindsOf({ words: [...words, ...idles(1), ...training(1)] }, { limits: limitsOf(1000) });
  expect(after(held(0, 5000))).toEqual([]);
  expect(after(Array.from({ length: 40 }, (_, index) => index))).toEqual(['burstLength']);
});
