import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PacketBatch } from '../../host/api/batch.js';
import { Link } from '../../host/api/link.js';
import { runOptions } from '../laws/cases.js';

const OPTIONS = {
  channels: 3,
  source: { sendQueueBytes: 40_000 },
  sink: { ports: [{ channels: 2, rate: '2Gbps', highWatermark: '20KiB' }] },
  faults: { ber: 1e-5, events: [{ kind: 'outage', every: '20us' }] },
};

test('playBatch does what advanceTo and send would do for each packet', () => {
  const packet = fc.record({
    gap: fc.nat(300),
    channel: fc.nat(2),
    length: fc.oneof({ weight: 20, arbitrary: fc.integer({ min: 1, max: 600 }) }, fc.constant(20_000)),
  });
  const property = fc.property(fc.array(packet, { maxLength: 300, size: 'max' }), (packets) => {
    const [played, stepped, batch] = [new Link(OPTIONS), new Link(OPTIONS), new PacketBatch(300, 2 ** 23)];
    let [time, firstRefused] = [0, packets.length];
    for (const [index, { gap, channel, length }] of packets.entries()) {
      time += gap;
      batch.add(channel, new Uint8Array(length).fill(index), index);
      batch.sentAt[index] = time;
      if (index > firstRefused) continue;
      stepped.advanceTo(time);
      if (!stepped.send(channel, batch.data(index), index)) firstRefused = index;
    }
    expect(played.playBatch(batch)).toBe(firstRefused);
    const seen = (link) => [
      link.now,
      link.receive().map(({ data, ...rest }) => [rest, Buffer.from(data).toString('latin1')]),
      link.takeEvents(),
      link.counters(),
    ];
    expect(seen(played)).toEqual(seen(stepped));
  });
  fc.assert(property, runOptions(20));
});

test('playBatch sends nothing if a time goes back', () => {
  const [link, batch] = [new Link(), new PacketBatch()];
  for (const channel of [0, 1]) batch.add(channel, new Uint8Array(1));
  batch.sentAt.set([50, 40]);
  expect(() => link.playBatch(batch)).toThrow(/sentAt: 40/);
  expect([link.now, link.queuedBytes(0)]).toEqual([0, 0]);
});
