import { expect, test } from 'vitest';
import { Link } from '../../host/index.js';

test('links beyond the first few add nothing to the memory that makes V8 collect its heap', () => {
  const make = () => Array.from({ length: 100 }, () => new Link());
  const links = [make()];
  const before = process.memoryUsage().external;
  links.push(make());
  expect(process.memoryUsage().external - before).toBeLessThan(10e6);

  // Such a link's memory grows, and is copied, as any other's.
  const [link, other] = links[1];
  const data = (channel) => new Uint8Array(2 ** 18).fill(channel + 1);
  for (let channel = 0; channel < link.channels; channel++) link.send(channel, data(channel));
  other.restore(link.snapshot());
  for (const each of [link, other]) {
    each.advance(3e6);
    const whole = each.receive().filter((packet) => Buffer.compare(packet.data, data(packet.channel)) === 0);
    expect(whole).toHaveLength(link.channels);
  }
});
