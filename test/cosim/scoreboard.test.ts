import { expect, test } from 'vitest';
import { FaultLog } from '../../host/cosim/fault-log.js';
import { Outcomes } from '../../host/cosim/outcomes.js';
import { Scoreboard } from '../../host/cosim/scoreboard.js';

/** Sends `a`, `b` and `c` on channel 0, 100 ns apart. An arrival is its text, and its channel or flags. */
function play(arrivals, { states = {}, fault = undefined, bus = 'before' } = {}) {
  const [outcomes, faults, findings] = [new Outcomes(1), new FaultLog(), []];
  const scoreboard = new Scoreboard(outcomes, faults, (finding) => findings.push(finding));
  if (fault) faults[bus].note(...fault);
  for (const [index, name] of ['a', 'b', 'c'].entries()) {
    const sentNs = 100 * index;
    const state = states[name] ?? 'intact';
    scoreboard.expect({ channel: 0, data: Buffer.from(name.repeat(4)), sentNs, endNs: sentNs + 10, state });
  }
  const place = { module: 'spi42_sink', cycle: 0, timeNs: 1000 };
  for (const arrival of arrivals) {
    const { text, ...rest } = typeof arrival === 'string' ? { text: arrival } : arrival;
    scoreboard.judge({ ...place, channel: 0, flags: [], ...rest, data: Buffer.from(text) });
  }
  scoreboard.writeOff(place);
  return { kinds: findings.map(({ kind }) => kind), findings, outcomes };
}

test.each([
  [[], ['aaaa', 'bbbb', 'cccc']],
  [['lost'], ['aaaa', 'cccc']],
  [['lost'], ['aaaa', 'bbbb']],
  [['corrupt'], ['aaaa', 'bbb', 'cccc']],
  [['duplicate'], ['aaaa', 'aaaa', 'bbbb', 'cccc']],
  [
    ['lost', 'reordered'],
    ['bbbb', 'aaaa', 'cccc'],
  ],
  [['misrouted'], ['aaaa', { text: 'bbbb', channel: 1 }, 'cccc']],
  [['stray'], ['aaaa', 'bbbb', 'cccc', 'dddd']],
  [['flagged'], ['aaaa', { text: 'bbbb', flags: ['TUSER'] }, 'cccc']],
])('it finds %j in %j', (kinds, arrivals) => {
  expect(play(arrivals).kinds).toEqual(kinds);
});

test('it says which byte differs, and measures the latency of the others', () => {
  const { findings, outcomes } = play(['aaaa', 'bbAb', 'cccc']);
  expect(findings[0].message).toMatch(/sent on channel 0 at 100 ns came with 41 in place of 62 at offset 2/);
  expect(outcomes.latency()).toMatchObject({ minNs: 800, meanNs: 900, maxNs: 1000 });
});

test('a design may drop or flag a packet that it can tell is damaged, but not pass it as good', () => {
  const states = { b: 'marked' };
  expect(play(['aaaa', 'cccc'], { states }).kinds).toEqual([]);
  expect(play(['aaaa', { text: 'bbbb', flags: ['TUSER'] }, 'cccc'], { states }).kinds).toEqual([]);
  expect(play(['aaaa', 'bbbb', 'cccc'], { states }).kinds).toEqual(['unflagged']);
});

test('a fault explains the harm only to the packets that it could touch', () => {
  expect(play(['aaaa', 'cccc'], { fault: [105, 150] }).kinds).toEqual([]);
  expect(play(['aaaa', 'bbbb'], { fault: [105, 150] }).kinds).toEqual(['lost']);
  expect(play(['aaaa', 'bbbb', 'cxcc'], { fault: [105, 150] }).kinds).toEqual(['corrupt']);
  expect(play(['aaaa', 'bbbb', 'cccc'], { fault: [105, 150] }).outcomes.blindShare).toBe(1 / 3);
});

test.each(['bbxb', 'bbbbb', 'wxyz'])(
  'bytes that crossed the bus intact may not come as %s, however near a fault',
  (text) => {
    const fault = [0, 1000];
    expect(play(['aaaa', text, 'cccc'], { fault }).kinds).toEqual(['corrupt']);
    expect(play(['aaaa', { text, flags: ['TUSER'] }, 'cccc'], { fault }).kinds).toEqual([]);
    expect(play(['aaaa', text, 'cccc'], { fault, states: { b: 'spoilt' } }).kinds).toEqual([]);
  },
);

test('a damaged packet that was dropped does not explain a change to the next', () => {
  expect(play(['bbxb', 'cccc'], { fault: [0, 1000], states: { a: 'marked' } }).kinds).toEqual(['corrupt']);
});

test('a fault after the design explains a change only if the design drove other bytes', () => {
  const kinds = (isChangedOnBus) =>
    play(['aaaa', { text: 'bbxb', isChangedOnBus }, 'cccc'], { fault: [0, 1000], bus: 'after' }).kinds;
  expect([kinds(true), kinds(false)]).toEqual([[], ['corrupt']]);
});

test.each(['fragment', { text: 'junk', flags: ['TUSER'] }])(
  'the fragment %j is not taken for a good packet',
  (fragment) => {
    const { kinds, outcomes } = play(['aaaa', fragment, 'bbbb', 'cccc'], { fault: [105, 150] });
    expect([kinds, outcomes.counters.packetsDelivered]).toEqual([[], 3]);
  },
);
