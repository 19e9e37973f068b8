import { sum } from '../scenario/resolve/ratios.js';
import type { Obstacle, Sum } from './result.js';

/** Leaves out the terms that are zero. Bytes and credits are rounded up. */
export function sumOf(title: string, unit: Sum['unit'], parts: readonly (readonly [string, number])[]): Sum {
  const terms = parts
    .map(([label, value]) => ({ label, value: unit === '%' ? value : Math.ceil(value) }))
    .filter(({ value }) => value !== 0);
  return { title, unit, terms, total: sum(terms.map(({ value }) => value)) };
}

export const roundUp = (value: number, unit: number): number => Math.ceil(value / unit) * unit;

/** Ends a design from wherever it finds that nothing can work. */
export class Blocked extends Error {
  readonly obstacle: Obstacle;

  constructor(key: string, message: string, ...sums: Sum[]) {
    super(message);
    this.obstacle = { key, message, sums };
  }
}
