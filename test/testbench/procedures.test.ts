import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError, TestBench } from '../../host/index.js';
import { runOptions } from '../laws/cases.js';

const conditions = (bench) => [...new Set(bench.messages.map(({ condition }) => condition))];

function rDatOf(options, act) {
  const bench = new TestBench({ snkDataMaxT: 0, ...options }).start();
  const words = [];
  bench.tamper.rDat = (word) => {
    words.push(word);
    return word;
  };
  act(bench);
  return words;
}

test('a packet is the words of the protocol, with DIP-4', () => {
  expect(rDatOf({}, (bench) => bench.sendPacket(2, Uint8Array.of(0, 1)))).toEqual([0x19024, 0x0001, 0x14003]);
});

test.each([
  [false, [0x1900, 0, 0x1600, 0x1901]],
  [true, [0x1900, 0, 0x1f01]],
])('with mergePayload %s, an EOP and the next SOP are %#', (mergePayload, controls) => {
  const words = rDatOf({ mergePayload, dataType: Uint8Array.of(0) }, (bench) => {
    bench.sendPacket(0, 15);
    bench.sendPacket(1, 2);
  });
  const fields = words.map((word) => word >> 4).filter((word, at, all) => word !== all[at - 1]);
  expect(fields.slice(0, controls.length)).toEqual(controls);
});

test('periodic training on RDat follows snkDataMaxT and snkAlphaData', () => {
  const words = rDatOf({ snkDataMaxT: 100, snkAlphaData: 2 }, (bench) => bench.sendIdles(141 * 10));
  expect(words.filter((word) => word === 0xf000)).toHaveLength(10 * 2 * 10);
});

test.each([64, 128])(
  'at %i bits every length up to four beats comes back, with nothing to report',
  (width) => {
    const bench = new TestBench({ design: { width }, mergePayload: true });
    const sent = Array.from({ length: width / 2 }, (_, at) => bench.sendPacket(at % 16, at + 1));
    bench.finish();
    expect(bench.packets.map(({ data }) => data)).toEqual(sent);
    expect(bench.messages).toEqual([]);
  },
);

test('incremental data counts on each channel, given bytes repeat, and random data follows its seed', () => {
  const send = (options) => {
    const bench = new TestBench(options);
    return [0, 1, 0].flatMap((channel) => [...bench.sendPacket(channel, 2)]);
  };
  expect(send({ dataType: 'incremental' })).toEqual([0, 1, 0, 1, 2, 3]);
  expect(send({ dataType: Uint8Array.of(7, 8, 9, 10) })).toEqual([7, 8, 9, 10, 7, 8]);
  expect(send({ randomSeed: 1 })).toEqual(send({ randomSeed: 1 }));
  expect(send({ randomSeed: 1 })).not.toEqual(send({ randomSeed: 2 }));
});

test('TStat carries framing until dataNumTrainSeq patterns have come', () => {
  const bench = new TestBench({ dataNumTrainSeq: 50 });
  bench.sendIdles(50 * 20 - 20);
  expect([bench.snkInFrame, bench.srcInFrame]).toEqual([true, false]);
  expect(bench.start().srcInFrame).toBe(true);
});

test('SOPs that are too close on RDat leave the design properly spaced', () => {
  const bench = new TestBench();
  bench.sopSpacing({ channel: 1, bytes: 4, err: true }, { channel: 2, bytes: 9 }, 3);
  bench.finish();
  expect(bench.messages).toMatchObject([{ severity: 'warning', text: expect.stringMatching(/two SOPs/) }]);
  expect(bench.packets.map(({ data, aborted }) => [data.length, aborted])).toEqual([
    [4, true],
    [9, false],
  ]);
});

test('sopSpacing with no bytes in its first burst sends two SOP words in a row, and the second wins', () => {
  const bench = new TestBench();
  bench.sopSpacing({ channel: 1, bytes: 0 }, { channel: 2, bytes: 9 });
  bench.finish();
  expect(bench.messages.map(({ text }) => text).join()).toMatch(/two SOPs.*no data follows/);
  expect(bench.packets.map(({ channel, data }) => [channel, data.length])).toEqual([[2, 9]]);
});

test('IdleRequest holds packets in the Source, and a DIP-4 error comes back as an abort', () => {
  const bench = new TestBench().start();
  Object.assign(bench.signals, { idleRequest: true, dip4Request: true });
  bench.sendPacket(0, 40);
  bench.signals.dip4Request = false;
  bench.sendIdles(1000);
  expect(bench.packets).toEqual([]);
  bench.finish();
  expect(bench.packets).toMatchObject([{ aborted: true }]);
});

