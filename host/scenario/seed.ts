function mix(value: number): number {
  let x = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
  return (x ^ (x >>> 15)) >>> 0;
}

/** A seed of its own for each list of indices. */
export function deriveSeed(seed: number, ...indices: number[]): number {
  return indices.reduce((state, index) => mix(mix(state) + index), seed);
}
