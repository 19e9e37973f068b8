import fc from 'fast-check';
import { expect, test } from 'vitest';
import { flagNames, InputError, Link, PacketBatch } from '../../host/index.js';
import { runOptions } from '../laws/cases.js';
import { between, record } from '../laws/settings.js';

const data = (length, first = 0) => Uint8Array.from({ length }, (_, index) => first + index);
function up(options = {}) {
  const link = new Link(options);
  link.advance(7000);
  link.takeEvents();
  return link;
}

test('a link comes up by itself, and gives each packet with its times and tag', () => {
  const link = new Link({ channels: 4, width: 128 });
  expect(link.send(2, data(300), 7)).toBe(true);
  link.advance(10_000);
  expect(link.takeEvents().map(({ type }) => type)).toEqual(['sinkInFrame', 'sourceInFrame']);
  expect(link.receive()).toEqual([
    {
      channel: 2,
      data: data(300),
      flags: [],
      sentAt: 0,
      receivedAt: expect.any(Number),
      leftAt: expect.any(Number),
      tag: 7,
    },
  ]);
  expect([link.now, link.receive(), link.nextEventAt, link.isEmpty]).toEqual([10_000, [], Infinity, true]);
});

test('the shortest packet takes exactly the least latency', () => {
  const link = up({ dataMaxT: 0 });
  link.send(0, data(1));
  link.advance(link.minLatency);
  expect(link.waiting).toBe(0);
  link.advance(1);
  expect([link.minLatency, link.receive()[0].receivedAt]).toEqual([32 + 2 + 66, 7100]);
});

const options = record({
  channels: between(1, 6),
  width: fc.constantFrom(64, 128),
  dataMaxT: fc.constantFrom(0, 300, 4000),
  drain: fc.constantFrom('unlimited', '30%'),
  link: record({ topology: fc.constantFrom('pair', 'pair', 'loopback') }),
  sink: record({
    readMode: fc.constantFrom('fullBurst', 'partialBurst'),
    afThresAssert: fc.constantFrom(128, 480),
  }),
});
const action = fc.oneof(
  {
    weight: 6,
    arbitrary: record({ send: between(0, 5), length: fc.oneof(between(1, 40), between(1, 3000)) }),
  },
  { weight: 4, arbitrary: record({ wait: fc.oneof(between(1, 300), between(1, 30_000)) }) },
  record({ pause: between(0, 5), paused: fc.boolean() }),
  record({
    fault: fc.constantFrom(
      'bitError',
      'errorBurst',
      'outage',
      'dip4',
      'dip2',
      'abort',
      'sourceReset',
      'sinkReset',
      'reservedWord',
    ),
  }),
);
const script = fc.array(action, { minLength: 3, maxLength: 30, size: 'max' });

function play(link, actions, advanceTo = (cycle) => link.advanceTo(cycle)) {
  for (const step of [...actions, { wait: 20_000 }]) {
    if ('send' in step) link.send(step.send % link.channels, data(step.length, step.send));
    else if ('wait' in step) advanceTo(link.now + step.wait);
    else if ('pause' in step) link[step.paused ? 'pause' : 'resume'](step.pause % link.channels);
    else link.inject({ kind: step.fault });
  }
}
const outputOf = (link) => ({
  packets: link.receive(),
  events: link.takeEvents(),
  counters: link.counters(),
});

test('nothing is seen before the next event time, nothing beats the least latency, and skipping idle time changes nothing', () => {
  const property = fc.property(options, script, (settings, actions) => {
    const [jumping, stepping] = [new Link(settings), new Link(settings)];
    const seen = { packets: [], events: [] };
    const collect = () => {
      const { packets, events } = { packets: stepping.receive(), events: stepping.takeEvents() };
      seen.packets.push(...packets);
      seen.events.push(...events);
      return packets.length + events.length;
    };
    play(jumping, actions);
    play(stepping, actions, (end) => {
      for (collect(); stepping.now < end; collect()) {
        const quietUntil = Math.min(stepping.nextEventAt - 1, end);
        while (stepping.now < quietUntil) stepping.advanceTo(Math.min(stepping.now + 250, quietUntil));
        if (collect() > 0) throw new Error(`something was seen by cycle ${stepping.now}`);
        stepping.advanceTo(Math.min(stepping.now + 1, end));
      }
    });
    const whole = outputOf(jumping);
    expect(JSON.stringify({ ...seen, counters: stepping.counters() })).toBe(JSON.stringify(whole));
    for (const { sentAt, receivedAt } of whole.packets)
      if (sentAt >= 0) expect(receivedAt - sentAt).toBeGreaterThanOrEqual(jumping.minLatency);
  });
  fc.assert(property, runOptions(40));
});

