// Links with one or more bottlenecks. Rates are absolute, so that turning one knob turns no other.
import fc from 'fast-check';

const one = (...values) => fc.constantFrom(...values);

export const knobs = fc.record({
  seed: fc.nat(1000),
  channels: one(1, 2, 4, 10, 32),
  size: one('imix', 'imix', 40, 65, 1500, '64-1500'),
  pinMbps: one(400, 700, 700, 900),
  width: one(64, 64, 128),
  clockMHz: one(90, 160, 250, 250, 250),
  sinkClockShare: one(1, 1, 1, 1, 0.8),
  loadGbps: one(Infinity, Infinity, Infinity, 2, 7, 9.5),
  drainGbps: one(Infinity, Infinity, 3, 6, 9.58),
  highWatermark: one(4096, 4096, 1024, 256),
  maxBurst2: one(32, 32, 32, 8, 2),
  calendarRepeats: one(1, 1, 8),
  outageUs: one(0, 0, 0, 0, 10),
});

const gbps = (value, unlimited) => (value === Infinity ? unlimited : `${value}Gbps`);

export const scenarioOf = (knob) => ({
  seed: knob.seed,
  duration: '1ms',
  link: {
    rate: `${knob.pinMbps}Mbps`,
    channels: knob.channels,
    width: knob.width,
    userClock: `${knob.clockMHz}MHz`,
    calendarM: knob.calendarRepeats,
  },
  source: { maxBurst2: knob.maxBurst2 },
  sink: {
    userClock: `${knob.clockMHz * knob.sinkClockShare}MHz`,
    drain: gbps(knob.drainGbps, 'unlimited'),
    highWatermark: knob.highWatermark,
  },
  traffic: { size: knob.size, load: gbps(knob.loadGbps, 'saturated') },
  faults: {
    events: knob.outageUs ? [{ kind: 'outage', every: '100us', duration: `${knob.outageUs}us` }] : [],
  },
});

/** The knob that each bottleneck's sentence advises to raise. */
export const KNOB_OF = {
  load: 'loadGbps',
  bus: 'pinMbps',
  userClock: 'clockMHz',
  sinkFifo: 'sinkClockShare',
  credit: 'maxBurst2',
  drain: 'drainGbps',
  watermark: 'highWatermark',
  faults: 'outageUs',
};
