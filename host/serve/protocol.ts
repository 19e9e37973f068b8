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

const SHORT_BYTES = 128;

export const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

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

/** Every message is written here, since fresh memory for each would cost more than the writing. */
let buffer = Buffer.allocUnsafe(2 ** 16);
let view = viewOf(buffer);

/** Writes one message, which is good until the next writer is made. */
export class MessageWriter {
  #at = LENGTH_BYTES;

  constructor(type: number) {
    this.u8(type);
  }

  u8(value: number): this {
    const at = this.#reserve(1);
    view.setUint8(at, value);
    return this;
  }

  u32(value: number): this {
    const at = this.#reserve(4);
    view.setUint32(at, value, true);
    return this;
  }

  /** Infinity and negative numbers, a time that never comes or is not known, become all ones. */
  u64(value: number): this {
    const at = this.#reserve(8);
    const isNever = value < 0 || value === Infinity;
    view.setUint32(at, isNever ? -1 : value, true);
    view.setUint32(at + 4, isNever ? -1 : value / 2 ** 32, true);
    return this;
  }

  bytes(value: Uint8Array | string): this {
    const data = typeof value === 'string' ? Buffer.from(value) : value;
    const at = this.u32(data.length).#reserve(data.length);
    buffer.set(data, at);
    return this;
  }

  /** `bytes` for a part of `from`. A short one is copied by words, which is quicker than making a view of it. */
  part(from: DataView, offset: number, length: number): this {
    if (length > SHORT_BYTES)
      return this.bytes(new Uint8Array(from.buffer, from.byteOffset + offset, length));
    const at = this.u32(length).#reserve(length);
    const to = view;
    let done = 0;
    for (; done + 4 <= length; done += 4) to.setInt32(at + done, from.getInt32(offset + done, true), true);
    for (; done < length; done++) to.setUint8(at + done, from.getUint8(offset + done));
    return this;
  }

  finish(): Buffer {
    view.setUint32(0, this.#at - LENGTH_BYTES, true);
    return buffer.subarray(0, this.#at);
  }

  #reserve(bytes: number): number {
    const at = this.#at;
    this.#at = at + bytes;
    if (this.#at > buffer.length) this.#grow();
    return at;
  }

  #grow(): void {
    buffer = Buffer.concat([buffer], 2 * this.#at);
    view = viewOf(buffer);
  }
}
