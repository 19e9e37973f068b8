// The wire format of `spi42 serve`; docs/serve.md describes it. Numbers are little-endian.
import { InputError } from '../errors.js';

export const PROTOCOL_VERSION = 1;
export const MAX_MESSAGE_BYTES = 2 ** 24;
export const LENGTH_BYTES = 4;

export const Request = { step: 1, counters: 2, snapshot: 3, restore: 4 } as const;
export const Reply = { hello: 0x80, step: 0x81, counters: 0x82, done: 0x83, error: 0xff } as const;
export const Operation = { advance: 1, send: 2, pause: 3, resume: 4, inject: 5 } as const;

/** Reads the fields of one message, and refuses to pass its end. */
export class MessageReader {
  #at = 0;

  constructor(private readonly message: Buffer) {}

  get isDone(): boolean {
    return this.#at === this.message.length;
  }

  u8(): number {
    return this.message.readUInt8(this.#pass(1));
  }

  u32(): number {
    return this.message.readUInt32LE(this.#pass(4));
  }

  /** A value beyond 2^53 comes out too large for any check to pass. */
  u64(): number {
    return this.u32() + this.u32() * 2 ** 32;
  }

  /** A 32-bit length, then that many bytes. */
  bytes(): Buffer {
    const length = this.u32();
    const start = this.#pass(length);
    return this.message.subarray(start, start + length);
  }

  #pass(bytes: number): number {
    if (this.#at + bytes > this.message.length)
      throw new InputError(`the message ends inside a field at byte ${this.#at}`);
    this.#at += bytes;
    return this.#at - bytes;
  }
}

export class MessageWriter {
  #buffer = Buffer.allocUnsafe(1024);
  #at = LENGTH_BYTES;

  constructor(type: number) {
    this.u8(type);
  }

  u8(value: number): this {
    const at = this.#reserve(1);
    this.#buffer[at] = value;
    return this;
  }

  u32(value: number): this {
    const at = this.#reserve(4);
    this.#buffer.writeUInt32LE(value, at);
    return this;
  }

  /** Infinity and negative numbers, a time that never comes or is not known, become all ones. */
  u64(value: number): this {
    if (value < 0 || value === Infinity) return this.u32(2 ** 32 - 1).u32(2 ** 32 - 1);
    return this.u32(value >>> 0).u32(Math.floor(value / 2 ** 32));
  }

  bytes(value: Uint8Array | string): this {
    const data = typeof value === 'string' ? Buffer.from(value) : value;
    const at = this.u32(data.length).#reserve(data.length);
    this.#buffer.set(data, at);
    return this;
  }

  finish(): Buffer {
    this.#buffer.writeUInt32LE(this.#at - LENGTH_BYTES);
    return this.#buffer.subarray(0, this.#at);
  }

  #reserve(bytes: number): number {
    if (this.#at + bytes > this.#buffer.length)
      this.#buffer = Buffer.concat([this.#buffer], 2 * (this.#at + bytes));
    this.#at += bytes;
    return this.#at - bytes;
  }
}
