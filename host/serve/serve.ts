import type { Scenario } from '../scenario/index.js';
import { LENGTH_BYTES, MAX_MESSAGE_BYTES } from './protocol.js';
import { errorReply, Session } from './session.js';

/**
 * Turns a client's bytes into replies: a greeting, then one for each request. It ends with the input.
 * A reply is good until the next is asked for, and a chunk of input need last no longer than that.
 */
export async function* serve(
  scenario: Scenario,
  input: AsyncIterable<Buffer> | Iterable<Buffer>,
): AsyncGenerator<Buffer> {
  const session = new Session(scenario);
  let chunks: Buffer[] = [];
  let held = 0;
  let needed = LENGTH_BYTES;
  /** What is left of an oversized message. */
  let skipping = 0;
  yield session.hello();
  for await (const chunk of input) {
    held += chunk.length;
    if (skipping === 0 && held < needed) {
      chunks.push(Buffer.from(chunk));
      continue;
    }
    let rest = chunks.length === 0 ? chunk : Buffer.concat([...chunks, chunk]);
    for (;;) {
      const skipped = Math.min(skipping, rest.length);
      skipping -= skipped;
      rest = rest.subarray(skipped);
      const length = rest.length < LENGTH_BYTES ? 0 : rest.readUInt32LE();
      needed = LENGTH_BYTES + length;
      if (length > MAX_MESSAGE_BYTES) {
        yield errorReply(`a message of ${length} bytes is too long; allowed: up to ${MAX_MESSAGE_BYTES}`);
        skipping = needed;
      } else if (rest.length < needed) break;
      else {
        yield session.answer(rest.subarray(LENGTH_BYTES, needed));
        rest = rest.subarray(needed);
      }
    }
    chunks = rest.length > 0 ? [Buffer.from(rest)] : [];
    held = rest.length;
  }
  if (held > 0) yield errorReply('the input ends inside a message');
}
