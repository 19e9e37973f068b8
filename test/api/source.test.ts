// The Source's data path against chapter 5 and appendix H of the guide.
import { describe, expect, test } from 'vitest';
import { beatsOf } from '../../host/api/beat.js';
import { HIGH_IMPEDANCE, Source } from '../../host/api/source.js';
import {
  ABORT,
  burst,
  busy,
  bytes,
  CTL,
  control,
  dataWords,
  EOP_EVEN,
  EOP_ODD,
  IDLE,
  idles,
  seal,
  training,
  WIDTHS,
} from './bus.js';

/** The lengths, in bytes, of the runs of data. */
const burstsOf = (words) =>
  [...words]
    .map((word) => (word & CTL ? ' ' : 'xx'))
    .join('')
    .split(' ')
    .filter(Boolean)
    .map((run) => run.length);

describe.each(WIDTHS)('at %i bits', (width) => {
  const size = width / 8;

  /** Sending data, with no periodic training. */
  function running(settings = {}, link = {}) {
    const source = new Source({ width, ...link, source: { dataMaxT: 0, ...settings } });
    source.SrcOofOverride = true;
    return source;
  }
  /** Lets the queued beats gather in the FIFO, so that the bus never waits for the writer. */
  function send(source, cycles = 400) {
    source.IdleRequest = true;
    source.step(3 * source.queuedBeats + 40);
    source.IdleRequest = false;
    return busy(source.step(cycles));
  }
  const part = (channel, data, { sop = false, tlast = false, err = false } = {}) =>
    beatsOf(channel, data, width).map((beat) => ({
      ...beat,
      sop: beat.sop && sop,
      tlast: beat.tlast && tlast,
      err: beat.tlast && err,
    }));
  const errorsOf = (source) => source.takeEvents().filter(({ type }) => type === 'patternError').length;

  test('Table 5-7: beats are swizzled into words', () => {
    const source = running();
    const low = { tdata: 0x8e9fa6b5c4d3e2f1n, tid: 2, sop: true };
    const high = { tdata: 0xe8f96a5b4c3d2e1fn, tid: 2 };
    if (width === 64) source.push(low, high);
    else source.push({ ...low, tdata: (high.tdata << 64n) | low.tdata });
    source.push({ tdata: 0x12cdabn, tid: 2, tkeep: 0x07, tlast: true });
    const data = [0xf1e2, 0xd3c4, 0xb5a6, 0x9f8e, 0x1f2e, 0x3d4c, 0x5b6a, 0xf9e8, 0xabcd, 0x1200];
    expect(send(source)).toEqual(seal([0x19020, ...data, 0x16000]));
  });

  test.each([
    [
      [
        0xf1, 0xe2, 0xd3, 0xc4, 0xb5, 0xa6, 0xf9, 0xe8, 0x1f, 0x2e, 0x3d, 0x4c, 0x5b, 0x6a, 0x9f, 0x8e, 0xab,
        0xcd, 0x12,
      ],
      0x16000,
    ],
    [[0x00, 0x01], 0x14003],
  ])('DIP-4 vector %#', (data, last) => {
    const source = running();
    source.send(2, data);
    expect(send(source)).toEqual([0x19024, ...dataWords(data), last]);
  });

  test('Tables 5-8 and 5-9: EOP status at every length up to four beats', () => {
    const source = running();
    for (let length = 1; length <= 4 * size; length++) {
      source.send(255, bytes(length));
      expect(send(source, 50)).toEqual(seal(burst(255, bytes(length))));
    }
  });

  test('Figure 5-25: an EOP and the next SOP share a control word', () => {
    const source = running();
    source.send(1, bytes(14));
    source.send(2, bytes(8));
    const shared = control({ channel: 2, sop: true, eops: EOP_EVEN });
    expect(send(source)).toEqual(
      seal([...burst(1, bytes(14)).slice(0, -1), shared, ...burst(2, bytes(8)).slice(1)]),
    );
  });

  test('Figure 5-26: idles keep SOPs eight cycles apart', () => {
    const source = running();
    for (const [channel, length] of [
      [1, 4],
      [2, 6],
      [3, 4],
    ])
      source.send(channel, bytes(length));
    const words = [
      ...burst(1, bytes(4)),
      ...idles(4),
      ...burst(2, bytes(6)),
      ...idles(3),
      ...burst(3, bytes(4)),
    ];
    expect(send(source)).toEqual(seal(words));
  });

  test('Figure 5-27: resumed bursts need no spacing', () => {
    const source = running();
    for (const channel of [1, 2, 3]) source.push(...part(channel, bytes(4), { tlast: true }));
    const words = [1, 2, 3].flatMap((channel) => [
      control({ channel, eops: channel > 1 ? EOP_EVEN : 0 }),
      0x0102,
      0x0304,
    ]);
    expect(send(source)).toEqual(seal([...words, control({ eops: EOP_EVEN })]));
  });

  test('Figure 5-28: TREADY follows the thresholds, and nothing is lost', () => {
    const source = running({ burstLen: 1, afThresAssert: 500, afThresNegate: 504 });
    source.IdleRequest = true;
    source.send(1, bytes(20 * 16));
    source.step(200);
    expect([source.S_AXIS_SRCFF_TREADY, source.queuedBeats * size]).toEqual([false, 10 * 16]);
    source.IdleRequest = false;
    // The fourth location starts in cycle 28 of the data, which leaves 504 empty.
    const early = source.step(28);
    expect(source.S_AXIS_SRCFF_TREADY).toBe(false);
    const next = source.step(4);
    expect(source.S_AXIS_SRCFF_TREADY).toBe(true);
    expect([...early, ...next, ...source.step(400)].filter((word) => !(word & CTL))).toEqual(
      dataWords(bytes(320)),
    );
  });

  test('Figure 5-29: channels pause on credit boundaries, and leave in order', () => {
    const source = running();
    source.push(...part(1, bytes(32), { sop: true }), ...part(2, bytes(32), { sop: true }));
    source.push(...part(1, bytes(8), { tlast: true }), ...part(2, bytes(16), { tlast: true }));
    const words = send(source);
    expect(words.filter((word) => word & CTL).map((word) => word & 0xfff0)).toEqual([
      0x9010, 0x9020, 0x8010, 0xc020, 0x4000,
    ]);
    expect([burstsOf(words), errorsOf(source)]).toEqual([[32, 32, 8, 16], 0]);
  });

  // Half a credit is one beat at 64 bits. At 128 no beat is that small, and the pause closes the burst.
  test.each([
    [1, 12.5, new Array(12).fill(1), new Array(12).fill(1)],
    [8, 12.5, [8], [8, 4]],
    [12, 12.5, [12], [12]],
    [12, 10.5, [], [10]],
  ])('burst mode 0: SrcBurstLen %i with %f credits written', (burstLen, credits, at64, at128) => {
    const source = running({ burstMode: 0, burstLen });
    source.push(...part(1, bytes(size * Math.floor((credits * 16) / size)), { sop: true }));
    expect(burstsOf(source.step(400))).toEqual((width === 64 ? at64 : at128).map((count) => 16 * count));
  });

  test('Figure 5-41: burst mode 1 waits for a whole burst', () => {
    const source = running({ burstLen: 2 });
    source.push(...part(1, bytes(32 - size), { sop: true }));
    expect(burstsOf(source.step(200))).toEqual([]);
    source.push(...part(1, bytes(size)));
    expect([burstsOf(source.step(200)), errorsOf(source)]).toEqual([[32], 0]);
  });

  test.each(['150MHz', '350MHz'])(
    'a burst longer than the FIFO starts half full, and is unbroken at %s',
    (userClock) => {
      const source = running({ burstLen: 1023 }, { rate: '600Mbps', userClock });
      source.send(1, bytes(1023 * 16 + 5));
      expect(burstsOf(source.step(12000))).toEqual([1023 * 16, 6]);
    },
  );

  test('a packet whose EOP is never written stays in the FIFO', () => {
    const source = running();
    source.push(...part(1, bytes(48), { sop: true }));
    expect([busy(source.step(2000)), source.queuedBeats]).toEqual([[], 0]);
  });

  test('ERR with TLAST aborts, and ERR alone inverts DIP-4', () => {
    const source = running();
    source.push(...part(1, bytes(4), { sop: true, tlast: true, err: true }));
    expect(send(source)).toEqual(seal(burst(1, bytes(4), ABORT)));
    source.push(...part(1, bytes(3), { sop: true, err: true }));
    const good = seal(burst(1, bytes(3), EOP_ODD));
    expect([send(source), errorsOf(source)]).toEqual([good.with(-1, good.at(-1) ^ 0xf), 0]);
  });

  test.each([[{ tid: 2 }], [{ tid: 1, sop: true }]])('a burst cut after one beat by %o', (next) => {
    const source = running();
    source.push({ tid: 1, sop: true }, { ...next, tlast: true });
    // One beat is a whole credit at 128 bits, and so a legal place to stop.
    const eops = (send(source)[1 + size / 2] >> 13) & 3;
    expect([eops, errorsOf(source)]).toEqual(width === 64 ? [ABORT, 1] : [0, 0]);
  });

  test('a zero in TKEEP without TLAST raises SrcPatternErr for a clock, and all bytes go', () => {
    const source = running();
    source.push(
      { ...part(1, bytes(size), { sop: true })[0], tkeep: 0x0f },
      ...part(1, [0xee, 0xff], { tlast: true }),
    );
    const pulses = [0, 1].map(() => source.stepUserClock() && source.SrcPatternErr);
    expect([pulses, send(source)]).toEqual([[true, false], seal(burst(1, [...bytes(size), 0xee, 0xff]))]);
  });

  test.each([
    [0b0000, [0x11]],
    [0b1001, [0x11, 0, 0, 0]],
  ])('a last beat with TKEEP %i raises SrcPatternErr', (tkeep, data) => {
    const source = running();
    source.push({ tid: 1, sop: true, tlast: true, tkeep, tdata: 0x11n });
    source.stepUserClock();
    expect([source.SrcPatternErr, send(source)]).toEqual([true, seal(burst(1, data))]);
  });

  test('a pad byte that is not zero raises SrcPatternErr, and is sent as zero', () => {
    const source = running();
    source.push({ tid: 1, sop: true, tlast: true, tkeep: 1, tdata: 0x7701n });
    expect([send(source), errorsOf(source)]).toEqual([seal(burst(1, [1])), 1]);
  });

  test('periodic training comes every DataMaxT cycles, at a burst boundary', () => {
    expect([...running({ dataMaxT: 50, alphaData: 2 }).step(182)]).toEqual([
      ...idles(51),
      ...training(2),
      ...idles(51),
      ...training(2),
    ]);
    const source = running({ dataMaxT: 200, alphaData: 1 });
    source.send(1, bytes(512));
    const words = [
      control({ channel: 1, sop: true }),
      ...dataWords(bytes(256)),
      IDLE,
      ...training(1),
      control({ channel: 1 }),
    ];
    expect(busy(source.step(400)).slice(0, words.length)).toEqual(seal(words));
  });

  test('TrainingRequest sends AlphaData patterns on its edge, and overrides IdleRequest', () => {
    const source = running({ alphaData: 2 });
    source.IdleRequest = true;
    source.TrainingRequest = true;
    expect([...source.step(100)]).toEqual([IDLE, ...training(2), ...idles(59)]);
  });

  test('with AlphaData 0, TrainingRequest is a level, and the last pattern is finished', () => {
    const source = running({ alphaData: 0 });
    source.TrainingRequest = true;
    const held = source.step(45);
    source.TrainingRequest = false;
    expect([...held, ...source.step(25)]).toEqual([IDLE, ...training(3), ...idles(9)]);
  });

  test('IdleRequest stops data at the next burst boundary', () => {
    const source = running({ burstLen: 4 });
    source.send(1, bytes(128));
    const first = send(source, 5);
    source.IdleRequest = true;
    expect(burstsOf([...first, ...source.step(200)])).toEqual([64]);
    source.IdleRequest = false;
    expect(burstsOf(source.step(200))).toEqual([64]);
  });

  test('the FIFO reset aborts the burst under way, and stays in frame', () => {
    const source = running();
    source.send(1, bytes(100));
    source.send(2, bytes(100));
    const first = send(source, 6);
    source.S_AXIS_SRCFF_ARESETN = false;
    const rest = source.step(9);
    expect([source.S_AXIS_SRCFF_TREADY, source.SrcOof]).toEqual([false, false]);
    source.S_AXIS_SRCFF_ARESETN = true;
    expect(busy([...first, ...rest, ...source.step(200)])).toEqual(seal(burst(1, bytes(10), ABORT)));
  });

  test('Figure 5-42: idles in reset, then training, and the FIFO is empty', () => {
    const source = new Source({ width });
    source.send(1, bytes(8));
    source.step(50);
    source.Reset_n = false;
    expect([...source.step(30)]).toEqual(idles(30));
    source.Reset_n = true;
    expect([[...source.step(61)], source.SrcOof]).toEqual([[IDLE, ...training(3)], true]);
    source.SrcOofOverride = true;
    expect([busy(source.step(100)), source.SrcOof]).toEqual([[], false]);
  });

  test('SrcTriStateEn floats the lines, and a mask inverts them', () => {
    const source = running({ invertMask: 0x10003 });
    expect([source.step()[0], source.TDat, source.TCtl]).toEqual([0x0000c, 0x000c, false]);
    source.SrcTriStateEn = true;
    expect([source.step()[0], source.TDat, source.TCtl]).toEqual([HIGH_IMPEDANCE, null, null]);
  });
});

test('a bad beat is refused by name, and those before it are not queued', () => {
  const source = new Source();
  expect(() => source.push({ tid: 1 }, { tid: 256 })).toThrow(/S_AXIS_SRCFF_TID: 256/);
  expect(() => source.push({ tdata: 1n << 64n })).toThrow(/up to 64 bits/);
  expect(() => source.send(0, [])).toThrow(/1 to 262144 bytes/);
  expect([source.queuedBeats, source.S_AXIS_SRCFF_TVALID]).toEqual([0, false]);
});
