import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError, Link } from '../../host/index.js';
import { runOptions } from '../laws/cases.js';
import { between, mostly, record } from '../laws/settings.js';

const MILLISECOND = 700_000;
const oneOf = fc.constantFrom;
const cycles = (counts) => counts.map((count) => `${count} cycles`);

const fault = fc.oneof(
  record({ kind: oneOf('bitError', 'errorBurst'), bus: oneOf('data', 'status') }),
  record({ kind: oneOf('dip4', 'dip2', 'abort', 'reservedWord', 'sopSpacing') }),
  record({
    kind: oneOf('outage', 'sourceReset', 'sinkReset', 'stall'),
    duration: cycles(oneOf(1, 40, 900, 6000)),
  }),
  record({
    kind: oneOf('stuckLane'),
    bus: oneOf('data', 'status'),
    value: oneOf(0, 1),
    duration: cycles(oneOf(30, 2000)),
  }),
);
const sampling = oneOf(
  { alignment: 'static' },
  { alignment: 'dynamic', alignmentTestInterval: 32 },
  { alignment: 'dynamic', alignmentTestInterval: 32, continuousAlignment: true },
);
const options = record({
  seed: between(0, 1000),
  channels: between(1, 3),
  width: oneOf(64, 128),
  userClock: oneOf('250MHz', '60MHz'),
  dataMaxT: oneOf(0, 300, 4000),
  drain: oneOf('unlimited', 'unlimited', '30%', '2%'),
  link: record({ topology: oneOf('pair', 'pair', 'pair', 'loopback') }),
  source: record({ sendQueueBytes: oneOf(200, 2000), burstMode: oneOf(0, 1), burstLen: oneOf(2, 8, 40) }),
  sink: fc
    .tuple(
      record({
        readMode: oneOf('fullBurst', 'partialBurst'),
        afThresAssert: oneOf(128, 470),
        fifoAFMode: oneOf(1, 1, 0, 2),
        queueBytes: oneOf(undefined, 700, 3000),
        pollCycles: oneOf(undefined, 8, 100),
      }),
      mostly(fc.constant({}), sampling, 3),
    )
    .map(([queues, board]) => ({ ...queues, ...board })),
  faults: mostly(
    fc.constant({}),
    fc.oneof(
      record({ ber: oneOf(0, 1e-5, 1e-3), statusBer: oneOf(0, 1e-3) }),
      fc.tuple(fault, cycles(between(1, 20_000))).map(([event, at]) => ({ events: [{ ...event, at }] })),
    ),
    2,
  ),
  laneDriftPs: oneOf(0, 300, 900),
  sourcePorts: oneOf(
    undefined,
    undefined,
    [{ channels: 0, rate: '9Gbps', overhead: 20 }],
    [{ channels: 0, rate: '1Gbps' }],
  ),
  sinkPorts: oneOf(
    undefined,
    undefined,
    [{ channels: 0, rate: '1Gbps', overhead: 20 }],
    [{ channels: 0, rate: '15Gbps', startBytes: 64 }],
  ),
}).map(({ laneDriftPs, sourcePorts, sinkPorts, faults, ...rest }) => ({
  ...rest,
  drain: sinkPorts && rest.channels === 1 ? 'unlimited' : rest.drain,
  source: { ...rest.source, ports: sourcePorts },
  sink: { ...rest.sink, ports: sinkPorts, ...(sinkPorts && { queueBytes: undefined }) },
  faults: rest.sink.alignment ? { ...faults, laneDriftPs, laneDriftPeriod: '30us' } : faults,
}));
const action = fc.oneof(
  {
    weight: 4,
    arbitrary: record({ fill: between(0, 2), length: oneOf(1, 64, 200, 1500, 6000), count: oneOf(1, 3, 40) }),
  },
  { weight: 2, arbitrary: record({ pause: between(0, 2), paused: oneOf(true, true, false) }) },
  record({ fault }),
);
const script = fc.array(record({ action, wait: oneOf(1, 50, 700, 3000, 9000) }), {
  minLength: 2,
  maxLength: 7,
  size: 'max',
});

/** Plays the script as a caller that sends each queued packet as soon as it can, and notes when it sees each thing. */
function diary(settings, steps, nextVisit) {
  const link = new Link(settings);
  const seen = { packets: [], events: [], room: [] };
  const backlog = Array.from({ length: link.channels }, () => []);
  const visit = () => {
    for (const { channel, receivedAt } of link.receive())
      seen.packets.push(`${link.now} ${channel} ${receivedAt}`);
    for (const { type, cycle } of link.takeEvents()) seen.events.push(`${link.now} ${type} ${cycle}`);
    for (const [channel, lengths] of backlog.entries()) {
      while (lengths.length > 0 && link.send(channel, new Uint8Array(lengths[0]).fill(channel + 1)))
        seen.room.push(`${link.now} ${channel} ${lengths.shift()}`);
    }
  };
  for (const { action, wait } of steps) {
    if ('fill' in action)
      backlog[action.fill % link.channels].push(...Array(action.count).fill(action.length));
    else if ('pause' in action) link[action.paused ? 'pause' : 'resume'](action.pause % link.channels);
    else link.inject(action.fault);
    visit();
    for (const end = link.now + wait; link.now < end; visit()) {
      const room = backlog.flatMap(([length], channel) => (length ? [{ channel, length }] : []));
      const next = nextVisit(link, room);
      if (!(next > link.now)) throw new Error(`at ${link.now}, the next visit is at ${next}`);
      link.advanceTo(Math.min(end, next));
    }
  }
  return seen;
}

