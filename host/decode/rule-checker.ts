import { REPORTED_BLOCK_CYCLES } from '../../assembly/abi/limits.js';
import { type Breach, BreachField, RuleReading, RuleSetting, Situation } from '../../assembly/abi/rules.js';
import type { SourceConfig } from '../kernel/config.js';
import { encode, encodeSource } from '../kernel/encode.js';
import { Kernel } from '../kernel/loader.js';
import { namesOf } from '../kernel/readout/names.js';
import type { Named } from '../kernel/readout/readings.js';

/** `assembly/abi/rules.ts` gives each limit's meaning. The calendar is that of `core`. */
export type RuleLimits = Named<typeof RuleSetting> & { core: SourceConfig };
export type Coverage = Named<typeof Situation>;
export type RuleReadings = Named<typeof RuleReading>;

export interface BreachReport {
  breach: Breach;
  cycle: number;
  channel: number | undefined;
  seen: number;
}

export const SITUATIONS = namesOf<keyof Coverage>(Situation);
const READINGS = namesOf(RuleReading);

/** A kernel instance with room for a block of bus words. */
class WordKernel extends Kernel {
  readonly address = this.call.reserve(REPORTED_BLOCK_CYCLES * 4);

  /** Copies in one block at a time, and gives each as it lies in the kernel, with its offset. */
  *load(words: Uint32Array): Generator<[block: Uint32Array, offset: number]> {
    for (let at = 0; at < words.length; at += REPORTED_BLOCK_CYCLES) {
      const part = words.subarray(at, at + REPORTED_BLOCK_CYCLES);
      const block = new Uint32Array(this.bytes.buffer, this.address, part.length);
      block.set(part);
      yield [block, at];
    }
  }
}

/** The kernel's rule checker. Without limits it checks only the rules that hold for every link. */
export class RuleChecker {
  readonly #kernel = new WordKernel();
  readonly #checker: number;
  #now = 0;

  constructor(
    limits: RuleLimits | undefined,
    private readonly onBreach: (report: BreachReport) => void,
  ) {
    const kernel = this.#kernel;
    const slots = namesOf<keyof Named<typeof RuleSetting>>(RuleSetting).map(([name, slot]) => [
      slot,
      limits?.[name],
    ]);
    this.#checker = kernel.call.rulesCreate(
      kernel.store(encode(Object.fromEntries(slots), RuleSetting.Count, [])),
      limits ? kernel.store(encodeSource(limits.core)) : 0,
    );
  }

  /** Takes the next words, and the status symbols that came among them or just after. */
  take(words: Uint32Array, status: readonly { cycle: number; symbol: number }[]): void {
    const { call, address } = this.#kernel;
    let next = 0;
    const takeDueStatus = (): void => {
      for (let due = status[next]; due && due.cycle <= this.#now; due = status[++next])
        call.rulesTakeStatus(this.#checker, due.symbol);
    };
    takeDueStatus();
    for (const [{ length }] of this.#kernel.load(words)) {
      for (let done = 0; done < length; takeDueStatus()) {
        const count = Math.min(length - done, (status[next]?.cycle ?? Infinity) - this.#now);
        call.rulesTakeWords(this.#checker, address + 4 * done, count);
        done += count;
        this.#now += count;
      }
      this.#report();
    }
    this.#report();
  }

  /** The recording has a gap here. */
  cut(): void {
    this.#kernel.call.rulesCut(this.#checker);
  }

  coverage(): Coverage {
    const { rulesReached } = this.#kernel.call;
    return Object.fromEntries(
      SITUATIONS.map(([name, slot]) => [name, rulesReached(this.#checker, slot)]),
    ) as Coverage;
  }

  readings(): RuleReadings {
    const { rulesRead } = this.#kernel.call;
    return Object.fromEntries(
      READINGS.map(([name, slot]) => [name, rulesRead(this.#checker, slot)]),
    ) as RuleReadings;
  }

  #report(): void {
    const { call, doubles } = this.#kernel;
    const first = call.rulesBreachRows(this.#checker) / 8;
    const end = first + call.rulesTakeBreaches(this.#checker) * BreachField.Count;
    for (let row = first; row < end; row += BreachField.Count) {
      const field = (offset: BreachField): number => doubles[row + offset] as number;
      const channel = field(BreachField.Channel);
      this.onBreach({
        breach: field(BreachField.Breach),
        cycle: field(BreachField.Cycle),
        channel: channel < 0 ? undefined : channel,
        seen: field(BreachField.Seen),
      });
    }
  }
}

/** The way in which a design rotates its DIP-4 sum. The model's is `right`. */
export type Rotation = 'left' | 'right';

/** Converts one stream of words between a design's pins and the model. */
export class LineCode {
  readonly #mirror: { kernel: WordKernel; address: number } | undefined;

  constructor(
    rotation: Rotation,
    private readonly invertMask: number,
  ) {
    if (rotation === 'right') return;
    const kernel = new WordKernel();
    this.#mirror = { kernel, address: kernel.call.mirrorCreate() };
  }

  /** In place. */
  fromPins(words: Uint32Array): void {
    this.invert(words);
    this.#rotate(words);
  }

  toPins(words: Uint32Array): void {
    this.#rotate(words);
    this.invert(words);
  }

  invert(words: Uint32Array): void {
    const mask = this.invertMask;
    if (mask !== 0) for (let i = 0; i < words.length; i++) words[i] = (words[i] as number) ^ mask;
  }

  #rotate(words: Uint32Array): void {
    if (!this.#mirror) return;
    const { kernel, address } = this.#mirror;
    for (const [block, offset] of kernel.load(words)) {
      kernel.call.mirrorConvert(address, kernel.address, block.length);
      words.set(block, offset);
    }
  }
}
