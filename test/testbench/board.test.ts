// What the test bench has around its two buses: Reset_n, swapped pins and calendar files.
import { expect, test } from 'vitest';
import { InputError, TestBench } from '../../host/node.js';
import { scratchFolder } from '../tools.js';

const scratch = scratchFolder();

test.each([
  ['ideal', 1],
  ['ideal', 300],
  ['dynamic', 5],
])(
  'with %s alignment, a reset of %i cycles drops what is inside and the design starts again',
  (alignment, cycles) => {
    const design = { burstLen: 2, sink: { alignment, alignmentTestInterval: 8 }, source: { dataMaxT: 100 } };
    // Each wait puts the reset at another point of the packet's way out.
    for (const wait of [0, 90, 131, 170]) {
      const bench = new TestBench({ design });
      bench.sendPacket(1, 200);
      bench.sendUserData(2, 5, { sop: true });
      bench.sendIdles(wait);
      const before = bench.packets.length;
      bench.signals.resetN = false;
      bench.sendIdles(cycles);
      expect([bench.snkInFrame, bench.srcInFrame]).toEqual([false, false]);
      bench.signals.resetN = true;
      const data = bench.sendPacket(2, 40);
      bench.finish();
      expect(bench.packets.slice(before)).toMatchObject([{ channel: 2, data, aborted: false }]);
    }
  },
);

test('in reset TDat carries idles and RStat framing', () => {
  const bench = new TestBench().start();
  const seen = { tDat: new Set(), rStat: new Set() };
  for (const bus of ['tDat', 'rStat']) bench.tamper[bus] = (value) => seen[bus].add(value) && value;
  bench.signals.resetN = false;
  bench.sendIdles(100);
  expect(seen).toEqual({ tDat: new Set([0x1000f]), rStat: new Set([3]) });
});

const MASKED = { sink: { invertMask: 0x10421 }, source: { invertMask: 0x00ff0 }, dataMaxT: 0 };

test('the lines are inverted as the masks say, and packets come back whole', () => {
  const bench = new TestBench({ design: MASKED }).start();
  const idle = {};
  for (const bus of ['rDat', 'tDat']) bench.tamper[bus] = (word) => Object.assign(idle, { [bus]: word })[bus];
  bench.sendIdles(1);
  expect(idle).toEqual({ rDat: 0x1000f ^ 0x10421, tDat: 0x1000f ^ 0x00ff0 });
  const data = bench.sendPacket(3, 33);
  bench.finish();
  expect(bench.packets).toMatchObject([{ data }]);
});

test.each([
  ['rDatInvertMask', /Sink does not come into frame/],
  ['tDatInvertMask', /Source does not come into frame/],
])('a board whose %s differs from the core never starts', (option, message) => {
  expect(() => new TestBench({ design: MASKED, [option]: 0 }).start()).toThrow(message);
});

test('calendars are read from files', () => {
  const calendar = scratch('calendar.dat', Buffer.from('\ufeff00\r\n0a\r\n00\r\n02\r\n', 'utf16le'));
  const bench = new TestBench({ design: { sink: { calendar }, source: { calendar } } }).start();
  bench.sendStatus(10, 'hungry');
  bench.finish();
  expect([0, 1, 2, 10].map((channel) => bench.getStatus(channel))).toEqual([
    'starving',
    'satisfied',
    'starving',
    'hungry',
  ]);
});

test.each([
  [() => scratch('absent.dat'), /link.calendar: cannot read .*absent.dat: no such file/],
  [() => scratch('bad.dat', '00\nzz\n'), /link.calendar: .*bad.dat:2: "zz"/],
  [() => scratch(), /is not a plain file/],
])('a bad calendar file is named, case %#', (file, message) => {
  const create = () => new TestBench({ design: { link: { calendar: file() } } });
  expect(create).toThrow(InputError);
  expect(create).toThrow(message);
});
