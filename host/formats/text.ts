// The one place where bytes become text. Readers see no byte-order mark, and only "\n" as a line end.

import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { InputError } from '../errors.js';
import { inputName, peekBytes, readBytes } from './byte-source.js';
import { fileError, lineError } from './file-errors.js';

export const MAX_TEXT_BYTES = 4 * 2 ** 20;
export const MAX_LINE_CHARACTERS = 4 * 2 ** 20;
const ENCODING_SAMPLE_BYTES = 64;
/** Small batches of lines die young, which keeps the heap small. */
const BATCH_BYTES = 64 * 1024;
const LINE_END = /\r\n?/g;

/** Consecutive lines, without their ends. */
export interface LineBatch {
  /** The number of `lines[0]` in the file, from 1. */
  firstLine: number;
  lines: string[];
}

/** Reads a whole text file, or standard input for `-`. `maxBytes` applies after any gzip expansion. */
export async function readText(path: string, maxBytes: number = MAX_TEXT_BYTES): Promise<string> {
  const name = inputName(path);
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of readBytes(path)) {
    size += chunk.length;
    requireSize(size, maxBytes, name);
    parts.push(Buffer.from(chunk));
  }
  return decodeText(Buffer.concat(parts), name);
}

/** As `readText`, for a caller that cannot wait. It reads only plain files. */
export function readTextSync(path: string): string {
  try {
    const status = statSync(path);
    if (!status.isFile()) throw new InputError(`${path}: is not a plain file`);
    requireSize(status.size, MAX_TEXT_BYTES, path);
    return decodeText(readFileSync(path), path);
  } catch (error) {
    throw fileError('read', path, error);
  }
}

function requireSize(size: number, maxBytes: number, name: string): void {
  if (size > maxBytes) throw new InputError(`${name}: too large; the limit is ${maxBytes} bytes`);
}

function decodeText(bytes: Uint8Array, name: string): string {
  const encoding = detectEncoding(bytes);
  const isLegacy = encoding === 'utf-8' && !isUtf8(bytes);
  const decoder = new TextDecoder(isLegacy ? 'windows-1252' : encoding);
  // In one call, some releases of Node read windows-1252 as Latin-1, which has no quotes or dashes.
  const text = decoder.decode(bytes, { stream: true }) + decoder.decode();
  requireText(text, name);
  // Text copied from a web page has no-break spaces, which look like any other.
  return unifyLineEnds(text).replaceAll('\u00a0', ' ');
}

/** Streams text of any size as batches of lines. `name` is what messages call it. */
export async function* linesOf(bytes: AsyncIterator<Uint8Array>, name: string): AsyncGenerator<LineBatch> {
  let firstLine = 1;
  let unfinished = '';
  for await (const piece of textPieces(bytes)) {
    requireText(piece, name);
    const lines = piece.split('\n');
    lines[0] = unfinished + lines[0];
    if (lines[0].length > MAX_LINE_CHARACTERS) {
      throw lineError(name, firstLine, `the line is longer than ${MAX_LINE_CHARACTERS} characters`);
    }
    unfinished = lines.pop() ?? '';
    const count = lines.length;
    if (count > 0) yield { firstLine, lines };
    firstLine += count;
  }
  if (unfinished !== '') yield { firstLine, lines: [unfinished] };
}

async function* textPieces(bytes: AsyncIterator<Uint8Array>): AsyncGenerator<string> {
  const [head, chunks] = await peekBytes(bytes, ENCODING_SAMPLE_BYTES);
  const decoder = new TextDecoder(detectEncoding(head));
  // A carriage return at the end of a piece waits for the line feed that may follow.
  let held = '';
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += BATCH_BYTES) {
      const text = held + decoder.decode(chunk.subarray(at, at + BATCH_BYTES), { stream: true });
      held = text.endsWith('\r') ? '\r' : '';
      yield unifyLineEnds(held ? text.slice(0, -1) : text);
    }
  }
  yield unifyLineEnds(held + decoder.decode());
}

function unifyLineEnds(text: string): string {
  return text.includes('\r') ? text.replace(LINE_END, '\n') : text;
}

/** Without a mark, UTF-16 shows by the zero halves of its ASCII characters. */
function detectEncoding(head: Uint8Array): string {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  const sample = head.subarray(0, ENCODING_SAMPLE_BYTES);
  const zeros = (parity: number): number => sample.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.abs(even - odd) * 8 <= sample.length) return 'utf-8';
  return odd > even ? 'utf-16le' : 'utf-16be';
}

function requireText(text: string, name: string): void {
  if (text.includes('\0')) throw new InputError(`${name}: holds binary data; expected UTF-8 or UTF-16 text`);
}
