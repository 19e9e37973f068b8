// The one place where output files are opened. Writes are synchronous, so a slow reader holds the engine back
// and memory stays constant.

import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { errorCode, fileError } from './file-errors.js';

const BUFFER_BYTES = 256 * 1024;
const PIPE_WAIT_MS = 1;
const PERMISSION_BITS = 0o777;
/** Written through their descriptors: a socket cannot be opened again by name, and a file would be cut. */
const STANDARD_STREAMS = new Map([
  ['-', 1],
  ['/dev/stdout', 1],
  ['/dev/stderr', 2],
]);
const sleeper = new Int32Array(new SharedArrayBuffer(4));

const unfinished = new Set<OutputFile>();
process.once('exit', () => {
  for (const file of unfinished) file.discard();
});

const temporaryIn = (folder: string): string => join(folder, `.spi42-${randomBytes(6).toString('hex')}.part`);

export function isStandardOutput(path: string | undefined): boolean {
  return path === '-' || path === '/dev/stdout';
}

export interface Reservation {
  write(text: string): void;
  release(): void;
}

/** Where a format's writer puts its bytes. It must be done with `data` when it returns. */
export interface ByteSink {
  write(data: Uint8Array | string): void;
}

/**
 * A buffered output file; `-` is standard output, and a name that ends in `.gz` is compressed.
 * The constructor fails if the path cannot be written.
 * A regular file is built under a temporary name, and takes its place only on `close()`.
 */
export class OutputFile implements ByteSink {
  readonly name: string;
  /** It is written as it goes, as a pipe is. */
  readonly isStream: boolean;
  private readonly buffer = Buffer.allocUnsafe(BUFFER_BYTES);
  private readonly isShared: boolean;
  private readonly isGzip: boolean;
  private used = 0;
  private descriptor: number | undefined;
  private scratch: number | undefined;
  private pending: { temporary: string; target: string } | undefined;

  constructor(path: string) {
    this.name = path === '-' ? 'standard output' : path;
    this.isGzip = /\.gz$/i.test(path);
    this.descriptor = STANDARD_STREAMS.get(path);
    this.isShared = this.descriptor !== undefined;
    if (!this.isShared) this.attempt(() => this.open(path));
    this.isStream = this.pending === undefined;
  }

  write(data: Uint8Array | string): void {
    const bytes = typeof data === 'string' ? Buffer.from(data) : data;
    if (this.used + bytes.length > BUFFER_BYTES) this.flush();
    if (bytes.length > BUFFER_BYTES) {
      this.send(bytes);
      return;
    }
    this.buffer.set(bytes, this.used);
    this.used += bytes.length;
  }

  flush(): void {
    this.send(this.buffer.subarray(0, this.used));
    this.used = 0;
  }

  /** Completes the file. Does nothing after `close()` or `discard()`. */
  close(): void {
    if (this.descriptor === undefined) return;
    this.flush();
    this.attempt(() => {
      this.release();
      if (this.pending) fs.renameSync(this.pending.temporary, this.pending.target);
      this.pending = undefined;
    });
    unfinished.delete(this);
  }

  /** Gives the file up, leaving any earlier one as it was. Does nothing after `close()`, so it suits `finally`. */
  discard(): void {
    unfinished.delete(this);
    if (this.pending) fs.rmSync(this.pending.temporary, { force: true });
    this.pending = undefined;
    this.release();
  }

  /** Opens a nameless file for work in progress, on the disk that will hold this one. It is closed with this one. */
  openScratch(): number {
    const folder = this.pending ? dirname(this.pending.target) : tmpdir();
    try {
      const path = temporaryIn(folder);
      this.scratch = fs.openSync(path, 'wx+');
      fs.rmSync(path);
      return this.scratch;
    } catch (error) {
      throw fileError('write', folder, error);
    }
  }

  private open(path: string): void {
    const existing = fs.statSync(path, { throwIfNoEntry: false });
    const isStream = existing ? !existing.isFile() || path.startsWith('/dev/fd/') : /(^|\/)$/.test(path);
    if (isStream) {
      this.descriptor = fs.openSync(path, 'w');
      return;
    }
    // A rename would pass over a read-only file's protection, and replace a symbolic link instead of its target.
    if (existing) fs.accessSync(path, fs.constants.W_OK);
    const target = existing ? fs.realpathSync(path) : path;
    const temporary = temporaryIn(dirname(target));
    this.descriptor = fs.openSync(temporary, 'wx');
    this.pending = { temporary, target };
    unfinished.add(this);
    if (existing) fs.fchmodSync(this.descriptor, existing.mode & PERMISSION_BITS);
  }

  private send(data: Uint8Array): void {
    // A gzip file may be a series of members, so each buffer is packed alone.
    const bytes = this.isGzip && data.length > 0 ? gzipSync(data) : data;
    const descriptor = this.descriptor;
    if (descriptor === undefined) throw new Error(`${this.name} is closed`);
    this.attempt(() => {
      for (let at = 0; at < bytes.length; ) {
        try {
          at += fs.writeSync(descriptor, bytes, at);
        } catch (error) {
          if (errorCode(error) !== 'EAGAIN') throw error;
          Atomics.wait(sleeper, 0, 0, PIPE_WAIT_MS);
        }
      }
    });
  }

  private release(): void {
    if (this.scratch !== undefined) fs.closeSync(this.scratch);
    this.scratch = undefined;
    const descriptor = this.descriptor;
    this.descriptor = undefined;
    if (descriptor !== undefined && !this.isShared) fs.closeSync(descriptor);
  }

  private attempt(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.discard();
      throw fileError('write', this.name, error);
    }
  }
}

/**
 * Fails now if the path cannot be written, which is better known before a long run than after it.
 * With `leavesNoTrace`, only a pipe or a device stays open until the write, so a kill leaves no temporary file.
 */
export function reserveOutput(path: string, leavesNoTrace = false): Reservation {
  const file = new OutputFile(path);
  const isHeld = file.isStream || !leavesNoTrace;
  if (!isHeld) file.discard();
  return {
    write: (text) => {
      const output = isHeld ? file : new OutputFile(path);
      output.write(text);
      output.close();
    },
    release: () => file.discard(),
  };
}

/** Writes a whole file, with the guarantees of `OutputFile`. */
export function writeOutput(path: string, data: Uint8Array | string): void {
  const file = new OutputFile(path);
  file.write(data);
  file.close();
}
