import { MAX_PACKET_BYTES, MAX_SIZE_CLASSES } from '../../../assembly/abi/limits.js';
import type { SizeClass } from '../../kernel/config.js';
import { parseBytes, type Quantity, QuantityError } from './units.js';

export type Sizes = Quantity | readonly (Quantity | { size: Quantity; weight: number })[];

const IMIX: readonly SizeClass[] = [
  { min: 40, max: 40, weight: 7 },
  { min: 576, max: 576, weight: 4 },
  { min: 1500, max: 1500, weight: 1 },
];

/** `64` or `40-1500`. */
export function parseSizeRange(size: Quantity): { min: number; max: number } {
  if (!/^\s*[\d.]/.test(String(size))) throw new QuantityError('write as in 64, 40-1500 or imix');
  const [first = '', last = first, ...rest] = String(size).split('-');
  const [min, max] = [parseBytes(first), parseBytes(last)];
  if (rest.length > 0 || min > max)
    throw new QuantityError('a range runs upwards; write the smaller size first, as in 40-1500');
  if (min < 1 || max > MAX_PACKET_BYTES) throw new QuantityError(`allowed: 1 to ${MAX_PACKET_BYTES} bytes`);
  return { min, max };
}

export function parseSizes(sizes: Sizes): readonly SizeClass[] {
  if (typeof sizes !== 'object') {
    return /^imix$/i.test(String(sizes).trim()) ? IMIX : [{ ...parseSizeRange(sizes), weight: 1 }];
  }
  if (sizes.length > MAX_SIZE_CLASSES) throw new QuantityError(`allowed: up to ${MAX_SIZE_CLASSES} sizes`);
  return sizes.map((entry) =>
    typeof entry === 'object'
      ? { ...parseSizeRange(entry.size), weight: entry.weight }
      : { ...parseSizeRange(entry), weight: 1 },
  );
}

export function meanSize(classes: readonly SizeClass[]): number {
  const weights = classes.reduce((sum, { weight }) => sum + weight, 0);
  return classes.reduce((sum, { min, max, weight }) => sum + ((min + max) / 2) * weight, 0) / weights;
}
