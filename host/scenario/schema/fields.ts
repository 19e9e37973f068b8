// The kinds of value that a setting can hold. Quantities stay as typed, and are converted when a pair is resolved.
import * as z from 'zod';
import { MAX_SIZE_CLASSES } from '../../../assembly/abi/limits.js';
import { parseSizeRange, parseSizes } from '../quantities/sizes.js';
import {
  isWord,
  parseAllowance,
  parseBitRate,
  parseBytes,
  parseCycles,
  parseFraction,
  parseFrequency,
  parseIndices,
  parseLoad,
  type Quantity,
  QuantityError,
} from '../quantities/units.js';

export const MAX_PIN_RATE = 1.25e9;
const MIN_PIN_RATE = 1e6;
/** Leaves room below 2^53, where counts of cycles stop being exact. It is 20 days at the top rate. */
const MAX_CYCLES = 2 ** 51;
const MAX_TEXT_CHARACTERS = 200;
const CONTROL_CHARACTERS = String.raw`\u0000-\u001f\u007f-\u009f`;
const MAX_SIZE_WEIGHT = 1_000_000;

export function whole(min: number, max: number): z.ZodNumber {
  const error = `allowed: a whole number from ${min} to ${max}`;
  return z.number({ error }).int({ error }).min(min, { error }).max(max, { error });
}

export function oneOf<const T extends readonly (string | number)[]>(...values: T): z.ZodLiteral<T[number]> {
  return z.literal(values, { error: `allowed: ${values.join(', ')}` });
}

export function listOf<T extends z.ZodType>(item: T, min: number, max: number): z.ZodArray<T> {
  const error = `allowed: a list of ${min} to ${max} entries`;
  return z.array(item, { error }).min(min, { error }).max(max, { error });
}

export const yesOrNo = z.boolean({ error: 'allowed: true, false' });

export const label = z
  .string({ error: 'allowed: text' })
  .max(MAX_TEXT_CHARACTERS, { error: `allowed: up to ${MAX_TEXT_CHARACTERS} characters` })
  // Written with ranges, since other languages' validators read this pattern too.
  .regex(new RegExp(`^[^${CONTROL_CHARACTERS}]*$`), {
    error: 'allowed: one line of text, without control characters',
  });

/** Text or a number that `check` accepts. */
function quantity(check: (value: Quantity) => unknown): z.ZodType<Quantity, Quantity> {
  return z
    .union([z.string(), z.number()], { error: 'a single value is needed' })
    .check(({ value, issues }) => {
      try {
        demand(String(value).length <= MAX_TEXT_CHARACTERS, `up to ${MAX_TEXT_CHARACTERS} characters`);
        check(value);
      } catch (error) {
        if (!(error instanceof QuantityError)) throw error;
        issues.push({ code: 'custom', input: value, message: error.message });
      }
    });
}

function demand(condition: boolean, allowed: string): void {
  if (!condition) throw new QuantityError(`allowed: ${allowed}`);
}

function ranged(parse: (value: Quantity) => number, min: number, max: number, allowed: string) {
  return quantity((value) => demand(parse(value) >= min && parse(value) <= max, allowed));
}

const cyclesAtTopRate = (value: Quantity): number => parseCycles(value, MAX_PIN_RATE);

export const pinRate = ranged(parseBitRate, MIN_PIN_RATE, MAX_PIN_RATE, '1Mbps to 1250Mbps a pin');
export const lineRate = ranged(parseBitRate, 1, Infinity, 'a rate above 0');
export const allowance = quantity(parseAllowance);
export const frequency = ranged(parseFrequency, 1, Infinity, 'a frequency above 0');
export const instant = ranged(cyclesAtTopRate, 0, MAX_CYCLES, '0 to 20 days');
export const period = ranged(cyclesAtTopRate, 1, MAX_CYCLES, 'a time above 0, up to 20 days');
export const fraction = ranged(parseFraction, 0, 1, '0 to 1, or 0% to 100%');
export const load = quantity((value) => demand(parseLoad(value).value > 0, 'a rate above 0'));

export function bytes(min: number, max: number): z.ZodType<Quantity, Quantity> {
  return ranged(parseBytes, min, max, `${min} to ${max} bytes`);
}

/** A number of bytes, or a word in its place. */
export function bytesOrWord(min: number, max: number, word: string): z.ZodType<Quantity, Quantity> {
  const isInRange = (value: Quantity): boolean =>
    /^\s*[\d.]/.test(String(value)) && parseBytes(value) >= min && parseBytes(value) <= max;
  return quantity((value) =>
    demand(isWord(value, word) || isInRange(value), `${min} to ${max} bytes, or ${word}`),
  );
}

/** Numbers and ranges below `limit`, alone or in a list. */
export function indices(limit: number) {
  const part = quantity((value) => parseIndices(value, limit));
  return z.union([part, listOf(part, 1, limit)]);
}

const sizeRange = quantity(parseSizeRange);
const weightedSize = z.strictObject({ size: sizeRange, weight: whole(1, MAX_SIZE_WEIGHT).default(1) });
export const sizes = z.union([
  quantity(parseSizes),
  listOf(z.union([sizeRange, weightedSize]), 1, MAX_SIZE_CLASSES),
]);