test.each([
  ['dip2Request', true, 'srcInFrame', []],
  ['srcEn', false, 'srcInFrame', []],
  ['dip4Request', true, 'snkInFrame', ['protocolViolation', 'sinkOutOfFrame']],
  ['snkEn', false, 'snkInFrame', ['sinkOutOfFrame']],
])('%s at %s loses %s, and the design recovers', (signal, level, flag, reported) => {
  const bench = new TestBench().start();
  bench.signals[signal] = level;
  for (let cycle = 0; cycle < 1000 && bench[flag]; cycle++) bench.sendIdles(1);
  expect(bench[flag]).toBe(false);
  bench.reset();
  const data = bench.sendPacket(5, 100);
  bench.finish();
  expect(bench.packets).toMatchObject([{ channel: 5, data }]);
  expect(conditions(bench)).toEqual(reported);
});

test.each([
  [() => new TestBench({ snkAlphaData: 256 }), /snkAlphaData: .*0 to 255/],
  [() => new TestBench({ merge: true }), /merge: unknown option.*mergePayload/],
  [() => new TestBench({ dataType: new Uint8Array(0) }), /dataType: allowed/],
  [() => new TestBench({ design: { ber: 1e-6 } }), /faults: .*tamper/],
  [() => new TestBench().sendPacket(256, 1), /channel is 256/],
  [() => new TestBench().sendPacket(0, 0), /bytes is 0/],
  [() => new TestBench().sendIdles(Infinity), /cycles is Infinity/],
  [() => new TestBench().sendStatus(0, 'full'), /starving, hungry/],
  [() => new TestBench().sendStatus(16, 'hungry'), /not in the Source's calendar/],
  [() => new TestBench().sopSpacing({ channel: 0, bytes: 10 }, { channel: 0, bytes: 1 }, 1), /idles is 1/],
  [() => new TestBench().dpa, /dynamic/],
])('bad input %# is named', (act, message) => {
  expect(act).toThrow(InputError);
  expect(act).toThrow(message);
});

const options = runOptions(25);
const REQUESTS = ['idleRequest', 'trainingRequest', 'dip4Request', 'dip2Request', 'snkDip2ErrRequest'];

test('random test cases pass through every kind of design', { timeout: options.numRuns * 2000 }, () => {
  const benches = fc.record({
    design: fc.record({
      link: fc.record({ width: fc.constantFrom(64, 128), channels: fc.integer({ min: 1, max: 20 }) }),
      source: fc.record({
        burstLen: fc.constantFrom(1, 3, 16, 256),
        burstMode: fc.constantFrom(0, 1),
        alphaData: fc.constantFrom(0, 1, 3),
        dataMaxT: fc.constantFrom(0, 500),
        statusMode: fc.constantFrom('addressable', 'transparent'),
      }),
      sink: fc.record({
        readMode: fc.constantFrom('fullBurst', 'partialBurst'),
        rsClkDiv: fc.constantFrom(0, 1),
        numTrainSequences: fc.constantFrom(1, 3),
      }),
    }),
    mergePayload: fc.boolean(),
    checkRStat: fc.constant(true),
    randomSeed: fc.nat(),
  });
  let packets = 0;
  const passes = (settings) => {
    const bench = new TestBench(settings).start();
    const oneIn = (odds) => bench.random(odds) === 0;
    for (let step = 0; step < 200; step++) {
      for (const request of REQUESTS) bench.signals[request] = bench.signals[request] ? !oneIn(4) : oneIn(40);
      const channel = bench.random(settings.design.link.channels);
      const marks = { sop: oneIn(2), eop: oneIn(2), err: oneIn(4) };
      if (oneIn(10)) bench.sendStatus(channel, ['starving', 'hungry', 'satisfied'][bench.random(3)]);
      if (oneIn(4)) bench.sendIdles(bench.random(10));
      else if (oneIn(5)) bench.sendTraining(bench.random(10));
      else bench.sendUserData(channel, 1 + bench.random(255), marks);
    }
    bench.reset();
    bench.sendStatus(0, 'starving');
    while (bench.sendPacket(0, 1) === null);
    bench.finish();
    packets += bench.packets.length;
  };
  fc.assert(fc.property(benches, passes), options);
  expect(packets).toBeGreaterThan(20 * options.numRuns);
});
