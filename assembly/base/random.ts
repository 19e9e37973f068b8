import { Arena } from './arena';

export const GOLDEN: u32 = 0x9e3779b9;
const TWO_TO_32: f64 = 4294967296;

/** The generator of docs/timing.md: a counter and a hash, so a draw does not wait for the one before. */
@unmanaged
export class Random {
  private state: u32;

  static create(seed: u32, index: u32): Random {
    const random = Arena.make<Random>();
    random.start(seed, index);
    return random;
  }

  @inline private static mix(value: u32): u32 {
    let x = (value ^ (value >> 16)) * 0x21f0aaad;
    x = (x ^ (x >> 15)) * 0x735a2d97;
    return x ^ (x >> 15);
  }

  start(seed: u32, index: u32): void {
    this.state = Random.mix(Random.mix(seed) + index);
  }

  @inline draw(): u32 {
    this.state += GOLDEN;
    return Random.mix(this.state);
  }

  @inline below(bound: u32): u32 {
    return u32((u64(this.draw()) * u64(bound)) >> 32);
  }

  /** Strictly between 0 and 1. */
  @inline unit(): f64 {
    return (f64(i64(this.draw())) + 0.5) * (1 / TWO_TO_32);
  }
}
