// Both ends of the status bus against chapter 5 and appendices F and H of the guide.
import { describe, expect, test } from 'vitest';
import { Sink } from '../../host/api/sink.js';
import { Source } from '../../host/api/source.js';
import {
  bytes,
  CTL,
  dataWords,
  FRAMING,
  frames,
  HUNGRY,
  IDLE,
  idles,
  SATISFIED,
  STARVING,
  training,
  WIDTHS,
} from './bus.js';

const [X, H, S] = [STARVING, HUNGRY, SATISFIED];
const FIGURE_5_10 = [3, 0, 1, 2, 1, 2, 3, 0, 0];
const pack = (lanes) => lanes.reduce((word, value, lane) => word + value * 256 ** lane, 0);

describe.each(WIDTHS)('at %i bits', (width) => {
  /** Trained so that the next status edge makes a frame's first word, which is on RStat six edges later. */
  function sinkWith(link, settings = {}) {
    const sink = new Sink({ link: { width, ...link }, sink: settings });
    sink.step([...training(3), ...idles(4)]);
    return sink;
  }
  const nextSymbols = (sink, count) => sink.step(8 * (count + 6)).status.slice(6);

  test.each([
    [[X], 3],
    [[H], 1],
    [[S], 2],
    [[S, X], 1],
    [new Array(10).fill(S), 0],
  ])('DIP-2 of %j is %i', (statuses, dip2) => {
    const sink = sinkWith({ channels: statuses.length });
    statuses.forEach((status, channel) => {
      sink.write(0x200 + (channel & ~3), status * 256 ** (channel & 3), 1 << (channel & 3));
    });
    expect(nextSymbols(sink, statuses.length + 2)).toEqual([FRAMING, ...statuses, dip2]);
  });

  test('Tables 5-4 and 5-5: strobes pick the channels that a write changes', () => {
    const sink = sinkWith({ channels: 64 });
    const writes = [
      [0x200, 0x00000000, 0b1111, [X, X, X, X]],
      [0x200, 0x00000002, 0b0001, [S, X, X, X]],
      [0x204, 0x02000000, 0b1000, [S, S, S, S]],
      [0x208, 0x00000000, 0b1111, [X, X, X, X]],
      [0x200, 0x02000000, 0b1000, [S, X, X, S]],
      [0x200, 0x02020202, 0b0110, [S, S, S, S]],
      [0x200, 0x02020200, 0b0001, [X, S, S, S]],
    ];
    for (const [address, data, strobes, bank] of writes) {
      sink.write(address, data, strobes);
      expect(sink.read(address)).toBe(pack(bank));
    }
    expect(nextSymbols(sink, 13).slice(1)).toEqual([X, S, S, S, S, S, S, S, X, X, X, X]);
  });

  test('Figure 5-14: each frame shows the status memory of six status clocks before', () => {
    const sink = sinkWith({ channels: 4 });
    const sequences = [
      [X, X, X, X],
      [S, X, X, X],
      [S, X, X, S],
      [S, S, S, S],
    ];
    const symbols = [...sequences, sequences[3]].flatMap((statuses) => {
      sink.write(0x200, pack(statuses));
      return sink.step(48).status;
    });
    expect(symbols).toEqual([
      ...new Array(6).fill(FRAMING),
      ...sequences.flatMap((statuses) => frames(statuses)),
    ]);
  });

  test.each([
    ['Figures 5-10 and 5-34', FIGURE_5_10, 1],
    ['appendix F, 192 x STS-1', bytes(192, 0), 1],
    ['appendix F, mixed rates', [0, 1, 2, 3, 0, 1, 2, 4, 0, 1, 2, 5, 0, 1, 2, 6], 2],
    ['appendix F, OC-192c', [0], 256],
    ['the longest calendar', bytes(512, 0), 1],
  ])('a calendar written in circuit carries status across: %s', (_, calendar, calendarM) => {
    const options = {
      link: { width, channels: 256, calendar: [0], calendarLen: calendar.length, calendarM },
    };
    const [sink, source] = [new Sink(options), new Source(options)];
    sink.SnkEn = source.SrcEn = false;
    for (let at = 0; at < calendar.length; at += 4) {
      for (const core of [sink, source]) core.write(at, pack(calendar.slice(at, at + 4)));
    }
    for (let bank = 0; bank < 256; bank += 4)
      sink.write(0x200 + bank, pack(bytes(4, bank).map((channel) => channel % 3)));
    sink.SnkEn = source.SrcEn = true;
    sink.step([...training(3), ...idles(4)]);
    const statuses = new Array(calendarM).fill(calendar.map((channel) => channel % 3)).flat();
    const symbols = nextSymbols(sink, 4 * (statuses.length + 2));
    expect(symbols).toEqual(frames(statuses, 4));

    source.step(8 * symbols.length, symbols);
    expect(source.SrcOof).toBe(false);
    expect(source.read(0x200) & 0xff).toBe(X);
    for (const channel of new Set(calendar))
      expect((source.read(0x200 + (channel & ~3)) >> (8 * (channel & 3))) & 3).toBe(channel % 3);
  });

  test('SnkDIP2ErrRequest inverts the next DIP-2 only', () => {
    const sink = sinkWith({ channels: 1 });
    sink.SnkDIP2ErrRequest = true;
    sink.step();
    sink.SnkDIP2ErrRequest = false;
    expect(sink.step(88).status.slice(5)).toEqual([FRAMING, S, 1, FRAMING, S, 2]);
  });

  test.each([
    [0, 0, '11110000'],
    [0, 1, '00001111'],
    [1, 0, '1111111100000000'],
  ])('RSClkDiv %i and RSClkPhase %i shape RSClk', (rsClkDiv, rsClkPhase, period) => {
    const sink = new Sink({ width, sink: { rsClkDiv, rsClkPhase } });
    expect([...period, ...period].map(() => sink.step() && Number(sink.RSClk)).join('')).toBe(
      period + period,
    );
  });

  const play = (source, symbols, watch = () => 0) =>
    symbols.map((symbol) => source.step(8, [symbol]) && watch());
  const FRAME = frames([X, H, S, X]);
  /** In frame. What it is given next takes effect after its delay. */
  function sourceWith(settings = {}, link = { channels: 4 }, statuses = [X, H, S, X]) {
    const source = new Source({ link: { width, ...link }, source: { dataMaxT: 0, ...settings } });
    play(source, frames(statuses, 5));
    source.takeEvents();
    return source;
  }
  const typesOf = (source) => source.takeEvents().map(({ type }) => type);

  test.each([
    ['addressable', 9],
    ['transparent', 5],
  ])('NumDip2Matches frames gain frame, and %s status takes %i clocks', (statusMode, delay) => {
    const source = new Source({ width, channels: 4, source: { statusMode, numDip2Matches: 3 } });
    const outOfFrame = play(source, frames([X, H, S, X], 5), () => source.SrcOof);
    expect(outOfFrame.indexOf(false)).toBe(3 * 6 - 1 + delay);
  });

  test('Table 5-12 and Figure 5-30: transparent status streams out with its channel', () => {
    const calendar = [10, 79, 16, 0, 2, 128, 129, 9, 1];
    const statuses = [X, H, S, H, S, X, H, H, S];
    const source = sourceWith({ statusMode: 'transparent' }, { channels: 256, calendar }, statuses);
    const stream = play(
      source,
      frames(statuses, 2),
      () => source.M_AXIS_SRCSTAT_TVALID && [source.M_AXIS_SRCSTAT_TID, source.M_AXIS_SRCSTAT_TUSER],
    );
    expect(stream.slice(5, 16)).toEqual([
      false,
      ...calendar.map((channel, slot) => [channel, statuses[slot]]),
      false,
    ]);
    expect(() => source.read(0x200)).toThrow(/nothing at that address/);
  });

  test('Tables 5-10 and 5-11: addressable status is read by bank, and may jump from starving to satisfied', () => {
    const calendar = [0, 1, 2, 3, 252, 253, 254, 255];
    const source = sourceWith({}, { channels: 256, calendar }, new Array(8).fill(X));
    expect([source.read(0x200), source.read(0x2fc), source.read(0x204)]).toEqual([0, 0, 0x02020202]);
    play(source, frames([X, X, S, S, X, S, S, S], 2));
    expect([source.read(0x200), source.read(0x2fc)]).toEqual([0x02020000, 0x02020200]);
  });

  test('each bad DIP-2 and framing word is a pulse, and NumDip2Errors in a row lose frame', () => {
    const source = sourceWith({ numDip2Errors: 2 });
    const [badParity, badFraming] = [FRAME.with(5, FRAME[5] ^ 1), FRAME.with(0, X)];
    const symbols = [...badParity, ...FRAME, ...badParity, ...badFraming, ...FRAME, ...FRAME];
    const flags = play(
      source,
      symbols,
      () => (source.SrcDIP2Err ? 'p' : '') + (source.SrcStatFrameErr ? 'f' : ''),
    );
    expect(flags.flatMap((flag, edge) => (flag ? [`${flag}${edge - 9}`] : []))).toEqual(['p5', 'p17', 'f18']);
    expect(source.SrcOof).toBe(false);
    play(source, [...badParity, ...badParity, ...new Array(9).fill(FRAMING)]);
    expect([source.SrcOof, source.read(0x200)]).toEqual([true, 0x02020202]);
  });

  test('a calendar mismatch keeps the Source out of frame, with errors', () => {
    const source = sourceWith({}, { channels: 3 }, [X, H, S, X]);
    play(source, frames([X, H, S, X], 10));
    expect(source.SrcOof).toBe(true);
    expect(typesOf(source)).toEqual(expect.arrayContaining([expect.stringMatching(/dip2Error|frameError/)]));
  });

  test('four framing words lose frame at a burst boundary, and the rest is sent after resync', () => {
    const source = sourceWith({ burstLen: 4, numDip2Errors: 15 });
    source.send(1, bytes(640));
    const symbols = [...FRAME, ...new Array(20).fill(FRAMING), ...frames([X, H, S, X], 12)];
    const words = [...source.step(8 * symbols.length, symbols)];
    const trainingAt = words.indexOf(0x10fff);
    const isPayload = (word, index) =>
      !(word & CTL) && words.findLast((other, at) => at < index && other & CTL) !== 0x10fff;
    expect(words.slice(0, trainingAt).filter(isPayload).length % 32).toBe(0);
    expect(words[trainingAt - 1] & ~0xf).toBe(IDLE & ~0xf);
    expect(words.filter(isPayload)).toEqual(dataWords(bytes(640)));
    expect(typesOf(source).filter((type) => type.endsWith('Frame'))).toEqual([
      'sourceOutOfFrame',
      'sourceInFrame',
    ]);
  });

  test('SrcEn low trains, and raises no status error', () => {
    const source = sourceWith();
    source.SrcEn = false;
    expect([...source.step(161, new Array(21).fill(H))]).toEqual([IDLE, ...training(8)]);
    expect([source.SrcOof, typesOf(source)]).toEqual([true, ['sourceOutOfFrame']]);
  });
});
