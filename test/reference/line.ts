import type { FaultConfig } from '../../host/kernel/config.js';
import { Random } from './random.js';

export type LineFault = Extract<FaultConfig, { kind: 'flip' | 'force' | 'noise' | 'words' }>;

/** Called once for each word or symbol, in order. */
type Effect = (value: number) => number;

function noise({ mask, probability, seed }: Extract<LineFault, { kind: 'noise' }>): Effect {
  const random = new Random(seed, 0);
  const drawSkip = (): number =>
    probability > 0 ? Math.floor(Math.log(random.unit()) / Math.log(1 - probability)) : Infinity;
  let skip = drawSkip();
  return (value) => {
    let result = value;
    for (let line = 1; line <= mask; line <<= 1) {
      if (!(mask & line) || skip-- > 0) continue;
      result ^= line;
      skip = drawSkip();
    }
    return result;
  };
}

function effectOf(fault: LineFault): Effect {
  switch (fault.kind) {
    case 'flip':
      return (value) => value ^ fault.mask;
    case 'force':
      return (value) => (value & ~fault.mask) | (fault.value & fault.mask);
    case 'noise':
      return noise(fault);
    case 'words': {
      let next = 0;
      return () => fault.words[next++];
    }
  }
}

/** One of the two buses, with the faults that are in force on it. */
export class Line {
  bitsChanged = 0;
  private faults: { effect: Effect; endsAt: number }[] = [];

  inject(fault: LineFault, cycle: number): void {
    const cycles = fault.kind === 'words' ? fault.words.length : fault.cycles;
    this.faults = this.faults.filter(({ endsAt }) => cycle < endsAt);
    this.faults.push({ effect: effectOf(fault), endsAt: cycle + cycles });
  }

  clear(): void {
    this.faults = [];
  }

  carry(value: number, cycle: number): number {
    let result = value;
    for (const { effect, endsAt } of this.faults) if (cycle < endsAt) result = effect(result);
    for (let changed = value ^ result; changed > 0; changed >>= 1) this.bitsChanged += changed & 1;
    return result;
  }
}
