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

/** Undoes `mix`, step by step: the factors are the inverses of its own, modulo 2^32. */
function unmix(value: number): number {
  const unshift = (x: number): number => x ^ (x >>> 15) ^ (x >>> 30);
  const x = Math.imul(unshift(Math.imul(unshift(value), 0x97132227)), 0x333c4925);
  return (x ^ (x >>> 16)) >>> 0;
}

/** The seed from which `deriveSeed` gives `derived` for these indices. */
export function seedThatDerives(derived: number, ...indices: number[]): number {
  return indices.reduceRight((seed, index) => unmix(unmix(seed) - index), derived);
}

/** Draw number `count`, from 1, of the generator that starts at `state`: strictly between 0 and 1. */
export function unitAt(state: number, count: number): number {
  return (mix(state + Math.imul(count, GOLDEN)) + 0.5) / 2 ** 32;
}
