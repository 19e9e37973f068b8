// A client may wait for each reply, so these use blocking calls, which are far quicker than a turn of the event loop.
// They fall back on Node's streams when a descriptor does not block, and leave it to those to report errors.
import { readSync, writeSync } from 'node:fs';

const [STDIN, STDOUT] = [0, 1];
const READ_BYTES = 2 ** 18;

/** Each chunk is good until the next is asked for. */
export async function* readInput(): AsyncGenerator<Buffer> {
  const buffer = Buffer.allocUnsafe(READ_BYTES);
  for (;;) {
    let count: number;
    try {
      count = readSync(STDIN, buffer);
    } catch {
      return yield* process.stdin;
    }
    if (count === 0) return;
    yield buffer.subarray(0, count);
  }
}

export async function writeOutput(bytes: Buffer): Promise<void> {
  let written = 0;
  try {
    written = writeSync(STDOUT, bytes);
  } catch {
    // The stream takes all of it.
  }
  if (written < bytes.length)
    await new Promise((done) => process.stdout.write(bytes.subarray(written), done));
}
