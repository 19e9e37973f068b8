import type { LinkConfig } from '../kernel/config.js';
import { Pair } from '../kernel/pair.js';
import type { Observers, Probe } from '../kernel/readout/readings.js';

/** The cycles from `from` up to, but without, `to`. */
export interface CycleWindow {
  readonly from: number;
  readonly to: number;
  /** Called after the cycle's events. The word is that at the Sink's pins. */
  onCycle(cycle: number, word: number, probe: Probe, pair: Pair): void;
}

export interface RunObservers extends Observers {
  window?: CycleWindow;
}

/** A pair that takes the cycles of a window one at a time, and the others at full speed. */
export class ProbedPair extends Pair {
  readonly #window: CycleWindow;
  readonly #needsAllWords: boolean;
  readonly #latest: { word: number };

  constructor(config: LinkConfig, observers: Observers, window: CycleWindow) {
    const latest = { word: 0 };
    const onWords: Observers['onWords'] = (words, firstCycle) => {
      latest.word = words[words.length - 1] as number;
      observers.onWords?.(words, firstCycle);
    };
    super(config, { ...observers, onWords });
    this.#window = window;
    this.#needsAllWords = observers.onWords !== undefined;
    this.#latest = latest;
  }

  override advanceTo(cycle: number, until?: Parameters<Pair['advanceTo']>[1]): void {
    const { from, to } = this.#window;
    while (this.now < cycle) {
      const start = this.now;
      const isInside = start >= from && start < to;
      const stop = isInside ? start + 1 : Math.min(cycle, start < from ? from : cycle);
      this.traceWords(isInside || this.#needsAllWords);
      super.advanceTo(stop, until);
      if (this.now < stop) return;
      if (isInside) this.#window.onCycle(start, this.#latest.word, this.probe(), this);
      if (until === 'inFrame' && this.inFrame) return;
    }
  }
}