/** Noise leaves a fragment in the second Source of a loopback that is otherwise empty. */
const stuck = { fault: { kind: 'stuckLane', duration: '2000 cycles' } };
const OPEN_PIECE = [
  {
    seed: 888,
    channels: 3,
    width: 64,
    userClock: '60MHz',
    dataMaxT: 300,
    ber: 0.001,
    link: { topology: 'loopback' },
    source: { sendQueueBytes: 200, burstMode: 0, burstLen: 2 },
    sink: { afThresAssert: 470, queueBytes: 3000 },
  },
  [
    { action: { fault: { kind: 'bitError', bus: 'status' } }, wait: 9000 },
    { action: stuck, wait: 9000 },
    { action: { fault: { kind: 'bitError' } }, wait: 1 },
    { action: { fill: 1, length: 200, count: 3 }, wait: 6000 },
    { action: stuck, wait: 4000 },
  ],
];

const runs = runOptions(50);

test('a caller that sleeps sees each thing in the same cycle as one that never does', {
  timeout: runs.numRuns * 1000,
}, () => {
  const property = fc.property(options, script, (settings, steps) => {
    const { packets, events, room } = diary(settings, steps, (link) => link.now + 1);
    const sleeping = (nextVisit) => diary(settings, steps, nextVisit);
    const asking = (interest) => sleeping((link, room) => link.nextWakeAt({ ...interest, room }));
    const released = sleeping((link, room) => Math.min(link.nextEventAt, link.nextWakeAt({ room })));
    expect(released).toEqual({ packets, events, room });
    expect(asking({ packets: true })).toMatchObject({ packets, room });
    expect(asking({ events: true })).toMatchObject({ events, room });
    expect(asking({})).toMatchObject({ room });
  });
  fc.assert(property, { ...runs, examples: [OPEN_PIECE] });
});

function up(settings = {}) {
  const link = new Link(settings);
  link.advance(7000);
  return link;
}

function wakeUps(link, span, nextVisit = () => link.nextEventAt) {
  let count = 0;
  for (const end = link.now + span; link.now < end; count++) link.advanceTo(Math.min(end, nextVisit()));
  return count;
}

test.each(['outage', 'sourceReset', 'sinkReset'])(
  '1 ms of %s costs a few wake-ups besides its events',
  (kind) => {
    const link = up();
    link.takeEvents();
    link.inject({ kind, duration: '1ms' });
    link.send(0, new Uint8Array(100));
    expect(wakeUps(link, 2 * MILLISECOND) - link.takeEvents().length).toBeLessThan(15);
    expect([link.inFrame, link.nextEventAt]).toEqual([true, Infinity]);
  },
);

function blocked(settings) {
  const link = up(settings);
  link.pause(0);
  for (let round = 0; round < 10; round++) {
    while (link.send(0, new Uint8Array(1000)));
    link.advance(20_000);
  }
  return link;
}
const refused = { room: [{ channel: 0, length: 1000 }] };

test.each([
  {},
  { sink: { queueBytes: 1024 } },
  { drain: '50%' },
  { sink: { ports: [{ channels: 0, rate: '1Gbps' }] } },
])('a blocked link sleeps until it is resumed: %j', (settings) => {
  const link = blocked(settings);
  expect([link.nextEventAt, link.nextWakeAt(refused)]).toEqual([Infinity, Infinity]);
  link.resume(0);
  while (!link.canSend(0, 1000)) link.advanceTo(link.nextWakeAt(refused));
  expect(link.nextWakeAt(refused)).toBe(link.now);
});

test('a blocked loopback costs a few wake-ups', () => {
  expect(wakeUps(blocked({ link: { topology: 'loopback' } }), MILLISECOND)).toBeLessThan(5);
});

test('errors that repeat do not wake a caller that asks only for packets', () => {
  const link = up();
  link.inject({ kind: 'errorBurst', bus: 'status', ber: 0.02, duration: '1ms' });
  expect(wakeUps(link, MILLISECOND, () => link.nextWakeAt({ packets: true }))).toBeLessThan(8);
  expect(link.takeEvents().length).toBeGreaterThan(500);
});

test('a restored link gives the same next event time', () => {
  const link = up();
  link.inject({ kind: 'outage', duration: '100us' });
  wakeUps(link, 10_000);
  const [snapshot, expected] = [link.snapshot(), link.nextEventAt];
  link.send(0, new Uint8Array(1));
  link.restore(snapshot);
  expect(link.nextEventAt).toBe(expected);
});

test.each([
  undefined,
  { packet: true },
  { packets: 1 },
  { room: [3] },
  { room: [{ channel: 99, length: 1 }] },
])('nextWakeAt refuses %j', (interest) => expect(() => new Link().nextWakeAt(interest)).toThrow(InputError));

test.each(['data', 'status'])('an outage that the %s bus refuses changes nothing', (bus) => {
  const [link, untouched] = [up(), up()];
  for (const each of [link, untouched])
    for (let count = 0; count < 64; count++)
      each.inject({ kind: 'errorBurst', bus, ber: 1e-9, duration: '1000s' });
  expect(() => link.inject({ kind: 'outage' })).toThrow(/at most 64/);
  for (const each of [link, untouched]) each.advance(5000);
  expect(link.counters()).toEqual(untouched.counters());
});
