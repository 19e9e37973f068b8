// Arbitrary input at the pins of both models: they agree, the kernel never traps, and clean input always recovers.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bytesOf } from '../../host/api/beat.js';
import { Sink } from '../../host/api/sink.js';
import { Source } from '../../host/api/source.js';
import { parseScenario, resolvePair } from '../../host/scenario/index.js';
import { runOptions } from '../laws/cases.js';
import { between, mostly, record } from '../laws/settings.js';
import { ReferenceSink } from '../reference/sink.js';
import { ReferenceSource } from '../reference/source.js';
import { burst, bytes, control, frames, idles, seal, training } from './bus.js';

const configOf = (options) => resolvePair(parseScenario(options)).config;
const link = record({
  channels: between(1, 4),
  width: fc.constantFrom(64, 128),
  userClock: fc.constantFrom('250MHz', '175MHz', '700MHz', '90MHz'),
});
const pin = (...names) => record({ pin: fc.constantFrom(...names), cycles: between(1, 40) });
const script = (step) => fc.array(step, { minLength: 5, maxLength: 60, size: 'max' });
const wordsOf = (word, most) => fc.array(word, { minLength: 1, maxLength: most, size: 'max' });

const sinkStep = fc.oneof(
  {
    weight: 6,
    arbitrary: record({ control: between(0, 0xfff), eops: between(0, 3), words: between(0, 80) }),
  },
  record({ raw: wordsOf(between(0, 0x1ffff), 12) }),
  record({ raw: between(1, 4).map(training) }),
  record({ raw: between(1, 90).map(idles) }),
  record({ tready: fc.boolean() }),
  pin('Reset_n', 'SnkEn', 'M_AXIS_SNKFF_ARESETN', 'SnkClksRdy_User', 'SnkDIP2ErrRequest'),
);
const sinkOptions = record({
  link,
  sink: record({
    afThresAssert: fc.constantFrom(1, 128, 490, 508),
    fifoAFMode: fc.constantFrom(0, 1, 2),
    readMode: fc.constantFrom('fullBurst', 'partialBurst'),
    numDip4Errors: between(1, 6),
    numTrainSequences: between(1, 2),
    rsClkDiv: between(0, 1),
  }),
});

test('the Sink agrees with the reference on any words and resets, and recovers', () => {
  const seen = new Set();
  const property = fc.property(sinkOptions, script(sinkStep), (options, steps) => {
    const sink = new Sink(options);
    const model = new ReferenceSink(configOf(options).sink);
    const resting = {
      Reset_n: true,
      SnkEn: true,
      M_AXIS_SNKFF_ARESETN: true,
      SnkClksRdy_User: true,
      SnkDIP2ErrRequest: false,
    };
    const until = {};
    const [actual, expected, delivered] = [[], [], []];
    const play = (words) => {
      for (const word of words) {
        for (const [name, level] of Object.entries(resting))
          sink[name] = sink.now < (until[name] ?? 0) ? !level : level;
        Object.assign(model, {
          resetN: sink.Reset_n,
          enable: sink.SnkEn,
          fifoResetN: sink.M_AXIS_SNKFF_ARESETN,
          aligned: sink.SnkClksRdy_User,
        });
        if (sink.SnkDIP2ErrRequest) model.requestDip2Error();
        const [beat] = sink.step([word]).beats;
        const theirs = model.step(word, sink.M_AXIS_SNKFF_TREADY);
        const moved = sink.M_AXIS_SNKFF_TREADY && theirs.beat;
        const flags =
          beat && ['dip4Err', 'payloadDip4', 'burstErr', 'payloadErr'].filter((flag) => beat[flag]);
        actual.push(
          `${[sink.RStat, sink.SnkOof, !sink.SNKFF_ALMOSTFULL_N]} ${beat ? [bytesOf([beat]), beat.tid, beat.sop, beat.tlast, beat.err, flags] : ''}`,
        );
        const described = moved && [
          Array.from(moved.data).slice(0, 32 - Math.clz32(moved.keep)),
          ...[moved.channel, moved.sop, moved.last, moved.err],
          ['dip4Err', 'payloadDip4', 'burstErr', 'payloadErr'].filter((flag) => moved.flags.includes(flag)),
        ];
        expected.push(`${[theirs.rStat, !model.inFrame, model.fifo.almostFull]} ${described || ''}`);
        if (beat) delivered.push(beat);
        for (const flag of flags ?? []) seen.add(flag);
      }
    };
    play(training(2));
    for (const step of steps) {
      if ('raw' in step) play(step.raw);
      else if ('tready' in step) sink.M_AXIS_SNKFF_TREADY = step.tready;
      else if ('pin' in step) until[step.pin] = sink.now + step.cycles;
      else {
        const lead = 0x10000 | ((step.control << 4) & 0x103f) | (step.control & 0xe00 ? 0x8000 : 0);
        const data = Array.from(
          { length: step.words },
          (_, index) => (index * 0x1357 + step.control) & 0xffff,
        );
        play(seal([lead, ...data, control({ eops: step.eops })]));
      }
    }
    sink.M_AXIS_SNKFF_TREADY = true;
    play(idles(200 + 8 * model.fifo.pieces.length * 20));
    delivered.length = 0;
    play(seal([...training(3), ...burst(1, bytes(21)), ...idles(120)]));

    expect(actual.findIndex((line, cycle) => line !== expected[cycle])).toBe(-1);
    const { counters } = model.recorder;
    const events = sink.takeEvents();
    for (const type of [
      'sopSpacing',
      'eopWithoutData',
      'payloadWithoutData',
      'dip4Idle',
      'reservedWord',
      'nonZeroAddress',
    ]) {
      expect(events.filter((event) => event.type === type)).toHaveLength(counters[type]);
    }
    for (const { type } of events) seen.add(type);
    expect([...bytesOf(delivered)]).toEqual(bytes(21));
  });
  fc.assert(property, runOptions(80));
  const wanted = [
    'dip4Err',
    'payloadDip4',
    'burstErr',
    'payloadErr',
    'almostFull',
    'sinkOutOfFrame',
    'reservedWord',
  ];
  expect(wanted.filter((name) => !seen.has(name))).toEqual([]);
});

