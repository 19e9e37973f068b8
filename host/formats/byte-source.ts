// The one place where input files are opened.

import { readSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { setImmediate } from 'node:timers/promises';
import { InputError } from '../errors.js';
import { fileError } from './file-errors.js';
import { gunzip, isGzip } from './gunzip.js';

/** Small enough to be still in the processor's cache when it is parsed. */
const CHUNK_BYTES = 2 ** 18;
/** A regular file is read on this thread, which is faster. After this many reads, signals get their turn. */
const READS_A_TURN = 32;
const MAGIC_BYTES = 4;
/** Packers that are recognised only to be refused by name, keyed by their first bytes. */
const OTHER_PACKERS = {
  zstd: '28b52ffd',
  xz: 'fd377a58',
  lz4: '04224d18',
  zip: '504b0304',
  bzip2: '425a6839',
};

export function isStandardInput(path: string): boolean {
  return path === '-' || path === '/dev/stdin';
}

/** What messages call the input at `path`. */
export function inputName(path: string): string {
  return isStandardInput(path) ? 'standard input' : path;
}

export interface ByteOptions {
  /** Called with the bytes taken from the file so far, before any gzip expansion. */
  onProgress?: (bytesRead: number) => void;
  /** May give the place for the next chunk, which saves the caller a copy. A chunk can still come from elsewhere. */
  into?: () => Uint8Array | undefined;
}

/**
 * Streams a file, or standard input for `-`, and expands it if it is gzip data.
 * A chunk is valid only until the next is asked for: its memory is reused.
 */
export async function* readBytes(path: string, options: ByteOptions = {}): AsyncGenerator<Uint8Array> {
  const name = inputName(path);
  let isPlain = false;
  const into = (): Uint8Array | undefined => (isPlain ? options.into?.() : undefined);
  const [head, chunks] = await peekBytes(storedChunks(path, { ...options, into }), MAGIC_BYTES);
  try {
    const magic = Buffer.from(head.subarray(0, MAGIC_BYTES)).toString('hex');
    const packer = Object.entries(OTHER_PACKERS).find(([, start]) => start === magic)?.[0];
    if (packer) throw new InputError(`${name}: packed with ${packer}; unpack it first, or use gzip`);
    isPlain = !isGzip(head);
    yield* isPlain ? chunks : gunzip(chunks, name);
  } finally {
    await chunks.return?.();
  }
}

/** Gives at least the first `count` bytes, if there are so many, and the whole stream from its start. */
export async function peekBytes(
  chunks: AsyncIterator<Uint8Array>,
  count: number,
): Promise<[head: Uint8Array, chunks: AsyncIterableIterator<Uint8Array>]> {
  let head = new Uint8Array(0);
  while (head.length < count) {
    const next = await chunks.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  return [head, prepend([head], chunks)];
}

/** Puts items back before a stream. Unlike a generator, it closes the stream even if it was never read. */
export function prepend<T>(items: T[], rest: AsyncIterator<T>): AsyncIterableIterator<T> {
  const iterator: AsyncIterableIterator<T> = {
    next: async () => (items.length > 0 ? { done: false, value: items.shift() as T } : rest.next()),
    return: async () => (await rest.return?.()) ?? { done: true, value: undefined },
    [Symbol.asyncIterator]: () => iterator,
  };
  return iterator;
}

async function* storedChunks(path: string, { onProgress, into }: ByteOptions): AsyncGenerator<Uint8Array> {
  const chunks: AsyncIterable<Uint8Array> = isStandardInput(path) ? process.stdin : fileChunks(path, into);
  let total = 0;
  try {
    for await (const chunk of chunks) {
      total += chunk.length;
      onProgress?.(total);
      yield chunk;
    }
  } catch (error) {
    throw fileError('read', inputName(path), error);
  }
}

async function* fileChunks(path: string, into: ByteOptions['into']): AsyncGenerator<Uint8Array> {
  const file: FileHandle = await open(path, 'r');
  try {
    const own = Buffer.allocUnsafe(CHUNK_BYTES);
    const isRegular = (await file.stat()).isFile();
    for (let reads = 1; ; reads++) {
      const buffer = into?.()?.subarray(0, CHUNK_BYTES) ?? own;
      if (reads % READS_A_TURN === 0) await setImmediate();
      const bytesRead = isRegular
        ? readSync(file.fd, buffer)
        : (await file.read(buffer, 0, buffer.length, null)).bytesRead;
      if (bytesRead === 0) return;
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    await file.close();
  }
}
