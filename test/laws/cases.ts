// A case is a link and a script of calls to make on it.
import fc from 'fast-check';
import { MAX_FAULT_WORDS, MAX_PACKET_BYTES } from '../../assembly/abi/limits.js';
import { CTL, dip4, TRAINING_CONTROL, TRAINING_DATA } from '../reference/wire.js';
import { between, channelCount, mostly, ports, record, settings, upTo } from './settings.js';

const kind = (...kinds) => fc.constantFrom(...kinds);
const list = (item, minLength, maxLength) => fc.array(item, { minLength, maxLength, size: 'max' });

const packetSize = mostly(
  fc.oneof(between(1, 20), between(1, 130), between(1, 1600)),
  upTo(1, 20000, MAX_PACKET_BYTES),
  8,
);

const sizeClass = fc
  .tuple(packetSize, mostly(fc.constant(0), packetSize, 1), between(1, 10))
  .map(([min, spread, weight]) => ({ min, max: Math.min(min + spread, MAX_PACKET_BYTES), weight }));

const tenths = (arbitrary) => arbitrary.map((n) => n / 10);

const arrivals = fc.oneof(
  record({ kind: kind('saturated') }),
  record({
    kind: kind('paced'),
    perPacket: tenths(upTo(5, 1000, 50000)),
    perByte: tenths(between(0, 30)),
    on: tenths(between(10, 30000)),
    off: mostly(fc.constant(0), tenths(between(10, 50000)), 2),
  }),
  record({ kind: kind('poisson'), meanGap: tenths(upTo(20, 4000, 80000)) }),
);

/** Drops the channels that would be shared with a saturated stream. */
function legalStreams(streams) {
  const legal = [];
  for (const stream of streams) {
    const rivals = legal.filter((other) =>
      [other, stream].some(({ arrivals }) => arrivals.kind === 'saturated'),
    );
    const channels = stream.channels.filter(
      (channel) => !rivals.some((other) => other.channels.includes(channel)),
    );
    if (channels.length > 0) legal.push({ ...stream, channels });
  }
  return legal;
}

function streams(channels) {
  const all = Array.from({ length: channels }, (_, channel) => channel);
  const stream = record({
    channels: fc.oneof(fc.constant(all), fc.shuffledSubarray(all, { minLength: 1 })),
    sizes: list(sizeClass, 1, 3),
    arrivals,
  });
  return mostly(list(stream, 1, 3), fc.constant([]), 10).map(legalStreams);
}

const controlWord = fc
  .tuple(between(0, 15), upTo(0, 2, 255))
  .map(([type, address]) => (type << 12) | (address << 4))
  .map((word) => CTL | word | dip4(0, word));

const busWord = fc.oneof(
  controlWord,
  between(0, 0xffff),
  between(0, 0x1ffff),
  kind(TRAINING_CONTROL, TRAINING_DATA),
);

const faultCycles = mostly(
  fc.oneof(between(1, 4), between(1, 100), between(1, 1500)),
  kind(20000, Infinity),
  20,
);

function lineFault(bus, lines) {
  const all = 2 ** lines - 1;
  const mask = fc.oneof(
    between(0, lines - 1).map((line) => 1 << line),
    between(1, all),
    kind(all),
  );
  const common = { bus: kind(bus), mask, cycles: faultCycles };
  return fc.oneof(
    record({ kind: kind('flip'), ...common }),
    record({ kind: kind('force'), ...common, value: between(0, all) }),
    record({
      kind: kind('noise'),
      ...common,
      cycles: fc.oneof(faultCycles, kind(5000, Infinity)),
      probability: kind(1e-4, 1e-9, 1e-3, 0.01, 0.3, 1),
      seed: between(0, 2 ** 32 - 1),
    }),
  );
}

const fault = (channels) =>
  fc.oneof(
    lineFault('data', 17),
    lineFault('status', 2),
    record({ kind: kind('words'), words: list(busWord, 1, MAX_FAULT_WORDS) }),
    record({ kind: kind('abort', 'dip4', 'dip2') }),
    record({ kind: kind('stall'), channel: between(0, channels - 1), cycles: upTo(1, 8000, 30000) }),
    record({ kind: kind('sourceReset', 'sinkReset'), cycles: faultCycles }),
  );

function scheduledFault(channels) {
  const once = record({ fault: fault(channels), at: between(0, 12000) });
  const every = record({ cycles: between(100, 6000), random: fc.boolean() });
  // A fault that repeats is kept short, so that no more are in force at once than a bus can hold.
  const repeated = fc.tuple(once, every).map(([{ fault, at }, every]) => ({
    fault: 'cycles' in fault ? { ...fault, cycles: Math.min(fault.cycles, 2 * every.cycles) } : fault,
    at,
    every,
  }));
  return mostly(once, repeated, 2);
}

function action(channels, faulty) {
  const channel = between(0, channels - 1);
  const send = record({ call: kind('send'), channel, size: packetSize, count: upTo(1, 3, 40) });
  const pause = record({ call: kind('pause'), channel, paused: fc.boolean() });
  const calm = mostly(fc.oneof(send, pause), record({ call: kind('stopTraffic') }), 20);
  const inject = record({ call: kind('inject'), fault: fault(channels) });
  return faulty ? fc.oneof(calm, mostly(inject, record({ call: kind('stopFaults') }), 12)) : calm;
}

const limit = record({
  cycles: mostly(kind(Infinity), between(1, 15000), 2),
  packets: mostly(kind(Infinity), between(1, 200), 3),
});

/** `longestWait` bounds the cycles between two calls of the script. */
export function linkCase(longestWait) {
  return fc.tuple(channelCount, fc.boolean()).chain(([channels, faulty]) =>
    record({
      settings: settings(channels),
      streams: streams(channels),
      faults: list(scheduledFault(channels), 0, faulty ? 3 : 0),
      waitForFrame: mostly(kind(true), kind(false)),
      limit,
      script: list(
        record({
          wait: fc.oneof(between(0, 40), between(0, 2000), between(0, longestWait)),
          action: action(channels, faulty),
        }),
        0,
        10,
      ),
      lastWait: between(2000, 2 * longestWait),
    }).map(({ settings, streams, faults, ...rest }) => ({
      config: { ...settings, streams, faults },
      faulty,
      ...rest,
    })),
  );
}

/** A link case with ports on some of its channels. */
export function portCase(longestWait) {
  return linkCase(longestWait).chain((drawn) =>
    ports(drawn.config.channels).map((ports) => ({ ...drawn, config: { ...drawn.config, ports } })),
  );
}

/** Set SPI42_SEED for other cases, and SPI42_RUNS for more of them. */
export function runOptions(defaultRuns) {
  const { SPI42_SEED, SPI42_RUNS, SPI42_NO_SHRINKING } = process.env;
  return {
    seed: Number(SPI42_SEED ?? 42),
    numRuns: Number(SPI42_RUNS ?? defaultRuns),
    unbiased: true,
    includeErrorInReport: true,
    // Shrinking a case of a wide search can take longer than the search.
    endOnFailure: (SPI42_RUNS ?? SPI42_NO_SHRINKING) !== undefined,
  };
}

/** How to cut time into steps, and which observers to set. No steps means whole waits. */
export const stepping = record({
  steps: mostly(list(fc.oneof(between(1, 10), between(1, 200), between(1, 6000)), 1, 6), kind([], [1]), 4),
  observe: fc.subarray(['onWords', 'onEvent', 'onPacket']),
});
