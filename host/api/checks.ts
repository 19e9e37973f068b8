import { InputError } from '../errors.js';

/** Kept apart from the tests that call it, so that those stay small enough to inline. */
function refuse(name: string, value: unknown, allowed: string): never {
  throw new InputError(`${name}: ${String(value)} is not valid; allowed: ${allowed}`);
}

export function requireWhole(value: number, least: number, most: number, name: string): void {
  if (!(Number.isInteger(value) && value >= least && value <= most))
    refuse(name, value, `a whole number from ${least} to ${most}`);
}

export function requireBits(value: number, bits: number, name: string): void {
  requireWhole(value, 0, 2 ** bits - 1, name);
}
