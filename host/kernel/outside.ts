import { REPORTED_BLOCK_CYCLES } from '../../assembly/abi/limits.js';
import type { Kernel } from './loader.js';

/** The pins of a pair that is cut open, so that its Source or its Sink faces someone else's design. */
export class Outside {
  readonly #kernel: Kernel;
  readonly #pair: number;
  readonly #words: number;

  constructor(kernel: Kernel, pair: number) {
    this.#kernel = kernel;
    this.#pair = pair;
    this.#words = kernel.call.reserve(REPORTED_BLOCK_CYCLES * 4);
    kernel.call.outsideCutStatus(pair);
  }

  /** For the Source. It must come before the pair has passed `cycle` by the receiver's delay. */
  addStatus(symbol: number, cycle: number): void {
    this.#kernel.call.outsideAddStatus(this.#pair, symbol, cycle);
  }

  /** For the Sink: the words of the next cycles. Advance the pair by just as many. */
  setWords(words: Uint32Array): void {
    new Uint32Array(this.#kernel.bytes.buffer, this.#words, REPORTED_BLOCK_CYCLES).set(words);
    this.#kernel.call.outsideSetWords(this.#pair, this.#words);
  }

  /** The Sink's symbol at each status edge in turn. Beyond the sender's delay, it is made as if nothing changed. */
  makeStatus(edge: number): number {
    return this.#kernel.call.outsideMakeStatus(this.#pair, edge);
  }
}