const rarely = mostly(fc.constant(false), fc.constant(true), 6);
const beat = record({
  tid: mostly(fc.constant(0), between(0, 3)),
  sop: rarely,
  tlast: rarely,
  err: mostly(fc.constant(false), rarely),
  keep: mostly(fc.constant(0xffff), between(0, 0xffff)),
  fill: between(0, 255),
});
const sourceStep = fc.oneof(
  { weight: 5, arbitrary: record({ beats: wordsOf(beat, 30) }) },
  { weight: 2, arbitrary: record({ wait: between(1, 200) }) },
  record({ symbols: wordsOf(between(0, 3), 6) }),
  pin('Reset_n', 'SrcEn', 'S_AXIS_SRCFF_ARESETN', 'IdleRequest', 'TrainingRequest', 'SrcOofOverride'),
);
const sourceOptions = record({
  link,
  source: record({
    burstLen: between(1, 5),
    burstMode: between(0, 1),
    afThresAssert: fc.constantFrom(256, 490, 500),
    afThresNegate: fc.constant(500),
    alphaData: between(0, 2),
    dataMaxT: fc.constantFrom(0, 100, 700),
    numDip2Errors: between(1, 3),
    numDip2Matches: between(1, 2),
    statusMode: fc.constantFrom('addressable', 'transparent'),
  }),
});

test('the Source agrees with the reference on any beats, symbols and resets, and recovers', () => {
  const seen = new Set();
  const property = fc.property(sourceOptions, script(sourceStep), (options, steps) => {
    const source = new Source(options);
    const model = new ReferenceSource(configOf(options).source);
    const size = source.width / 8;
    const resting = {
      Reset_n: true,
      SrcEn: true,
      S_AXIS_SRCFF_ARESETN: true,
      IdleRequest: false,
      TrainingRequest: false,
      SrcOofOverride: false,
    };
    const frame = frames(new Array(options.link.channels).fill(0));
    const [until, noise, waiting, actual, expected] = [{}, [], [], [], []];
    const play = (cycles) => {
      for (let left = cycles; left > 0; left--) {
        for (const [name, level] of Object.entries(resting))
          source[name] = source.now < (until[name] ?? 0) ? !level : level;
        Object.assign(model, {
          resetN: source.Reset_n,
          enable: source.SrcEn,
          fifoResetN: source.S_AXIS_SRCFF_ARESETN,
        });
        Object.assign(model, {
          idleRequest: source.IdleRequest,
          trainingRequest: source.TrainingRequest,
          oofOverride: source.SrcOofOverride,
        });
        if (source.now % 8 === 0) source.TStat = noise.shift() ?? frame[(source.now / 8) % frame.length];
        const theirs = model.step(source.TStat, waiting[0]);
        if (theirs.taken) waiting.shift();
        actual.push(`${source.step()[0]} ${source.queuedBeats}`);
        expected.push(`${theirs.word} ${waiting.length}`);
      }
    };
    const offer = ({ tid, sop, tlast, err, keep, fill }) => {
      const data = Array.from({ length: size }, (_, index) => (fill * (index + 1)) & 0xff);
      const tkeep = keep % 2 ** size;
      source.push({
        tdata: data.reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n),
        tkeep,
        tid,
        sop,
        tlast,
        err,
      });
      waiting.push({ data, keep: tkeep, channel: tid, sop, last: tlast, err });
    };
    play(250);
    for (const step of steps) {
      if ('beats' in step) step.beats.forEach(offer);
      else if ('symbols' in step) noise.push(...step.symbols);
      else if ('pin' in step) until[step.pin] = source.now + step.cycles;
      play(step.wait ?? 25);
    }
    play(8 * noise.length + 600);
    expect(source.SrcOof).toBe(false);
    // TREADY may stay low until a FIFO of 254 locations has all but emptied.
    play(16 * (waiting.length && waiting.length + 254) + 600);

    expect(actual.findIndex((line, cycle) => line !== expected[cycle])).toBe(-1);
    expect(source.queuedBeats).toBe(0);
    const events = source.takeEvents();
    for (const type of ['patternError', 'dip2Error', 'frameError']) {
      expect(events.filter((event) => event.type === type)).toHaveLength(model.recorder.counters[`${type}s`]);
    }
    for (const { type } of events) seen.add(type);
  });
  fc.assert(property, runOptions(60));
  expect([...seen].sort()).toEqual([
    'dip2Error',
    'frameError',
    'patternError',
    'sourceInFrame',
    'sourceOutOfFrame',
  ]);
});
