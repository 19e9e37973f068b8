import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { LinkStream } from '../../host/node.js';

test('packets flow through in order, and a reader that waits holds the writer back', async () => {
  let made = 0;
  function* packets() {
    for (; made < 2000; made++) yield { channel: 1, data: new Uint8Array(1500).fill(made), tag: made };
  }
  const stream = Readable.from(packets()).pipe(new LinkStream({ channels: 2 }));
  for (let turn = 0; turn < 50; turn++) await setImmediate();
  expect(made).toBeLessThan(200);
  const received = await stream.map(({ tag, data }) => data[1499] === tag % 256 && tag).toArray();
  expect(received).toEqual(Array.from({ length: 2000 }, (_, tag) => tag));
});

test('a bad packet fails the stream', async () => {
  const stream = new LinkStream({ channels: 2 }).end({ channel: 2, data: new Uint8Array(1) });
  await expect(stream.toArray()).rejects.toThrow(/channel: 2/);
});
