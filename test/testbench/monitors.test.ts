import { expect, test } from 'vitest';
import { TestBench, TestBenchError } from '../../host/index.js';

const IDLE = 0x1000f;
const SOP_ON_2 = 0x19024;
const isTraining = (word) => word === 0x10fff || word === 0x0f000;
const ZEROS = new Uint8Array(40);

/** Puts these values on a bus from the next cycle, or symbol, on. */
const overwrite = (values) => (value) => values.shift() ?? value;
const swap = (from, to) => (value) => (value === from ? to : value);

function tampered(bus, tamper, act = (bench) => bench.sendPacket(2, ZEROS)) {
  return (bench) => {
    bench.tamper[bus] = tamper;
    act(bench);
  };
}

/** Changes the symbol that comes this many after a frame's 11, once. */
function inFrame(slot, change) {
  let [previous, position] = [0, -1];
  return (symbol) => {
    // With every channel starving the DIP-2 is 11 too.
    if (position >= 0 || (symbol === 0 && previous === 3)) position++;
    previous = symbol;
    return position === slot ? change(symbol) : symbol;
  };
}

const hideTraining = (word) => (isTraining(word) ? IDLE : word);
const idle = (bench) => bench.sendIdles(500);

const CASES = {
  dataMismatch: tampered('tDat', swap(0, 0x0101)),
  controlMismatch: tampered('tDat', swap(SOP_ON_2, 0x19035)),
  missingData: tampered('rDat', () => IDLE),
  stuckInSource: (bench) => bench.sendUserData(0, 32, { sop: true }),
  dip4: tampered('tDat', overwrite([IDLE ^ 1]), idle),
  sopSpacing: tampered('tDat', overwrite([SOP_ON_2, 0, 0x1d020, 0, 0x1400b]), idle),
  illegalControl: tampered('tDat', overwrite([0x1400b]), idle),
  idleRequest: tampered('tDat', overwrite([SOP_ON_2, 0, 0x1400b]), (bench) => {
    bench.signals.idleRequest = true;
  }),
  trainingRequest: tampered('tDat', hideTraining, (bench) => {
    bench.signals.trainingRequest = true;
  }),
  dataMaxT: tampered('tDat', hideTraining, (bench) => bench.sendIdles(4500)),
  alphaData: tampered('tDat', overwrite([IDLE, ...new Array(20).fill(IDLE)]), (bench) => {
    bench.signals.trainingRequest = true;
  }),
  dip2: tampered(
    'rStat',
    inFrame(16, (symbol) => symbol ^ 1),
    idle,
  ),
  statusFraming: tampered(
    'rStat',
    inFrame(17, () => 0),
    idle,
  ),
  statusMismatch: tampered(
    'rStat',
    inFrame(4, () => 1),
    idle,
  ),
};

test.each(Object.keys(CASES))('a damaged stream raises %s, and the test case fails', (condition) => {
  const bench = new TestBench().start();
  CASES[condition](bench);
  bench.drain();
  expect(bench.errors.map((error) => error.condition)).toContain(condition);
  expect(() => bench.finish()).toThrow(TestBenchError);
});

test('a mismatch is told once, with both values, and later packets are compared again', () => {
  const bench = new TestBench().start();
  bench.tamper.rDat = swap(0x0102, 0x0201);
  for (const first of [1, 3, 1]) bench.sendPacket(7, Uint8Array.of(first, 2, 0, 0));
  bench.drain();
  const text = 'TDat carries 0x02 on channel 7 with SOP, where RDat calls for 0x01 on channel 7 with SOP';
  expect(bench.errors.map((error) => error.text)).toEqual([text, text]);
});

test.each([
  ['creditBoundary', {}, (bench) => bench.sendUserData(0, 6, { sop: true })],
  ['protocolViolation', {}, (bench) => bench.sopSpacing({ channel: 0, bytes: 2 }, { channel: 0, bytes: 2 })],
  [
    'segmenting',
    { source: { burstMode: 0 } },
    (bench) => {
      bench.sendUserData(0, 32, { sop: true });
      bench.sendIdles(100);
      bench.sendUserData(0, 32, { eop: true });
    },
  ],
  [
    'expectedDip2',
    {},
    (bench) => {
      bench.signals.snkDip2ErrRequest = true;
    },
  ],
])('%s is reported, and is no error', (condition, design, act) => {
  const bench = new TestBench({ design }).start();
  act(bench);
  bench.sendIdles(1);
  bench.sendPacket(1, 64);
  bench.finish();
  expect(bench.messages.map((message) => message.condition)).toEqual([condition]);
});

test.each([
  [false, ['overflow', 'missingData']],
  [true, []],
])('with the Source held and checkRStat %s, a full Sink gives %j', (checkRStat, expected) => {
  const bench = new TestBench({ checkRStat }).start();
  bench.signals.idleRequest = true;
  for (let packet = 0; packet < 100; packet++) bench.sendPacket(0, 200);
  bench.reset();
  bench.drain();
  const found = bench.messages.map(({ condition }) => condition.replace(/\w+Mismatch/, 'missingData'));
  expect([...new Set(found)]).toEqual(expected);
});
