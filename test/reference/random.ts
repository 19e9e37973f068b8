export const GOLDEN = 0x9e3779b9;

function mix(value: number): number {
  let x = value;
  x = Math.imul(x ^ (x >>> 16), 0x21f0aaad);
  x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
  return (x ^ (x >>> 15)) >>> 0;
}

export function firstState(seed: number, index: number): number {
  return mix((mix(seed) + index) >>> 0);
}

/** Generator `index` of a seed. */
export class Random {
  private state: number;

  constructor(seed: number, index: number) {
    this.state = firstState(seed, index);
  }

  draw(): number {
    this.state = (this.state + GOLDEN) >>> 0;
    return mix(this.state);
  }

  below(limit: number): number {
    return Number((BigInt(this.draw()) * BigInt(limit)) >> 32n);
  }

  unit(): number {
    return (this.draw() + 0.5) / 2 ** 32;
  }
}
