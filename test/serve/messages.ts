// Messages built byte by byte from docs/serve.md, without the product's own writer.
import { parseScenario } from '../../host/scenario/index.js';
import { serve } from '../../host/serve/serve.js';

export const le = (value, bytes) =>
  Array.from({ length: bytes }, (_, index) => Math.floor(value / 256 ** index) % 256);
export const sized = (bytes) => [...le(bytes.length, 4), ...bytes];
export const message = (...parts) => Buffer.from(sized(parts.flat()));
export const advance = (cycle) => [1, ...le(cycle, 8)];
export const send = (channel, tag, data) => [2, channel, ...le(tag, 4), ...sized(data)];
export const text = (string) => sized([...Buffer.from(string)]);
export const NEVER = new Array(8).fill(0xff);
export const [STEP, COUNTERS, SNAPSHOT, RESTORE] = [1, 2, 3, 4];

export async function replies(chunks, options = {}) {
  const all = [];
  for await (const reply of serve(parseScenario({ channels: 4, dataMaxT: 0, ...options }), chunks))
    all.push(Buffer.from(reply));
  return all.slice(1);
}
export const errorOf = (reply) => (reply[4] === 0xff ? reply.subarray(9).toString() : null);
