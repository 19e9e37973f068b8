// The Sink's data path against chapter 5 and appendix H of the guide.
import { describe, expect, test } from 'vitest';
import { bytesOf } from '../../host/api/beat.js';
import { Sink } from '../../host/api/sink.js';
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
  WIDTHS,
} from './bus.js';

const FLAGS = ['err', 'dip4Err', 'payloadDip4', 'burstErr', 'payloadErr'];
const summary = (beat) =>
  [
    `ch${beat.tid}`,
    `${bytesOf([beat]).length}B`,
    ...['sop', 'tlast', ...FLAGS].filter((name) => beat[name]),
  ].join(' ');
const spoil = (words, index) => words.with(index, words.at(index) ^ 1);

describe.each(WIDTHS)('at %i bits', (width) => {
  const size = width / 8;
  const locationBytes = 2 * size;

  /** In frame, and past its first SOP. */
  function running(settings = {}) {
    const sink = new Sink({ width, channels: 4, sink: settings });
    sink.step(seal([...training(3), ...burst(0, [1, 2]), ...idles(100)]));
    sink.takeEvents();
    return sink;
  }
  const drain = (sink, words = []) => sink.step([...words, ...idles(300)]).beats;
  const receive = (sink, words) => drain(sink, seal(words));
  const typesOf = (sink) => sink.takeEvents().map(({ type }) => type);
  /** One location each. */
  const fill = (sink, locations) =>
    sink.step(seal(Array.from({ length: locations }, () => burst(1, bytes(locationBytes))).flat()));

  test('Table 5-1: words are swizzled into beats', () => {
    const words = [
      0x19024, 0xf1e2, 0xd3c4, 0xb5a6, 0xf9e8, 0x1f2e, 0x3d4c, 0x5b6a, 0x9f8e, 0xabcd, 0x1200, 0x16000,
    ];
    const sink = running();
    const beats = drain(sink, words);
    const expected = {
      64: [
        [0xe8f9a6b5c4d3e2f1n, 0xff],
        [0x8e9f6a5b4c3d2e1fn, 0xff],
        [0x12cdabn, 0x07],
      ],
      128: [
        [0x8e9f6a5b4c3d2e1fe8f9a6b5c4d3e2f1n, 0xffff],
        [0x12cdabn, 0x07],
      ],
    }[width];
    expect(beats.map(({ tdata, tkeep }) => [tdata, tkeep])).toEqual(expected);
    expect([summary(beats[0]), summary(beats.at(-1))]).toEqual([`ch2 ${size}B sop`, 'ch2 3B tlast']);
    expect(typesOf(sink)).toEqual([]);
  });

  test('Tables 5-2 and 5-3: TKEEP at every length up to four beats', () => {
    const sink = running();
    for (let length = 1; length <= 4 * size; length++) {
      const beats = receive(sink, burst(3, bytes(length)));
      expect([...bytesOf(beats)]).toEqual(bytes(length));
      expect(beats.at(-1)).toMatchObject({ tkeep: 2 ** (((length - 1) % size) + 1) - 1, tlast: true });
    }
  });

  test('Figure 5-1: resumed bursts and merged control words', () => {
    const words = [
      ...[control({ channel: 1 }), 1, 2, control({ channel: 2, eops: EOP_EVEN }), 3, 4],
      ...[control({ channel: 1, sop: true, eops: EOP_EVEN }), 5, 6, 7, control({ eops: EOP_EVEN })],
    ];
    expect(receive(running(), words).map(summary)).toEqual([
      'ch1 4B tlast',
      'ch2 4B tlast',
      'ch1 6B sop tlast',
    ]);
  });

  test('Figure 5-2: short packets with idles for SOP spacing', () => {
    const sink = running();
    const beats = receive(sink, [...burst(1, bytes(4)), ...idles(4), ...burst(2, bytes(6))]);
    expect(beats.map(summary)).toEqual(['ch1 4B sop tlast', 'ch2 6B sop tlast']);
    expect(typesOf(sink)).toEqual([]);
  });

  test('Figure 5-20: four 17-byte packets in bursts of one credit', () => {
    const channels = [0, 1, 2, 3];
    const heads = channels.flatMap((channel) => [
      control({ channel, sop: true }),
      ...dataWords(bytes(16, 20 * channel)),
    ]);
    const tails = channels.flatMap((channel) => [
      control({ channel, eops: channel ? EOP_ODD : 0 }),
      (20 * channel + 16) << 8,
    ]);
    const sink = running();
    const beats = receive(sink, [...heads, ...tails, control({ eops: EOP_ODD })]);
    for (const channel of channels) {
      expect([...bytesOf(beats.filter(({ tid }) => tid === channel))]).toEqual(bytes(17, 20 * channel));
    }
    expect(beats.slice(-4).map(summary)).toEqual(channels.map((channel) => `ch${channel} 1B tlast`));
    expect(typesOf(sink)).toEqual([]);
  });

  test('Figure 5-21: the last payload word and the first EOP win', () => {
    const sink = running();
    const starts = [1, 2, 3].map((channel) => control({ channel, sop: true }));
    const ends = [EOP_EVEN, EOP_ODD, ABORT].map((eops) => control({ eops }));
    expect(receive(sink, [...starts, 1, 2, ...ends]).map(summary)).toEqual(['ch3 4B sop tlast']);
    const others = typesOf(sink).filter((type) => type !== 'sopSpacing');
    expect(others).toEqual(['payloadWithoutData', 'payloadWithoutData', 'eopWithoutData', 'eopWithoutData']);
  });

  test('Figure 5-22: damaged data is flagged and delivered', () => {
    const sink = running();
    const beats = drain(sink, spoil(seal(burst(1, [0, 0, 0, 0])), 1));
    expect(beats.map(summary)).toEqual(['ch1 4B sop tlast dip4Err']);
    expect([...bytesOf(beats)]).toEqual([0, 1, 0, 0]);
    expect(typesOf(sink)).toEqual(['dip4Error']);
  });

  test('Figure 5-23: a bad shared control word marks both bursts, at their ends', () => {
    const words = [
      ...burst(1, bytes(16)).slice(0, -1),
      control({ channel: 2, sop: true, eops: EOP_EVEN }),
      ...burst(2, bytes(size + 2)).slice(1),
    ];
    const beats = drain(running(), spoil(seal(words), 9)).map(summary);
    expect(beats.slice(-2)).toEqual([`ch2 ${size}B sop`, 'ch2 2B tlast payloadDip4']);
    expect(beats.at(-3)).toMatch(/^ch1 .* tlast dip4Err$/);
  });

  test('Figure 5-24: data after a reserved word has PAYLOADERR throughout', () => {
    const sink = running();
    const beats = receive(sink, [
      control({ sop: true }),
      ...dataWords(bytes(size + 2)),
      control({ eops: EOP_EVEN }),
    ]);
    expect(beats.map(summary)).toEqual([`ch0 ${size}B payloadErr`, 'ch0 2B tlast payloadErr']);
    expect(typesOf(sink)).toEqual(['reservedWord']);
  });

  test('data with no payload control word has PAYLOADERR', () => {
    expect(receive(running(), [IDLE, 7, control({ eops: EOP_EVEN })]).map(summary)).toEqual([
      'ch0 2B tlast payloadErr',
    ]);
  });

  test('a burst that ends off a credit without EOP has BURSTERR, and an abort has ERR', () => {
    expect(receive(running(), burst(1, bytes(6), 0)).map(summary)).toEqual(['ch1 6B sop burstErr']);
    expect(receive(running(), burst(1, bytes(6), ABORT)).map(summary)).toEqual(['ch1 6B sop tlast err']);
  });

  test.each([
    [0, seal([...burst(1, [1, 2]), ...burst(2, [3, 4])]), 3],
    [1, seal([control({ eops: EOP_EVEN })]), 0],
    [2, seal([control({ channel: 1 }), IDLE]), 1],
    [3, [IDLE ^ 1], 0],
    [3, spoil(training(1), 4), 4],
    [4, seal([control({ sop: true })]), 0],
    [5, seal([IDLE | 0x50]), 0],
  ])('SnkBusErrStat[%i] rises 33 RDClk cycles after its word', (bit, words, culprit) => {
    const sink = running();
    const seen = [...words, ...idles(80)].flatMap((word, cycle) => {
      sink.step([word]);
      expect(sink.SnkBusErr).toBe(sink.SnkBusErrStat !== 0);
      return sink.SnkBusErr ? [[cycle - culprit, sink.SnkBusErrStat]] : [];
    });
    expect(seen).toEqual([66, 67, 68, 69].map((delay) => [delay, 1 << bit]));
    expect(sink.SnkOof).toBe(false);
  });

  test('Figures 5-3 and 5-19: training gains frame, and the first SOP opens the FIFO', () => {
    const sink = new Sink({ width, sink: { numTrainSequences: 2 } });
    const after = (words) => {
      const { beats } = sink.step(seal(words));
      return [sink.state, sink.SnkOof, sink.SnkTrainValid, beats.length];
    };
    expect(after([...training(1), IDLE, ...training(1).slice(0, 19)])).toEqual(['hunt', true, false, 0]);
    expect(sink.step([0xf000, ...training(1)]).status).toEqual([FRAMING, FRAMING, FRAMING]);
    expect(after(idles(19))).toEqual(['syncWait', false, true, 0]);
    expect(after([control({ channel: 1 }), 1, control({ eops: EOP_EVEN }), ...idles(90)])).toEqual([
      'syncWait',
      false,
      false,
      0,
    ]);
    expect(after([...burst(1, [1]), ...idles(90)])).toEqual(['syncData', false, false, 1]);
    expect(after(training(1))).toEqual(['syncTrain', false, true, 0]);
    expect(after([control({ channel: 1 }), 1, control({ eops: EOP_EVEN }), ...idles(90)])).toEqual([
      'syncData',
      false,
      false,
      1,
    ]);
  });

  test('NumDip4Errors in a row lose frame, and a good word between them does not', () => {
    const sink = running({ numDip4Errors: 3 });
    sink.step(new Array(20).fill([IDLE ^ 1, IDLE ^ 1, IDLE]).flat());
    expect(sink.SnkOof).toBe(false);
    sink.step(new Array(3).fill(IDLE ^ 1));
    expect([sink.SnkOof, receive(sink, burst(1, [1]))]).toEqual([true, []]);
    expect(receive(sink, [...training(3), ...burst(1, [1])])).toHaveLength(1);
  });

  test.each([
    ['SnkEn', ['ch1 2B sop tlast', 'ch2 8B sop tlast'], true],
    ['SnkClksRdy_User', ['ch1 2B sop tlast', 'ch2 4B sop burstErr'], true],
    ['SnkIdelayCtlRdy', ['ch1 2B sop tlast', 'ch2 4B sop burstErr'], true],
    ['Reset_n', [], true],
    ['M_AXIS_SNKFF_ARESETN', [], false],
  ])('%s low in the middle of a burst', (pin, beats, losesFrame) => {
    const sink = running();
    const words = seal([...burst(1, [1, 2]), ...idles(5), ...burst(2, bytes(8))]);
    sink.step(words.slice(0, -3));
    sink[pin] = false;
    sink.step([...words.slice(-3), ...idles(9)]);
    sink[pin] = true;
    expect([drain(sink).map(summary), sink.SnkOof]).toEqual([beats, losesFrame]);
    expect(receive(sink, [...training(3), ...burst(3, [1])]).map(summary)).toEqual(['ch3 1B sop tlast']);
  });

  test('Figure 5-4: a beat waits for TREADY', () => {
    const sink = running();
    sink.M_AXIS_SNKFF_TREADY = false;
    expect(receive(sink, burst(1, [0xab, 0xcd]))).toEqual([]);
    expect([sink.M_AXIS_SNKFF_TVALID, sink.M_AXIS_SNKFF_TDATA]).toEqual([true, 0xcdabn]);
    sink.M_AXIS_SNKFF_TREADY = true;
    expect([sink.stepUserClock().beats.length, sink.stepUserClock().beats.length]).toEqual([1, 0]);
  });

  test.each([
    ['5-16', 0, true, new Array(6).fill(FRAMING)],
    ['5-17', 1, false, frames(new Array(4).fill(SATISFIED))],
    ['5-18', 2, false, frames([STARVING, HUNGRY, STARVING, STARVING])],
    ['5-18', 3, false, frames([STARVING, HUNGRY, STARVING, STARVING])],
  ])('Figure %s: almost full with FifoAFMode %i', (_, fifoAFMode, outOfFrame, frame) => {
    const sink = running({ fifoAFMode, afThresAssert: 500, afThresNegate: 504 });
    sink.write(0x200, 0x0100);
    sink.M_AXIS_SNKFF_TREADY = false;
    fill(sink, 9);
    expect(sink.SNKFF_ALMOSTFULL_N).toBe(true);
    fill(sink, 1);
    expect([sink.SNKFF_ALMOSTFULL_N, sink.SnkOof]).toEqual([false, outOfFrame]);
    expect(sink.step(idles(240)).status.slice(-12).join('')).toContain(frame.join(''));

    const readLocations = (count) => {
      sink.M_AXIS_SNKFF_TREADY = true;
      for (let beat = 0; beat < 2 * count; beat++) sink.stepUserClock();
      sink.M_AXIS_SNKFF_TREADY = false;
      sink.step(16);
      return sink.SNKFF_ALMOSTFULL_N;
    };
    expect([readLocations(3), readLocations(1)]).toEqual([false, true]);
  });

  test('with equal thresholds, almost-full stays asserted until a location has been read', () => {
    const sink = running({ afThresAssert: 500, afThresNegate: 500 });
    sink.M_AXIS_SNKFF_TREADY = false;
    fill(sink, 10);
    sink.step(idles(200));
    expect([sink.SNKFF_ALMOSTFULL_N, typesOf(sink)]).toEqual([false, ['almostFull']]);
    sink.M_AXIS_SNKFF_TREADY = true;
    for (let beat = 0; beat < 2; beat++) sink.stepUserClock();
    sink.M_AXIS_SNKFF_TREADY = false;
    sink.step(8);
    expect(sink.SNKFF_ALMOSTFULL_N).toBe(true);
  });

  test('the FIFO holds 510 locations, and then overflows', () => {
    const sink = running({ fifoAFMode: 2 });
    sink.M_AXIS_SNKFF_TREADY = false;
    fill(sink, 510);
    expect(typesOf(sink)).toEqual(['almostFull']);
    const words = seal(burst(2, bytes(4)));
    sink.step(words.slice(0, 2));
    expect([sink.SNKFF_OVERFLOW_N, sink.SNKFF_ALMOSTFULL_N]).toEqual([false, false]);
    sink.M_AXIS_SNKFF_TREADY = true;
    const beats = drain(sink, [...words.slice(2), ...idles(3000)]);
    expect([beats.length, beats.some(({ tid }) => tid === 2), sink.SNKFF_OVERFLOW_N]).toEqual([
      1020,
      false,
      true,
    ]);
  });

  test('a long run of close SOPs overflows without almost-full, and a short one passes', () => {
    const closeSops = (count) => new Array(count).fill(burst(1, [1])).flat();
    expect(receive(running(), closeSops(10))).toHaveLength(10);
    const sink = running();
    expect(receive(sink, closeSops(60)).length).toBeLessThan(60);
    expect([...new Set(typesOf(sink))]).toEqual(['sopSpacing', 'overflow']);
  });

  test('full-burst reads keep TVALID low, even while almost full; partial-burst reads do not', () => {
    const start = seal([control({ channel: 1, sop: true }), ...dataWords(bytes(20 * locationBytes))]);
    const whole = running({ afThresAssert: 500 });
    expect([whole.step(start).beats, whole.SNKFF_ALMOSTFULL_N]).toEqual([[], false]);
    expect(running({ readMode: 'partialBurst' }).step(start).beats.length).toBeGreaterThan(16);
  });

  test.each(['150MHz', '350MHz'])(
    'a burst longer than the FIFO passes in partial-burst mode at %s',
    (userClock) => {
      const data = bytes(520 * locationBytes);
      const sink = new Sink({ width, rate: '600Mbps', userClock, sink: { readMode: 'partialBurst' } });
      expect([...bytesOf(receive(sink, [...training(3), ...burst(1, data)]))]).toEqual(data);
    },
  );

  test('an inversion mask undoes swapped pins', () => {
    const sink = new Sink({ width, sink: { invertMask: 0x10421 } });
    const words = seal([...training(3), ...burst(1, [5, 6]), ...idles(90)]).map((word) => word ^ 0x10421);
    expect([...bytesOf(sink.step(words).beats)]).toEqual([5, 6]);
  });
});

