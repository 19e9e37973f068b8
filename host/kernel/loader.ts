import { READ_AHEAD_BYTES } from '../../assembly/abi/limits.js';
import type { KernelExports } from './exports.js';
import { instantiate } from './instance.js';

const PAGE_BYTES = 65536;
const FIRST_BYTES = 2 ** 20;

let freshImage: Uint8Array | undefined;
let spare: Kernel | undefined;

/** One instance of the kernel, with its own memory. */
export class Kernel {
  readonly call: KernelExports;
  readonly #isShared: boolean;
  #bytes = new Uint8Array(0);
  #doubles = new Float64Array(0);

  /** Growing is slow, so memory starts with room for the bytes that are expected. Untouched pages cost nothing. */
  constructor(expectedBytes = FIRST_BYTES) {
    this.call = instantiate(Math.ceil(expectedBytes / PAGE_BYTES));
    this.#isShared = !(this.call.memory.buffer instanceof ArrayBuffer);
  }

  /** A fresh kernel. Reusing one saves a new instance's page faults, which cost more than a short run. */
  static acquire(expectedBytes: number): Kernel {
    const kernel = spare ?? new Kernel(expectedBytes);
    freshImage ??= kernel.snapshot();
    if (kernel === spare) kernel.restore(freshImage);
    spare = undefined;
    return kernel;
  }

  /** The caller must not use it again. */
  release(): void {
    spare = this;
  }

  /** Views are made once, and again only after memory has grown. */
  get bytes(): Uint8Array<ArrayBuffer> {
    if (this.#isStale(this.#bytes)) this.#bytes = new Uint8Array(this.call.memory.buffer);
    return this.#bytes;
  }

  get doubles(): Float64Array<ArrayBuffer> {
    if (this.#isStale(this.#doubles)) this.#doubles = new Float64Array(this.call.memory.buffer);
    return this.#doubles;
  }

  /** Copies settings into the kernel, by default to memory of their own, and returns the address. */
  store(values: readonly number[], address = this.call.reserve(values.length * 8)): number {
    this.doubles.set(values, address / 8);
    return address;
  }

  snapshot(): Uint8Array {
    return this.bytes.slice(0, this.call.memoryInUse());
  }

  restore(image: Uint8Array): void {
    this.#resize(image.length);
    this.bytes.set(image);
  }

  /** Takes all of another kernel's state that its future depends on, which is a fraction of its memory. */
  mirror(original: Kernel): void {
    const { bytes, call } = original;
    const end = call.memoryInUse();
    const spans = new Uint32Array(bytes.buffer, call.scratchSpans());
    this.#resize(end);
    let from = 0;
    for (let index = 0; spans[index] !== 0; index += 2) {
      this.bytes.set(bytes.subarray(from, spans[index]), from);
      from = spans[index + 1] as number;
    }
    this.bytes.set(bytes.subarray(from, end), from);
  }

  /** Growth empties the views of ordinary memory, and leaves those of shared memory too short. */
  #isStale(view: Uint8Array | Float64Array): boolean {
    return view.length === 0 || (this.#isShared && view.buffer !== this.call.memory.buffer);
  }

  #resize(inUse: number): void {
    const missing = inUse + READ_AHEAD_BYTES - this.bytes.length;
    if (missing > 0) this.call.memory.grow(Math.ceil(missing / PAGE_BYTES));
    // The kernel counts on fresh memory being zero.
    this.bytes.fill(0, inUse, this.call.memoryInUse());
  }
}
