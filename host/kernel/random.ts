// The generator of docs/timing.md, for the few draws that the host makes.

const GOLDEN = 0x9e3779b9;

function mix(value: number): number {
  let x = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
  return (x ^ (x >>> 15)) >>> 0;
}

/** A 32-bit seed of its own for each list of indices. */
export function deriveSeed(seed: number, ...indices: number[]): number {
  return indices.reduce((derived, index) => mix(mix(derived) + index), seed >>> 0);
}

/** Draw number `count`, from 1, of the generator that starts at `state`: strictly between 0 and 1. */
export function unitAt(state: number, count: number): number {
  return (mix(state + Math.imul(count, GOLDEN)) + 0.5) / 2 ** 32;
}