test('with dynamic alignment the Sink waits for a request, deskews a late lane, and loses frame at the next request', () => {
  const laneSkewPs = new Array(17).fill(0).with(5, 1400);
  const sink = new Sink({ sink: { alignment: 'dynamic', alignmentTestInterval: 8 }, faults: { laneSkewPs } });
  sink.step(training(10));
  expect(sink.state).toBe('reset');
  sink.dpa.phaseAlignRequest = true;
  sink.dpa.phaseAlignRequest = false;
  sink.step(training(400));
  expect([sink.dpa.phaseAlignComplete, sink.SnkOof]).toEqual([true, false]);
  expect([...bytesOf(sink.step(seal([...burst(1, bytes(40)), ...idles(120)])).beats)]).toEqual(bytes(40));
  sink.dpa.phaseAlignRequest = true;
  sink.step();
  expect(sink.SnkOof).toBe(true);
});

test('misuse is refused by name, and changes nothing', () => {
  const sink = new Sink();
  expect(() => sink.step([IDLE, 0x20000])).toThrow(/words\[1\]/);
  expect(() => Object.assign(sink, { RDat: -1 })).toThrow(/RDat: -1/);
  expect(() => Object.assign(sink, { SnkOof: false })).toThrow(/SnkOof is an output/);
  expect([sink.now, sink.RDat]).toEqual([0, 0xf]);
});
