import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { TimeOrderedWriter } from '../../host/formats/capture/time-order.js';
import { OutputFile } from '../../host/formats/output-file.js';
import { scratchFolder } from '../tools.js';

const file = scratchFolder();

test('packets that do not fit in memory are sorted whole, and those of one time keep their order', () => {
  const packets = Array.from({ length: 500 }, (_, index) => ({
    data: Buffer.alloc(index % 100 === 0 ? 100_000 : 1 + ((index * 997) % 5000), index),
    seconds: (index * 7) % 3,
    nanoseconds: (index * 31) % 50,
    originalLength: 100_000 + index,
    pair: index % 2 === 0 ? index : undefined,
    comment: [undefined, 'abort', 'corrupt'][index % 3],
  }));
  const described = (packet) => ({ ...packet, data: Buffer.from(packet.data).toString('latin1') });
  const written = [];
  const output = new OutputFile(file('out'));
  const writer = new TimeOrderedWriter(
    { write: (packet) => written.push(described(packet)), finish() {} },
    output,
    0,
  );
  for (const packet of packets) writer.write(packet);
  writer.finish();
  output.discard();
  expect(written).toEqual(
    packets.toSorted((a, b) => a.seconds - b.seconds || a.nanoseconds - b.nanoseconds).map(described),
  );
  expect(readdirSync(file())).toEqual([]);
});
