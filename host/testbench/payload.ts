// Where the bytes of a burst come from when a test case gives only their number.
import { MAX_CHANNELS } from '../../assembly/abi/limits.js';
import { deriveSeed, unitAt } from '../kernel/random.js';
import type { BenchSettings } from './options.js';

const BYTE_VALUES = 256;

export class Payload {
  private readonly counts = new Uint8Array(MAX_CHANNELS);
  private readonly state: number;
  private draws = 0;
  private position = 0;

  constructor(private readonly settings: BenchSettings) {
    this.state = deriveSeed(settings.randomSeed, 0);
  }

  /** A whole number from 0 to `bound - 1`. */
  random(bound: number): number {
    return Math.floor(unitAt(this.state, ++this.draws) * bound);
  }

  take(channel: number, length: number): Uint8Array {
    const { dataType } = this.settings;
    const data = new Uint8Array(length);
    if (dataType === 'random') return data.map(() => this.random(BYTE_VALUES));
    if (dataType !== 'incremental') return data.map(() => dataType[this.position++ % dataType.length] ?? 0);
    const first = this.counts[channel] ?? 0;
    this.counts[channel] = first + length;
    return data.map((_, at) => first + at);
  }
}