test('a snapshot replays exactly, in the same link and in another', () => {
  const property = fc.property(options, script, script, (settings, before, after) => {
    const link = new Link(settings);
    play(link, before);
    link.send(0, data(2000));
    link.advance(200);
    const snapshot = link.snapshot();
    const outputs = [link, link, new Link(settings)].map((each, index) => {
      if (index > 0) each.restore(snapshot);
      play(each, after);
      return JSON.stringify(outputOf(each));
    });
    expect(new Set(outputs).size).toBe(1);
  });
  fc.assert(property, runOptions(15));
});

test('a month of idle time passes at once, with its training counted', () => {
  const link = up({ drain: '50%' });
  link.advanceTo(700e6 * 86400 * 30);
  link.send(3, data(64));
  link.advance(1000);
  expect(link.receive()).toHaveLength(1);
  expect(link.counters().trainingCycles / link.now).toBeCloseTo(61 / 4061, 9);
});

test('a paused channel pushes back to send, spares the others, and loses nothing', () => {
  const link = up({ channels: 2 });
  link.pause(0);
  let sent = 0;
  for (let round = 0; round < 50; round++) {
    while (link.send(0, data(1000, sent), sent)) sent++;
    link.advance(5000);
  }
  link.send(1, data(10));
  link.advance(5000);
  expect([link.canSend(0, 1000), link.receive().map(({ channel }) => channel)]).toEqual([false, [1]]);
  expect(sent).toBeLessThan((link.sendQueueBytes + 16384) / 1000 + 1);
  link.resume(0);
  link.advance(100_000);
  expect(link.receive().map(({ tag, data: bytes }) => [tag, bytes[0]])).toEqual(
    Array.from({ length: sent }, (_, tag) => [tag, tag % 256]),
  );
});

test('send refuses while 64 MiB wait to be received', () => {
  const link = up({ channels: 1 });
  let sent = 0;
  for (const packet = new Uint8Array(2 ** 18); link.send(0, packet); sent++) link.advance(140_000);
  expect([sent, link.receive(1).length, link.canSend(0, 1)]).toEqual([256, 1, true]);
});

test('batches carry packets both ways, and stop where a queue or the batch is full', () => {
  const link = up({ channels: 2, source: { sendQueueBytes: 256 } });
  const [out, back] = [new PacketBatch(8, 1000), new PacketBatch(3, 1000)];
  for (let tag = 0; tag < 8; tag++) out.add(1, data(61 + (tag % 3), tag), tag);
  expect([out.add(0, data(1)), link.sendBatch(out)]).toEqual([false, 4]);
  link.advance(1000);
  link.inject({ kind: 'abort' });
  expect(link.sendBatch(out, 4)).toBe(8);
  link.advance(1000);
  const received = [];
  while (link.receiveBatch(back) > 0) {
    for (let index = 0; index < back.count; index++)
      received.push([back.tags[index], back.data(index).slice(), flagNames(back.flags[index])]);
  }
  expect(received).toEqual(
    Array.from({ length: 8 }, (_, tag) => [tag, out.data(tag), tag === 4 ? ['abort'] : []]),
  );
});

test('cycles and picoseconds convert exactly', () => {
  const link = new Link();
  expect([7, 1, 700e6 * 1e6].map((cycle) => link.toPicoseconds(cycle))).toEqual([10_000n, 1429n, 10n ** 18n]);
  expect([1428, 1429, 10n ** 18n - 1n].map((time) => link.toCycles(time))).toEqual([0, 1, 700e12 - 1]);
});

test.each([
  [(link) => link.send(16, data(1)), /channel: 16/],
  [(link) => link.send(0, data(0)), /length: 0/],
  [(link) => link.send(0, 'text'), /Uint8Array/],
  [(link) => link.advance(-1), /cycles: -1/],
  [(link) => link.advance(Number.NaN), /cycles: NaN/],
  [(link) => link.advanceTo(5), /cycle: 5/],
  [(link) => link.pause(1.5), /channel: 1.5/],
  [(link) => link.inject({ kind: 'meteor' }), /meteor/],
  [(link) => link.inject({ kind: 'dip4', at: 5 }), /takes no `at`/],
  [(link) => link.restore(new Link({ channels: 2 }).snapshot()), /other options/],
  [(link) => link.sendBatch(Object.assign(new PacketBatch(2), { count: 2 })), /length: 0/],
  [() => new Link({ channels: 300 }), /channels/],
])('misuse %# throws an InputError, and the link goes on', (misuse, message) => {
  const link = up();
  expect(() => misuse(link)).toThrow(InputError);
  expect(() => misuse(link)).toThrow(message);
  link.send(1, data(5));
  link.advance(500);
  expect(link.receive()).toMatchObject([{ channel: 1, data: data(5) }]);
});

test('three hundred links are independent', () => {
  const links = Array.from({ length: 300 }, () => new Link({ channels: 1 }));
  for (const [index, link] of links.entries()) link.send(0, data(1 + index));
  for (const link of links) link.advance(1000);
  expect(links.map((link) => link.receive()[0].data.length)).toEqual(links.map((_, index) => 1 + index));
});
