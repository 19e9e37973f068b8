// Scenarios as users write them, for the laws that concern a whole run's verdict.
import fc from 'fast-check';

const one = (...values) => fc.constantFrom(...values);
const sometimes = (...values) => fc.oneof(fc.constant(undefined), fc.constant(undefined), one(...values));
const microseconds = (min, max) => fc.integer({ min, max }).map((time) => `${time}us`);
/** Drops the keys that were left undefined. */
const plain = (arbitrary) => arbitrary.map((value) => JSON.parse(JSON.stringify(value)));

/** Its receive queues are the default ones. */
export const link = plain(
  fc.record({
    seed: fc.nat(1e6),
    duration: microseconds(60, 250),
    link: fc.record({
      channels: one(1, 2, 4, 10, 16, 64),
      width: one(64, 64, 128),
      userClock: sometimes('60MHz', '100MHz', '175MHz', '312.5MHz'),
      topology: one('pair', 'pair', 'pair', 'loopback'),
    }),
    source: fc.record({
      burstLen: sometimes(1, 4, 64, 128, 300),
      statusMode: sometimes('transparent'),
      dataMaxT: sometimes(0, 200),
    }),
    sink: fc.record({
      drain: sometimes('5%', '30%', '50%', '90%'),
      userClock: fc.oneof({ arbitrary: fc.constant(undefined), weight: 6 }, one('80MHz', '150MHz')),
      fifoAFMode: sometimes(0, 1, 2),
      readMode: sometimes('partialBurst'),
      numDip4Errors: sometimes(1, 15),
      numTrainSequences: sometimes(1),
      alignment: fc.oneof({ arbitrary: fc.constant(undefined), weight: 12 }, one('static', 'dynamic')),
    }),
    traffic: fc.record({
      size: one('imix', 'imix', '1-20', 40, 65, '64-1500', 9000),
      load: one('saturated', 'saturated', '20%', '45%', '80%'),
    }),
  }),
).map((scenario) => {
  // A loopback has one user clock.
  if (scenario.link.topology === 'loopback') delete scenario.sink.userClock;
  return scenario;
});

export const smallQueues = plain(
  fc.record({
    queueBytes: one(512, 1024, 2048, 4096, 6144),
    drain: one('2%', '10%', '40%'),
    pollCycles: sometimes(64, 2048),
  }),
);

const duration = fc.oneof(one('20 cycles', '300 cycles'), microseconds(1, 40), microseconds(40, 300));
const bus = one('data', 'status');
const event = (kind, keys = {}) => fc.record({ kind, at: microseconds(0, 150), ...keys });

/** Faults that end, since a run stops all of them with its traffic. */
export const faults = plain(
  fc.record({
    ber: sometimes(1e-6, 1e-4),
    ctlBer: sometimes(1e-4),
    statusBer: sometimes(1e-4, 2e-2),
    events: fc.array(
      fc.oneof(
        event(one('bitError'), { lanes: fc.nat(16), every: sometimes('3us', '40us') }),
        event(one('bitError'), { bus: one('status'), lanes: fc.nat(1), every: sometimes('1us', '40us') }),
        event(one('errorBurst'), { bus, duration }),
        event(one('stuckLane'), { lanes: one(16, 16, 15, 12, 4, 0), value: one(0, 1), duration }),
        event(one('stuckLane'), { bus: one('status'), lanes: fc.nat(1), value: one(0, 1), duration }),
        event(one('outage', 'sourceReset', 'sinkReset', 'stall'), { duration }),
        event(one('abort', 'dip4', 'dip2', 'sopSpacing', 'payloadWithoutData'), { every: sometimes('5us') }),
      ),
      { minLength: 1, maxLength: 3 },
    ),
  }),
);
