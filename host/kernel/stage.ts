import type { Kernel } from './loader.js';

export const STAGE_BYTES = 16384;
/** A packet that lies this far behind the last one is not worth a copy of its neighbours. */
const SPARSE_BYTES = 4096;
/** Shared memory is copied a byte at a time, unless both addresses agree in these bits. */
const WORD_MASK = 7;

/** A place in the kernel through which small packets enter it many at a time, since each copy has a fixed cost. */
export class Stage {
  readonly #kernel: Kernel;
  readonly #address: number;
  /** The caller's bytes that it holds. */
  #from = 0;
  #to = 0;
  /** The recent distance from one packet to the next. */
  #stride = 0;
  #last = 0;

  constructor(kernel: Kernel) {
    this.#kernel = kernel;
    this.#address = kernel.call.reserve(STAGE_BYTES + WORD_MASK);
  }

  /** Call when the caller's bytes have changed. */
  clear(): void {
    this.#to = 0;
    this.#last = 0;
  }

  /** Where the kernel finds these bytes, which are at most `STAGE_BYTES`. */
  addressOf(bytes: Uint8Array, offset: number, length: number): number {
    this.#stride += (Math.abs(offset - this.#last) - this.#stride) >> 3;
    this.#last = offset;
    if (offset < this.#from || offset + length > this.#to) {
      this.#from = offset & ~WORD_MASK;
      this.#to = offset + (this.#stride > SPARSE_BYTES ? length : STAGE_BYTES);
      this.#kernel.bytes.set(bytes.subarray(this.#from, this.#to), this.#address);
    }
    return this.#address + offset - this.#from;
  }
}
