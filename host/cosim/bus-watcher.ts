import { REPORTED_BLOCK_CYCLES } from '../../assembly/abi/limits.js';
import { BusCheck, type CheckOptions } from '../decode/bus-check.js';
import type { DecodeEvent, DecodeSummary } from '../decode/events.js';
import type { StatusSample, TraceFinding } from '../formats/trace/index.js';

/** Gathers the short blocks of a co-simulation into long ones, and gives those to the checks that `decode` makes. */
export class BusWatcher {
  readonly #check: BusCheck;
  readonly #words = new Uint32Array(2 * REPORTED_BLOCK_CYCLES);
  #firstCycle = 0;
  #count = 0;
  #status: StatusSample[] = [];
  #flaws: TraceFinding[] = [];

  constructor(
    options: Pick<CheckOptions, 'limits' | 'dip4'>,
    private readonly onFinding: (event: DecodeEvent) => void,
  ) {
    this.#check = new BusCheck({ ...options, hasStatus: true, isFromReset: true, findingsOnly: true });
  }

  addStatus(symbol: number, cycle: number): void {
    this.#status.push({ cycle, symbol });
  }

  /** One finding a block is enough. */
  addUnknown(kind: 'unknownData' | 'unknownStatus', cycle: number, mask: number): void {
    if (this.#flaws.length === 0) this.#flaws.push({ kind, cycle, count: 1, mask });
  }

  /** Call after the symbols that came with them have been added. */
  addWords(words: Uint32Array): void {
    this.#words.set(words, this.#count);
    this.#count += words.length;
  }

  checkIfDue(): void {
    if (this.#count >= REPORTED_BLOCK_CYCLES) this.#flush();
  }

  finish(isOpenEnded: boolean): void {
    this.#flush();
    for (const event of this.#check.finish(isOpenEnded)) this.onFinding(event);
  }

  /** As far as it has checked: a packet is open, and no burst has begun since this cycle. */
  isStalledSince(cycle: number): boolean {
    const { openPackets, lastBurstAt } = this.#check.readings();
    return openPackets > 0 && lastBurstAt < cycle;
  }

  summary(): DecodeSummary {
    return this.#check.summary();
  }

  #flush(): void {
    const words = this.#words.subarray(0, this.#count);
    const block = { firstCycle: this.#firstCycle, words, status: this.#status, findings: this.#flaws };
    for (const event of this.#check.take(block)) this.onFinding(event);
    this.#firstCycle += this.#count;
    this.#count = 0;
    this.#status = [];
    this.#flaws = [];
  }
}
