// What each reset clears, and what it leaves.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bytesOf, Sink, Source } from '../../host/index.js';
import { runOptions } from '../laws/cases.js';
import { between, record } from '../laws/settings.js';
import { play } from '../soak/links.js';
import { bytes, CTL, FRAMING, frames, IDLE, idles, STARVING, training } from './bus.js';

const isPayloadControl = (word) => word & CTL && word & 0x8000;

function pulse(core, pin) {
  core[pin] = false;
  core.step();
  core[pin] = true;
}

/** Writes the registers in reset, and lets the core run. */
function program(core, registers) {
  const enable = core instanceof Sink ? 'SnkEn' : 'SrcEn';
  Object.assign(core, { [enable]: false, Reset_n: false });
  for (const [address, data] of registers) core.write(address, data);
  return Object.assign(core, { [enable]: true, Reset_n: true });
}

test.each(['Reset_n', 'SnkEn', 'SnkClksRdy_User'])(
  'RStat carries framing from the moment that %s falls',
  (pin) => {
    const sink = new Sink({ channels: 16 });
    sink.step([...training(3), ...idles(71)]);
    expect(sink.RStat).not.toBe(FRAMING);
    pulse(sink, pin);
    expect([sink.RStat, ...sink.step(64).status]).toEqual(new Array(9).fill(FRAMING));
  },
);

test('in a link, the Source loses frame 9 + 3 status clocks after the Sink is reset', () => {
  const { pair } = play({ duration: '2us', channels: 200 });
  // No framing word or DIP-2 is near, so the first `11` is the reset's own.
  while (pair.probe().status !== FRAMING) pair.advanceTo(pair.now + 1);
  pair.advanceTo(pair.now + 400 - (pair.now % 8));
  const resetAt = pair.now;
  pair.inject({ kind: 'sinkReset', cycles: 1 });
  while (pair.probe().sourceInFrame) pair.advanceTo(pair.now + 1);
  expect(pair.now - 1 - resetAt).toBe(8 * (9 + 3));
});

test.each([
  ['Reset_n', 'addressable'],
  ['SrcEn', 'addressable'],
  ['Reset_n', 'transparent'],
])('the Source uses no status that came before the end of %s; %s', (pin, statusMode) => {
  const frame = frames([STARVING]);
  const gainsFrame = (give) => {
    const source = new Source({ channels: 1, source: { statusMode, numDip2Matches: 1 } });
    give(source);
    source.step(8 * 20, [FRAMING]);
    return source.takeEvents().some(({ type }) => type === 'sourceInFrame');
  };
  const meanwhile = (source) => {
    source[pin] = false;
    source.step(8 * frame.length, frame);
    source[pin] = true;
  };
  const before = (source) => {
    source.step(8 * frame.length - 4, frame);
    pulse(source, pin);
  };
  const after = (source) => {
    pulse(source, pin);
    source.step(8 * frame.length, frame);
  };
  expect([meanwhile, before, after].map(gainsFrame)).toEqual([false, false, true]);
});

test('an AXI reset gives a running Sink its parameters back', () => {
  const sink = program(new Sink({ channels: 2 }), [
    [0x300, 0x0101],
    [0x304, 0x00000040],
    [0x30c, 0x10001],
  ]);
  sink.step([...training(1), ...idles(400)]);
  pulse(sink, 'AXI_SNK_ARESETN');
  sink.step(new Array(3).fill(IDLE ^ 1));
  expect(sink.SnkOof).toBe(false);
  const { status } = sink.step(idles(8 * 20));
  expect(status).toHaveLength(20);
  expect(status.slice(8).join('')).toContain(frames([2, 2], 2).join(''));
});

test('an AXI reset gives a running Source its parameters back', () => {
  const source = program(new Source({ source: { burstLen: 4, dataMaxT: 500, alphaData: 1 } }), [
    [0x30c, 0],
    [0x310, 0x10001],
  ]);
  source.SrcOofOverride = true;
  const burstsAndTraining = () => {
    source.send(1, bytes(128));
    const words = source.step(600);
    return [words.filter(isPayloadControl).length, words.indexOf(CTL | 0x0fff)];
  };
  expect(burstsAndTraining()).toEqual([8, -1]);
  pulse(source, 'AXI_SRC_ARESETN');
  expect(burstsAndTraining()).toEqual([2, 500]);
});

test('an AXI reset that restores nothing leaves the bus as it would have been', () => {
  const wordsOf = (interrupt) => {
    const source = Object.assign(new Source({ source: { dataMaxT: 200 } }), { SrcOofOverride: true });
    source.send(1, bytes(900));
    source.step(50);
    interrupt(source);
    return source.step(900);
  };
  expect(wordsOf((source) => pulse(source, 'AXI_SRC_ARESETN'))).toEqual(wordsOf((source) => source.step()));
});

test('an AXI reset at any moment loses no data in the Source', () => {
  const shape = record({ burstLen: fc.constantFrom(1, 5, 60, 256), burstMode: between(0, 1) });
  const cases = record({
    source: shape,
    written: shape,
    threshold: fc.constantFrom(1, 300, 440),
    at: between(30, 1500),
    size: fc.constantFrom(9, 100, 3000),
    width: fc.constantFrom(64, 128),
  });
  const property = fc.property(cases, ({ written, threshold, at, size, ...options }) => {
    const source = program(new Source(options), [
      [0x308, threshold * 0x10001],
      [0x310, written.burstLen + (written.burstMode << 16)],
    ]);
    const sink = new Sink({ sink: { readMode: 'partialBurst' } });
    sink.step(source.step(101));
    Object.assign(source, { SrcOofOverride: true, IdleRequest: true });
    const data = bytes(size === 9 ? 1800 : 6000);
    for (let from = 0; from < data.length; from += size) source.send(1, data.slice(from, from + size));
    sink.step(source.step(at));
    source.AXI_SRC_ARESETN = false;
    sink.step(source.step(300));
    Object.assign(source, { AXI_SRC_ARESETN: true, IdleRequest: false });
    const { beats } = sink.step(source.step(5000));
    expect(bytesOf(beats).join()).toBe(data.join());
    expect(beats.filter((beat) => beat.err || beat.dip4Err || beat.burstErr)).toEqual([]);
  });
  fc.assert(property, runOptions(15));
});

test.each(['SnkClksRdy_User', 'SnkIdelayCtlRdy', 'Reset_n'])('alignment needs %s high', (pin) => {
  const sink = new Sink({ sink: { alignment: 'dynamic', alignmentTestInterval: 8 } });
  const aligns = () => {
    sink.dpa.phaseAlignRequest = true;
    sink.dpa.phaseAlignRequest = false;
    sink.step(training(200));
    return sink.dpa.phaseAlignComplete;
  };
  sink[pin] = false;
  expect(aligns()).toBe(false);
  sink[pin] = true;
  expect(aligns()).toBe(true);
  pulse(sink, pin);
  expect(sink.dpa.phaseAlignComplete).toBe(false);
});
