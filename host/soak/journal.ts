// A file of records, one a line: a checksum, a space and JSON. It is appended to, or replaced whole.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { dirname } from 'node:path';
import { createInterface } from 'node:readline';
import { fileError } from '../formats/file-errors.js';

const CHECKSUM_DIGITS = 16;
/** A kill loses nothing that was appended. This bounds what a power cut can. */
const SYNC_MS = 1000;

function checksum(json: string): string {
  return createHash('sha256').update(json).digest('hex').slice(0, CHECKSUM_DIGITS);
}

function lineOf(record: unknown): string {
  const json = JSON.stringify(record);
  return `${checksum(json)} ${json}\n`;
}

function withFile(path: string, flags: string, use: (descriptor: number) => void): void {
  const descriptor = fs.openSync(path, flags);
  try {
    use(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

export class Journal {
  bytes: number;
  /** After reading: every byte belongs to a sound line, so another can follow. */
  isSound = true;
  private syncedAt = 0;

  constructor(readonly path: string) {
    this.bytes = fs.statSync(path, { throwIfNoEntry: false })?.size ?? 0;
  }

  /** Gives undefined for each line that is torn or damaged. */
  async *read(): AsyncGenerator<unknown> {
    if (this.bytes === 0) return;
    const input = fs.createReadStream(this.path);
    let soundBytes = 0;
    try {
      for await (const line of createInterface({ input, crlfDelay: Infinity })) {
        const json = line.slice(CHECKSUM_DIGITS + 1);
        const isSound = line.startsWith(`${checksum(json)} `);
        if (isSound) soundBytes += Buffer.byteLength(line) + 1;
        yield isSound ? JSON.parse(json) : undefined;
      }
    } catch (error) {
      throw fileError('read', this.path, error);
    } finally {
      input.destroy();
    }
    this.isSound = soundBytes === this.bytes;
  }

  append(record: unknown): void {
    const line = lineOf(record);
    try {
      withFile(this.path, 'a', (descriptor) => {
        fs.writeFileSync(descriptor, line);
        if (performance.now() - this.syncedAt < SYNC_MS) return;
        fs.fdatasyncSync(descriptor);
        this.syncedAt = performance.now();
      });
    } catch (error) {
      throw fileError('write', this.path, error);
    }
    this.bytes += Buffer.byteLength(line);
  }

  /** Whenever it is cut short, the file is either the old one or the new. */
  replace(records: readonly unknown[]): void {
    const text = records.map(lineOf).join('');
    const temporary = `${this.path}.new`;
    try {
      withFile(temporary, 'w', (descriptor) => {
        fs.writeFileSync(descriptor, text);
        fs.fsyncSync(descriptor);
      });
      fs.renameSync(temporary, this.path);
      // Windows cannot open a folder.
      if (process.platform !== 'win32') withFile(dirname(this.path), 'r', fs.fsyncSync);
    } catch (error) {
      fs.rmSync(temporary, { force: true });
      throw fileError('write', this.path, error);
    }
    this.bytes = Buffer.byteLength(text);
  }
}
