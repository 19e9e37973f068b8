import { expect, test } from 'vitest';
import { Sink, TestBench } from '../../host/index.js';
import { training } from '../api/bus.js';

const IDLE = 0x1000f;
const STEP_CYCLES = 4 * (16 + 7);
const ATTEMPT_CYCLES = 64 * STEP_CYCLES;
const BIT_PS = 1e6 / 700;

const benchWith = (sink = {}, faults = {}) =>
  new TestBench({ design: { sink: { alignment: 'dynamic', alignmentTestInterval: 16, ...sink }, faults } });

function request({ dpa }) {
  dpa.phaseAlignRequest = true;
  dpa.phaseAlignRequest = false;
}

test('a request drops frame when it rises, and starts the search only when it falls', () => {
  const bench = benchWith().start();
  bench.dpa.phaseAlignRequest = true;
  bench.sendIdles(2 * ATTEMPT_CYCLES);
  expect([bench.snkInFrame, bench.dpa.phaseAlignComplete, bench.dpa.busy]).toEqual([false, false, false]);
  bench.dpa.phaseAlignRequest = false;
  bench.sendIdles(ATTEMPT_CYCLES + 100);
  expect([bench.snkInFrame, bench.dpa.phaseAlignComplete, bench.dpa.failed]).toEqual([true, true, false]);
});

test.each([false, true])('with idles in place of training the search fails; autoRetry %s', (autoRetry) => {
  const bench = benchWith({ autoRetry });
  bench.tamper.rDat = () => IDLE;
  request(bench);
  bench.sendIdles(ATTEMPT_CYCLES - 30);
  expect(bench.dpa.failed).toBe(false);
  bench.sendIdles(40);
  expect(bench.dpa.failed).toBe(true);
  bench.reset();
  bench.sendIdles(ATTEMPT_CYCLES);
  expect([bench.dpa.phaseAlignComplete, bench.dpa.failed]).toEqual([autoRetry, !autoRetry]);
});

test.each([
  [32 * 4 * 16 - 100, true],
  [32 * 4 * 16 + 100, false],
])('waiting for training lasts 32 test intervals: training from cycle %i', (from, aligns) => {
  const bench = benchWith({ waitForTraining: true, autoRetry: false });
  bench.tamper.rDat = (word, cycle) => (cycle < from ? IDLE : word);
  request(bench);
  bench.sendIdles(from + ATTEMPT_CYCLES + 200);
  expect([bench.dpa.phaseAlignComplete, bench.dpa.failed]).toEqual([aligns, !aligns]);
});

test('the RAM shows each tap as the scan passes it, and status monitoring the phase and tap', () => {
  const bench = benchWith();
  const { dpa } = bench;
  request(bench);
  expect(dpa.ramValid).toBe(false);
  bench.sendIdles(5.5 * STEP_CYCLES);
  expect([dpa.ramValid, dpa.ramAddr, dpa.ramData, dpa.monitor(16)]).toEqual([true, 4, 0x1ffff, (3 << 5) | 5]);
  bench.sendIdles(ATTEMPT_CYCLES);
  expect(dpa.monitor(16)).toBeNull();
});

test('SnkBusErrStat carries the phase and a tap during a search, with SnkBusErr low', () => {
  const laneSkewPs = new Array(17).fill(0).with(5, 300);
  const sink = new Sink({
    sink: { alignment: 'dynamic', alignmentTestInterval: 16 },
    faults: { laneSkewPs },
  });
  const words = training(400);
  const shownAfter = (steps) => {
    sink.step(words.slice(sink.now, steps * STEP_CYCLES));
    return [sink.SnkBusErrStat, sink.SnkBusErr];
  };
  request(sink);
  expect(shownAfter(5.5)).toEqual([(3 << 5) | 5, false]);
  sink.dpa.monitoredLane = 5;
  expect(shownAfter(40)).toEqual([(5 << 5) | sink.dpa.tap(5), false]);
  expect(sink.dpa.tap(5)).not.toBe(sink.dpa.tap(0));
  sink.dpa.monitoredLane = null;
  expect(sink.SnkBusErrStat).toBe(0);
  sink.dpa.monitoredLane = 16;
  expect(shownAfter(65)).toEqual([0, false]);
  expect(() => Object.assign(sink.dpa, { monitoredLane: 17 })).toThrow(/lane 17/);
});

test('the diagnostic scan finds the eyes while data flows', () => {
  const laneSkewPs = Array.from({ length: 17 }, (_, lane) => 50 * lane);
  const bench = benchWith({}, { laneSkewPs, laneJitterPs: 0 }).start();
  const { dpa } = bench;
  dpa.diagWin();
  // Short packets keep Ctl toggling.
  while (dpa.busy) bench.sendPacket(0, 30);
  bench.finish();
  const bitOf = (lane, tap) => Math.round((laneSkewPs[lane] + 78 * tap) / BIT_PS);
  dpa.addrRst();
  for (let tap = 0; tap < 32; tap++, dpa.addrEn()) {
    const good = laneSkewPs.map((_, lane) =>
      tap < 30 && bitOf(lane, tap) === bitOf(lane, tap + 2) ? 1 << lane : 0,
    );
    expect([dpa.ramAddr, dpa.ramData]).toEqual([tap, good.reduce((all, bit) => all | bit)]);
  }
});

test('halt stops the taps from following drift, and they follow again when it falls', () => {
  const bench = benchWith(
    { continuousAlignment: true },
    { laneDriftPs: 2000, laneDriftPeriod: '400000 cycles' },
  );
  const { dpa } = bench.start();
  const tap = dpa.tap(0);
  // The probe leaves the eye after 458 ps or so, and the sampling point after 614.
  const cycleAt = (ps) => (ps + BIT_PS - 78 * tap) * 50;
  dpa.halt = true;
  while (bench.now < cycleAt(560)) bench.sendPacket(0, 64);
  expect(dpa.tap(0)).toBe(tap);
  dpa.halt = false;
  while (bench.now < cycleAt(700)) bench.sendPacket(0, 64);
  expect(dpa.tap(0)).toBe(tap - Math.ceil((700 - 458) / 78));
  bench.finish();
});

test('clock adjustment moves the clock to the start of the common eye', () => {
  const { dpa } = benchWith({ clockAdjust: true }, { laneJitterPs: 0 }).start();
  expect(dpa.clockTap).toBe(16 + Math.floor(BIT_PS / 2 / 78));
});

test('a test bench whose Sink cannot align says so', () => {
  expect(() => benchWith({}, { laneJitterPs: 1500 }).start()).toThrow(
    /Sink does not come into frame.*alignment/,
  );
});
