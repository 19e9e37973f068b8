// How far a fault's excuse reaches. The harm here is done in secret, so only a fault near it can make the run pass.
import { expect, test } from 'vitest';
import { control, EOP_EVEN, idles } from '../api/bus.js';
import { busOf, play } from './links.js';
import { flip, put, secretly, sparseLink } from './sparse.js';

const { starts, run } = sparseLink();
const harm = (start) => secretly(flip(start + 3, 0x11));
/** On an idle word it harms no packet itself. */
const bitError = (cycle) => flip(cycle, 1);

// A fault excuses a packet from a burst and 32 cycles before its first data word, to 32 cycles after its EOP.
const [EARLIEST, LATEST] = [1 - 16 - 32, 11 + 32];

test.each([
  [[EARLIEST], 'pass'],
  [[EARLIEST - 1], 'fail'],
  [[LATEST], 'pass'],
  [[LATEST + 1], 'fail'],
  [[EARLIEST - 1, LATEST + 1], 'fail'],
])('with bit errors %j cycles from its start, a harmed packet gives a %s', (offsets, verdict) => {
  expect(run(harm(starts[2]), ...offsets.map((offset) => bitError(starts[2] + offset))).verdict).toBe(
    verdict,
  );
});

test('a failure names the first harm', () => {
  expect(run(harm(starts[2]), harm(starts[4])).failures).toMatchObject([
    { kind: 'harm', cycle: starts[2] + 1 },
  ]);
});

test('a loss of frame that no fault caused excuses nothing', () => {
  const { verdict, totals } = run(secretly(flip(starts[2] - 10, 1, 4)));
  expect([verdict, totals.packetsLost]).toEqual(['fail', 1]);
});

test('a reset of the Sink explains the loss of what had long been in its FIFO', () => {
  const slow = sparseLink({ sink: { userClock: '3MHz' } });
  const { verdict, totals } = slow.run([slow.starts[2] + 300, { kind: 'sinkReset', cycles: 1 }]);
  expect([verdict, totals.packetsLost]).toEqual(['pass', 1]);
});

test('a loss stays explained when hundreds of faults come before it shows', () => {
  const rare = sparseLink({ packets: 3, load: '0.05%' });
  const errors = Array.from({ length: 300 }, (_, index) => bitError(rare.starts[1] + 100 + 50 * index));
  const { verdict, totals } = rare.run(put(rare.starts[1], idles(12)), ...errors);
  expect([verdict, totals.packetsLost]).toEqual(['pass', 1]);
});

test.each([
  ['without SOP, before the next packet', false, 1, 'pass'],
  ['with SOP', true, 1, 'fail'],
  ['without SOP, after the next packet', false, 2, 'fail'],
])('a fault that harmed a packet, and a later fragment %s', (_, sop, after, verdict) => {
  const fragment = secretly(
    put(starts[after] + 300, [control({ channel: 0, sop }), 7, control({ eops: EOP_EVEN })]),
  );
  expect(run(flip(starts[1] + 3, 1), fragment).verdict).toBe(verdict);
});

// The link spills by itself, long after each of these faults, so it uses up all that they can cover.
const SPILLING = {
  duration: '200us',
  channels: 1,
  size: 20,
  load: '5%',
  burstLen: 2,
  dataMaxT: 0,
  drain: '1%',
  sink: { queueBytes: 512, fifoAFMode: 2 },
  source: { maxBurst1: 1000, maxBurst2: 1000 },
};

test.each([
  ['a changed bit', (start) => flip(start + 3, 1), 0],
  ['24 idle words that became data', (start) => flip(start + 11, 0x10000, 24), 3],
])('%s covers as many later spills as it brought credits', (_, faultAt, credits) => {
  const { spills, uncoveredSpills } = play(SPILLING, [faultAt(busOf(SPILLING).starts[1])]).pair.findings();
  expect([uncoveredSpills > 0, spills - uncoveredSpills]).toEqual([true, credits]);
});

test('a false grant covers as many spills as it gave credits', () => {
  const settings = { ...SPILLING, duration: '1ms', size: 256, load: 'saturated', drain: '20%' };
  // A frame has three symbols, so one of these faults falls on its status, and turns satisfied into starving.
  const covered = [0, 8, 16].map((offset) => {
    const fault = { kind: 'flip', bus: 'status', mask: 2, cycles: 8 };
    const { spills, uncoveredSpills } = play(settings, [[2000 + offset, fault]]).pair.findings();
    return spills - uncoveredSpills;
  });
  expect(Math.max(...covered)).toBe(SPILLING.source.maxBurst1);
});
