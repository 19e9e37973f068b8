import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runOptions } from '../laws/cases.js';
import {
  advance,
  COUNTERS,
  errorOf,
  le,
  message,
  NEVER,
  RESTORE,
  replies,
  SNAPSHOT,
  STEP,
  send,
  sized,
  text,
} from './messages.js';

test('the command greets, steps and ends with its input, byte for byte as documented', () => {
  const input = Buffer.concat([
    message(STEP, advance(7000)),
    message(STEP, send(2, 9, [0xab]), advance(8000)),
  ]);
  const { status, stdout } = spawnSync(
    process.execPath,
    ['dist/host/cli/main.js', 'serve', '--channels', '4', '--data-max-t', '0'],
    { input },
  );
  const hello = message(
    0x80,
    le(1, 4),
    le(700e6, 8),
    le(4, 4),
    le(100, 4),
    le(131072, 4),
    le(262144, 4),
    le(2 ** 24, 4),
  );
  const packet = [2, 0, ...le(9, 4), ...le(7000, 8), ...le(7100, 8), ...sized([0xab])];
  const last = message(0x81, le(8000, 8), NEVER, le(0, 4), le(1, 4), packet, le(0, 4));
  expect([status, stdout.subarray(0, hello.length), stdout.subarray(-last.length)]).toEqual([0, hello, last]);
  expect(stdout.includes(Buffer.from([...le(60, 8), ...text('sinkInFrame')]))).toBe(true);
});

test('refused sends are listed, a paused channel waits, and faults and snapshots work', async () => {
  const big = new Array(100).fill(7);
  const [refusing, , resumed, restored, counters] = await replies(
    [
      message(
        STEP,
        [3, 1],
        [5, ...text('{"kind":"abort"}')],
        send(1, 1, big),
        send(1, 2, big),
        advance(5000),
      ),
      message(SNAPSHOT, 7),
      message(STEP, [4, 1], advance(6000)),
      message(RESTORE, 7),
      message(COUNTERS),
    ],
    { source: { sendQueueBytes: 150 } },
  );
  expect([...refusing.subarray(21, 33)]).toEqual([...le(1, 4), ...le(1, 4), ...le(0, 4)]);
  expect([...resumed.subarray(25, 35)]).toEqual([...le(1, 4), 1, 1, ...le(1, 4)]);
  expect(restored).toEqual(message(0x83, le(5000, 8)));
  expect(JSON.parse(counters.subarray(9).toString()).channels[1]).toMatchObject({
    packetsSent: 1,
    packetsFlagged: 1,
  });
});

test.each([
  [message(), /ends inside a field/],
  [message(9), /9 is no request/],
  [message(STEP, advance(50), [7]), /7 is no operation/],
  [message(STEP, advance(50), advance(40)), /cycle: 40/],
  [message(STEP, advance(50), send(4, 0, [1])), /channel: 4/],
  [message(STEP, [5, ...text('{')]), /JSON/],
  [message(RESTORE, 1), /no snapshot/],
  [Buffer.concat([Buffer.from(le(2 ** 24 + 1, 4)), Buffer.alloc(2 ** 24 + 1)]), /too long/],
])('bad message %# gets an error, and changes nothing', async (bad, reason) => {
  const [error, next] = await replies([bad.subarray(0, 3), bad.subarray(3), message(SNAPSHOT, 0)]);
  expect([errorOf(error), next]).toEqual([expect.stringMatching(reason), message(0x83, le(0, 8))]);
});

test('any damage to a conversation gives replies, however it is cut into chunks', async () => {
  const good = Buffer.concat([
    message(STEP, send(1, 2, [1, 2, 3]), [3, 2], advance(900)),
    message(COUNTERS),
    message(SNAPSHOT, 0),
  ]);
  const place = fc.nat(good.length - 1);
  const property = fc.asyncProperty(place, fc.nat(255), place, async (at, value, cut) => {
    const damaged = Buffer.from(good).fill(value, at, at + 1);
    const whole = await replies([damaged]);
    expect(whole.length).toBeGreaterThan(0);
    expect(await replies([damaged.subarray(0, cut), damaged.subarray(cut)])).toEqual(whole);
  });
  await fc.assert(property, runOptions(60));
});

test('a step longer than one batch numbers its refused sends from its start, and delivers the others', async () => {
  const sends = Array.from({ length: 2100 }, (_, index) =>
    send(index === 2099 ? 1 : 0, index, [index % 256]),
  );
  const [reply] = await replies([message(STEP, ...sends, advance(100_000))]);
  // A queue of 128 KiB takes 2048 packets that count as 64 bytes.
  const refused = Array.from({ length: 51 }, (_, index) => le(2048 + index, 4));
  expect([...reply.subarray(21, 29 + 51 * 4)]).toEqual([...le(51, 4), ...refused.flat(), ...le(2049, 4)]);
});
