// The wire format of `spi42 serve`; docs/serve.md describes it. Numbers are little-endian.
import { InputError } from '../errors.js';

/** Released clients insist on this number, so additions to the protocol leave it alone. */
export const PROTOCOL_VERSION = 1;
export const MAX_MESSAGE_BYTES = 2 ** 24;
export const LENGTH_BYTES = 4;

export const Request = {
  step: 1,
  counters: 2,
  snapshot: 3,
  restore: 4,
  open: 5,
  close: 6,
  toLink: 7,
} as const;
export const Reply = {
  hello: 0x80,
  step: 0x81,
  counters: 0x82,
  done: 0x83,
  fullStep: 0x84,
  error: 0xff,
} as const;
export const Operation = { advance: 1, send: 2, pause: 3, resume: 4, inject: 5, wakeForRoom: 6 } as const;
export const OpenFlag = { packetsOnly: 1 } as const;
export const StateBit = { inFrame: 1, empty: 2 } as const;

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Reads the fields of one message, and refuses to pass its end. */
export class MessageReader {
  readonly #view: DataView;

  /** `at` is the place of the next field. */
  constructor(
    readonly message: Buffer,
    public at = 0,
  ) {
    this.#view = viewOf(message);
  }

  get isDone(): boolean {
    return this.at === this.message.length;
  }

  requireDone(): void {
    if (!this.isDone) throw new InputError('the message has bytes after its last field');
  }

  u8(): number {
    return this.#view.getUint8(this.pass(1));
  }

  u32(): number {
    return this.#view.getUint32(this.pass(4), true);
  }

  /** A value beyond 2^53 comes out too large for any check to pass. */
  u64(): number {
    return this.u32() + this.u32() * 2 ** 32;
  }

  /** A 32-bit length, then that many bytes. */
  bytes(): Uint8Array {
    const length = this.u32();
    return new Uint8Array(this.#view.buffer, this.#view.byteOffset + this.pass(length), length);
  }

  /** Steps over some bytes, and returns the place of the first. */
  pass(bytes: number): number {
    if (this.at + bytes > this.message.length)
      throw new InputError(`the message ends inside a field at byte ${this.at}`);
    this.at += bytes;
    return this.at - bytes;
  }
}

/** `problem` is the error's message if the bytes are not JSON. */
export function parseJson(bytes: Uint8Array, problem: string): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    throw new InputError(problem);
  }
}

export class MessageWriter {
  #buffer = Buffer.allocUnsafe(1024);
  #view = viewOf(this.#buffer);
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
    this.#view.setUint32(at, value, true);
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
    this.#view.setUint32(0, this.#at - LENGTH_BYTES, true);
    return this.#buffer.subarray(0, this.#at);
  }

  #reserve(bytes: number): number {
    if (this.#at + bytes > this.#buffer.length) this.#grow(2 * (this.#at + bytes));
    this.#at += bytes;
    return this.#at - bytes;
  }

  #grow(size: number): void {
    this.#buffer = Buffer.concat([this.#buffer], size);
    this.#view = viewOf(this.#buffer);
  }
}
