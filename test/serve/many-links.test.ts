import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import {
  advance,
  COUNTERS,
  errorOf,
  le,
  message,
  NEVER,
  replies,
  SNAPSHOT,
  STEP,
  send,
  sized,
  text,
} from './messages.js';

const open = (link, { stream = 0, flags = 0, settings = '' } = {}) =>
  message(5, le(link, 4), le(stream, 4), flags, text(settings));
const close = (link) => message(6, le(link, 4));
const to = (link, ...request) => message(7, le(link, 4), ...request);
const wakeForRoom = (channel, length) => [6, channel, ...le(length, 4)];
const nextEventAt = (reply) => Number(reply.readBigUInt64LE(13));

test('an opened link has its own settings and time, and full replies, byte for byte as documented', async () => {
  const [hello, , queued, arrived, first, closed] = await replies([
    open(9, { settings: '{"channels":8}' }),
    to(9, STEP, advance(7000)),
    to(9, STEP, send(6, 1, [0xab])),
    to(9, STEP, advance(8000)),
    message(SNAPSHOT, 0),
    close(9),
  ]);
  expect([...hello.subarray(4, 21)]).toEqual([0x80, ...le(1, 4), ...le(700e6, 8), ...le(8, 4)]);
  expect([...queued.subarray(21, 31)]).toEqual([1, ...le(1, 4), 6, ...le(64, 4)]);
  const packet = [6, 0, ...le(1, 4), ...le(7000, 8), ...le(7100, 8), ...le(7100, 8), ...sized([0xab])];
  expect(arrived).toEqual(
    message(0x84, le(8000, 8), NEVER, 3, le(0, 4), le(0, 4), le(1, 4), packet, le(0, 4)),
  );
  expect([first, closed]).toEqual([message(0x83, le(0, 8)), message(0x83, le(8000, 8))]);
});

test('a packet leaves a sink port one line time after it has left the Sink', async () => {
  const settings = '{"sink.ports":[{"channels":0,"rate":"1Gbps"}]}';
  const [, reply] = await replies([
    open(1, { settings, flags: 1 }),
    to(1, STEP, send(0, 0, new Array(1000).fill(0)), advance(20_000)),
  ]);
  // 1000 bytes take 8 us at 1 Gb/s, which is 5600 cycles.
  const lineCycles = Number(reply.readBigUInt64LE(56) - reply.readBigUInt64LE(48));
  expect(Math.abs(lineCycles - 5600)).toBeLessThanOrEqual(1);
});

test('links have the same errors only if they have the same stream, and stream 0 is that of link 0', async () => {
  const streams = [0, 7, 7, 8];
  const all = await replies(
    [
      ...streams.map((stream, index) => open(index + 1, { stream })),
      ...[0, 1, 2, 3, 4].map((link) => to(link, STEP, advance(100_000))),
    ],
    { ber: 1e-5 },
  );
  const lastEvents = all.slice(streams.length).map((reply) => reply.subarray(-100).toString('hex'));
  expect(lastEvents.map((events) => lastEvents.indexOf(events))).toEqual([0, 0, 2, 2, 4]);
});

test('a caller that asks only for packets is not told of errors, nor woken for them', async () => {
  const [, , all, packetsOnly] = await replies(
    [open(1), open(2, { flags: 1 }), to(1, STEP, advance(9000)), to(2, STEP, advance(9000))],
    { ber: 1e-4 },
  );
  expect([all.includes('dip4Error'), packetsOnly.includes('dip4Error')]).toEqual([true, false]);
  expect(nextEventAt(packetsOnly)).toBeGreaterThan(nextEventAt(all));
});

test('the next event time is no later than room for a packet that asked, and only in that reply', async () => {
  const data = new Array(100).fill(0);
  const [, , asked, later, hasRoom] = await replies(
    [
      message(STEP, advance(7000)),
      message(STEP, send(1, 0, data)),
      message(STEP, wakeForRoom(1, 100)),
      message(STEP),
      message(STEP, wakeForRoom(2, 100)),
    ],
    { source: { sendQueueBytes: 150 } },
  );
  // The scheduler takes the packet at its next clock edge, long before the Sink can have any of it.
  expect(nextEventAt(asked)).toBeLessThanOrEqual(7004);
  expect(nextEventAt(later)).toBeGreaterThan(7004);
  expect(nextEventAt(hasRoom)).toBe(7000);
});

test.each([
  [open(0), /link 0 is open already/],
  [open(1, { flags: 2 }), /flags: 2/],
  [open(1, { settings: '[1]' }), /JSON object/],
  [open(1, { settings: '{"channels":0}' }), /link.channels/],
  [open(1, { settings: '{"load":"50%"}' }), /load has no effect/],
  [open(1, { settings: '{"link.calendar":"a.coe"}' }), /calendar/],
  [close(1), /link 1 is not open/],
  [to(0, 6, le(0, 4)), /6 is no request/],
  [message(STEP, wakeForRoom(4, 1)), /channel: 4/],
])('bad request %# gets an error, and opens nothing', async (bad, reason) => {
  const errors = (await replies([bad, to(1, COUNTERS)])).map(errorOf);
  expect(errors).toEqual([expect.stringMatching(reason), 'link 1 is not open']);
});

test('the command warns of each flag that it ignores', () => {
  const flags = '--pairs 2 --load 50% --duration 1ms --set expect.maxLoss=0 --size 64 --drain 1Mpps --seed 3';
  const { status, stderr } = spawnSync(process.execPath, [
    'dist/host/cli/main.js',
    'serve',
    ...flags.split(' '),
  ]);
  const ignored = [...stderr.toString().matchAll(/^spi42: warning: serve ignores (.*?):/gm)].map(
    ([, flag]) => flag,
  );
  expect([status, ignored]).toEqual([0, ['--pairs', '--duration', '--load', '--set expect.maxLoss']]);
});
