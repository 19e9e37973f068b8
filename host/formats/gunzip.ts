import { createGunzip } from 'node:zlib';
import { InputError } from '../errors.js';
import { errorCode } from './file-errors.js';

/** Gzip data may expand freely up to this size, and beyond it by at most `MAX_GZIP_RATIO`. */
export const FREE_GZIP_BYTES = 256 * 2 ** 20;
export const MAX_GZIP_RATIO = 500;
/** Deflate expands at most 1032-fold, so a step of this size bounds the output held at once. */
const STEP_BYTES = 32 * 1024;
const OUTPUT_CHUNK_BYTES = 128 * 1024;

/** Gzip data that stops early. Everything before the cut has been yielded. */
export class TruncatedGzipError extends InputError {}

export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/** Expands step by step. A piped stream would drop its buffered output when the input is cut off. */
export async function* gunzip(chunks: AsyncIterable<Uint8Array>, name: string): AsyncGenerator<Uint8Array> {
  const stream = createGunzip({ chunkSize: OUTPUT_CHUNK_BYTES });
  const output: Uint8Array[] = [];
  let packed = 0;
  let expanded = 0;
  let failure: Error | undefined;
  let wake = (): void => {};
  stream.on('data', (chunk: Uint8Array) => {
    output.push(chunk);
    expanded += chunk.length;
  });
  stream.on('error', (error) => {
    failure = error;
    wake();
  });
  stream.on('end', () => wake());
  const stopped = (): boolean => failure !== undefined || stream.readableEnded;
  const step = (input?: Uint8Array): Promise<void> =>
    new Promise((resolve) => {
      wake = resolve;
      if (stopped()) resolve();
      else if (input) stream.write(input, () => resolve());
      else stream.end();
    });

  try {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length && !stopped(); at += STEP_BYTES) {
        const input = chunk.subarray(at, at + STEP_BYTES);
        packed += input.length;
        await step(input);
        if (expanded > Math.max(FREE_GZIP_BYTES, packed * MAX_GZIP_RATIO)) {
          throw new InputError(
            `${name}: the gzip data expands more than ${MAX_GZIP_RATIO}-fold; if that is intended, unpack it first`,
          );
        }
        yield* output.splice(0);
      }
      if (stopped()) break;
    }
    await step();
    yield* output.splice(0);
  } finally {
    stream.destroy();
  }
  if (errorCode(failure) === 'Z_BUF_ERROR') throw new TruncatedGzipError(`${name}: the gzip data is cut off`);
  if (failure) throw new InputError(`${name}: the gzip data is damaged (${failure.message})`);
}
