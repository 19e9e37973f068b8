// Ranges of values: `1..300`, `10%..90%:20%`, `1KiB..1MiB:x2`. None is expanded, so any length costs nothing.
import { parseBitRate, parseBytes, parseFrequency, parseLoad, parseSeconds, QuantityError } from './units.js';

export interface Values {
  count: number;
  at(index: number): unknown;
}

const AMOUNT = String.raw`(-?\d+(?:\.\d+)?(?:e[+-]?\d+)?)\s*([a-zµμ%/]*)`;
const RANGE = new RegExp(String.raw`^${AMOUNT}\s*\.\.\s*${AMOUNT}(?:\s*:\s*([x*]?)\s*${AMOUNT})?$`, 'i');
const AMOUNT_ALONE = new RegExp(`^${AMOUNT}$`, 'i');
const EXAMPLES = '1..300, 10%..90%:5% or 1KiB..64KiB:x2';
/** Fewer than a double has, so that 0.1 + 0.2 is 0.3. */
const DIGITS = 15;
/** Keeps the last value of a range when rounding puts it a hair beyond the end. */
const SLACK = 1e-9;

function packetRate(quantity: string): number {
  const { unit, value } = parseLoad(quantity);
  if (unit !== 'pps') throw new QuantityError('not a packet rate');
  return value;
}

const KINDS_OF_UNIT = [parseBytes, parseSeconds, parseFrequency, parseBitRate, packetRate];

/** How large each unit is, if they all measure the same kind of thing. */
function unitSizes(units: readonly string[]): number[] | undefined {
  if (new Set(units.map((unit) => unit.toLowerCase())).size === 1) return units.map(() => 1);
  for (const parse of KINDS_OF_UNIT) {
    try {
      return units.map((unit) => parse(`1${unit}`));
    } catch (error) {
      if (!(error instanceof QuantityError)) throw error;
    }
  }
  return undefined;
}

const tidy = (value: number): number => Number(value.toPrecision(DIGITS));

/** Values as numbers of their smallest unit, if each is one amount and the units agree. */
export function asAmounts(values: readonly unknown[]): { amounts: number[]; unit: string } | undefined {
  const matches = values.map((value) =>
    typeof value === 'object' ? null : AMOUNT_ALONE.exec(String(value)),
  );
  if (matches.includes(null)) return undefined;
  const units = matches.map((match) => match?.[2] ?? '');
  const sizes = unitSizes(units);
  if (!sizes) return undefined;
  const smallest = sizes.reduce((least, size) => Math.min(least, size));
  return {
    amounts: matches.map((match, at) => tidy((Number(match?.[1]) * (sizes[at] ?? 1)) / smallest)),
    unit: units[sizes.indexOf(smallest)] ?? '',
  };
}

/** Undefined if the text is not meant as a range. Throws a QuantityError if it is a bad one. */
export function parseRange(text: string): Values | undefined {
  if (!/^-?\.?\d.*\.\./s.test(text)) return undefined;
  const [, from, fromUnit = '', to, toUnit = '', times, step, stepUnit = ''] = RANGE.exec(text) ?? [];
  if (from === undefined || (times && stepUnit)) throw new QuantityError(`write a range as in ${EXAMPLES}`);
  // `1..64KiB` could start at a byte or at a KiB.
  if (Number(from) !== 0 && (fromUnit === '') !== (toUnit === '')) {
    throw new QuantityError(`give both ends a unit, as in ${EXAMPLES}`);
  }
  const given = [from + (fromUnit || toUnit), to + toUnit];
  const parsed = asAmounts(step && !times ? [...given, step + (stepUnit || fromUnit || toUnit)] : given);
  if (!parsed) throw new QuantityError('its units do not measure the same thing');
  const { amounts, unit } = parsed;
  const [first = 0, last = 0, stride = 1] = amounts;
  if (!amounts.every(Number.isFinite)) throw new QuantityError('a number is too large');
  if (first > last)
    throw new QuantityError(`a range runs upwards; write the lower end first, as in ${EXAMPLES}`);
  const withUnit = (value: number): number | string => (unit ? `${tidy(value)}${unit}` : tidy(value));

  if (times) {
    const factor = Number(step);
    if (first <= 0 || factor <= 1) throw new QuantityError('a factor must be above 1, and the start above 0');
    const count = Math.floor(Math.log(last / first) / Math.log(factor) + SLACK) + 1;
    return { count, at: (index) => withUnit(first * factor ** index) };
  }
  if (stride <= 0) throw new QuantityError('a step must be above 0');
  if (step === undefined && !amounts.every(Number.isInteger)) {
    throw new QuantityError('a range of fractions needs a step, as in 0.5..2:0.25 or 1e-9..1e-6:x10');
  }
  const count = Math.floor((last - first) / stride + SLACK) + 1;
  return { count, at: (index) => withUnit(first + stride * index) };
}
