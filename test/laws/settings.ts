// Random link settings over the whole legal range, leaning to those under which traffic flows.
import fc from 'fast-check';
import { MAX_CLOCK_PERIOD, MAX_CLOCK_TERM } from '../../assembly/abi/limits.js';

const HIGHEST_THRESHOLD = 508;

export const between = (min, max) => fc.integer({ min, max });

/** `usual` in `odds` cases for each one of `rare`. It shrinks towards `usual`. */
export const mostly = (usual, rare, odds = 5) =>
  fc.oneof({ withCrossShrink: true }, { arbitrary: usual, weight: odds }, { arbitrary: rare, weight: 1 });

/** From `min` to `max`, and mostly no more than `usualMax`. */
export const upTo = (min, usualMax, max, odds = 5) => mostly(between(min, usualMax), between(min, max), odds);

export const record = (fields) => fc.record(fields, { noNullPrototype: true });

const userClock = mostly(
  fc.constantFrom([14, 5], [4, 1], [1, 1], [8, 1], [2, 1], [7, 2], [5, 1]),
  fc
    .tuple(upTo(1, 20, MAX_CLOCK_TERM, 2), upTo(100, 1200, 100 * MAX_CLOCK_PERIOD))
    .map(([edges, percent]) => {
      const cycles = Math.floor((edges * percent) / 100);
      if (cycles <= MAX_CLOCK_TERM) return [cycles, edges];
      return [MAX_CLOCK_TERM, Math.ceil((MAX_CLOCK_TERM * 100) / percent)];
    }),
  2,
).map(([cycles, edges]) => ({ cycles, edges }));

const core = {
  width: fc.constantFrom(64, 128),
  userClock,
  afThresAssert: fc.oneof(between(1, 64), between(1, HIGHEST_THRESHOLD), between(440, HIGHEST_THRESHOLD)),
  hysteresis: upTo(0, 16, HIGHEST_THRESHOLD),
};

const source = record({
  ...core,
  burstLen: mostly(upTo(1, 16, 255), fc.oneof(between(255, 257), between(256, 1023)), 4),
  burstMode: between(0, 1),
  dataMaxT: fc.oneof(fc.constant(0), between(16, 600), between(16, 8000), between(16, 65535)),
  alphaData: upTo(0, 4, 255, 15),
  numDip2Errors: upTo(1, 3, 15),
  numDip2Matches: upTo(1, 3, 15),
  statusMode: fc.constantFrom('addressable', 'transparent'),
});

const sink = record({
  ...core,
  readMode: fc.constantFrom('fullBurst', 'partialBurst'),
  fifoAFMode: fc.constantFrom(1, 0, 2, 3),
  numDip4Errors: upTo(1, 3, 15),
  numTrainSequences: upTo(1, 3, 15),
  rsClkPhase: between(0, 1),
});

const calendarOf = (channels) =>
  mostly(
    fc.constant(Array.from({ length: channels }, (_, channel) => channel)),
    mostly(
      fc.array(between(0, channels - 1), { minLength: 1, maxLength: 24, size: 'max' }),
      fc.array(between(0, channels - 1), { minLength: 1, maxLength: 512, size: 'max' }),
    ),
    3,
  );

const eachChannel = (channels, value) => fc.array(value, { minLength: channels, maxLength: channels });

const scheduler = (channels) =>
  record({
    maxBurst2: fc.oneof(between(1, 8), between(1, 64), between(1, 2048)),
    extraBurst: upTo(0, 32, 2048),
    sendQueueBytes: fc.constantFrom(65536, 64, 1000, 4096, 1 << 20),
    weights: mostly(eachChannel(channels, fc.constant(1)), eachChannel(channels, upTo(1, 4, 255)), 2),
  }).map(({ extraBurst, ...rest }) => ({ ...rest, maxBurst1: rest.maxBurst2 + extraBurst }));

const queueSize = {
  capacity: fc.oneof(fc.constant(65536), between(16, 1024), between(16, 20000)),
  marks: fc.tuple(between(1, 100), between(1, 100)),
};

const withWatermarks = ({ marks, ...rest }) => ({
  ...rest,
  lowWatermark: Math.ceil((rest.capacity * Math.min(...marks)) / 100),
  highWatermark: Math.ceil((rest.capacity * Math.max(...marks)) / 100),
});

/** Round rates make packets end exactly on a cycle's boundary. */
const line = (channels) => ({
  bytesPerCycle: mostly(
    upTo(50, 3000, 40000).map((n) => n / 1000 / Math.min(channels, 8)),
    fc.constantFrom(1, 0.5, 2, 0.125),
    2,
  ),
  overhead: mostly(fc.constantFrom(20, 0, 9), between(0, 300)),
});

/** Some of the first channels get a port on either side, or both. */
export function ports(channels) {
  const some = (side, port) =>
    eachChannel(Math.min(channels, 12), mostly(port, fc.constant(null), 2)).map((all) =>
      all.flatMap((each, channel) => (each ? [{ side, channel, ...each }] : [])),
    );
  const startBytes = fc.oneof(fc.constant(2 ** 19), between(1, 64), between(1, 2000));
  const sources = some('source', record(line(channels)));
  const sinks = some('sink', record({ ...line(channels), startBytes, ...queueSize }).map(withWatermarks));
  return fc.oneof(
    sinks,
    sources,
    fc.tuple(sources, sinks).map((both) => both.flat()),
  );
}

const queues = (channels) =>
  record({
    ...queueSize,
    pollCycles: fc.oneof(fc.constantFrom(64, 8), between(8, 300), between(8, 3000)),
    drain: mostly(
      fc.constant(null),
      eachChannel(
        channels,
        upTo(1, 2500, 40000).map((n) => n / 1000 / channels),
      ),
      1,
    ),
  }).map(withWatermarks);

function withThresholds({ hysteresis, ...settings }, leastAssert = 1) {
  const afThresAssert = Math.max(settings.afThresAssert, leastAssert);
  return {
    ...settings,
    afThresAssert,
    afThresNegate: Math.min(afThresAssert + hysteresis, HIGHEST_THRESHOLD),
  };
}

function legalSource(settings) {
  if (settings.burstMode === 1) return withThresholds(settings, Math.min(settings.burstLen, 256));
  return withThresholds({ ...settings, burstLen: Math.min(settings.burstLen, 256) });
}

export const channelCount = mostly(upTo(1, 4, 20, 2), fc.oneof(between(1, 256), fc.constant(256)), 15);

/** A `LinkConfig` without streams and faults. */
export function settings(channels) {
  const bus = {
    calendar: calendarOf(channels),
    calendarM: mostly(upTo(1, 1, 4), between(1, 256), 40),
    invertMask: mostly(fc.constant(0), between(0, 0x1ffff)),
  };
  const mismatch = fc.oneof(...Object.entries(bus).map(([key, value]) => record({ [key]: value })));
  return record({
    seed: between(0, 2 ** 32 - 1),
    topology: mostly(fc.constant('pair'), fc.constant('loopback')),
    source,
    sink,
    bus: record({ ...bus, statusCycles: fc.constantFrom(8, 16) }),
    sinkMismatch: mostly(fc.constant({}), mismatch, 10),
    scheduler: scheduler(channels),
    queues: queues(channels),
  }).map(({ source, sink, bus, sinkMismatch, ...rest }) => {
    const shared = rest.topology === 'loopback' ? { userClock: source.userClock, width: source.width } : {};
    return {
      ...rest,
      channels,
      source: { ...legalSource(source), ...bus },
      sink: { ...withThresholds(sink), ...bus, ...sinkMismatch, ...shared },
    };
  });
}
