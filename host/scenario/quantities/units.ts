// Quantities as people type them. Each parser gives a number in base units, or throws a QuantityError.

export class QuantityError extends Error {}

export type Quantity = string | number;

/** A rate of payload: a share of the bus, or an absolute figure. Infinity means no limit. */
export interface Load {
  unit: 'share' | 'bps' | 'pps';
  value: number;
}

export const BUS_BITS = 16;
const PREFIXES = new Map(Object.entries({ '': 1, k: 1e3, m: 1e6, g: 1e9 }));
const SECONDS = new Map(
  Object.entries({ ps: 1e-12, ns: 1e-9, us: 1e-6, ms: 1e-3, s: 1, sec: 1, min: 60, h: 3600, d: 86400 }),
);
const BYTES = new Map(Object.entries({ '': 1, b: 1, byte: 1, bytes: 1, kib: 2 ** 10, mib: 2 ** 20 }));
const NUMBER_AND_UNIT = /^((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*([a-zµμ%/]*)$/i;

/** The number and its unit as typed. */
function split(quantity: Quantity, examples: string): [number, string] {
  const text = String(quantity).trim();
  if (/\d,\d/.test(text))
    throw new QuantityError(`a comma in a number is ambiguous; write as in ${examples}`);
  const [, digits, unit] = NUMBER_AND_UNIT.exec(text) ?? [];
  if (unit === undefined || !Number.isFinite(Number(digits)))
    throw new QuantityError(`write as in ${examples}`);
  return [Number(digits), unit];
}

function badUnit(unit: string, examples: string): QuantityError {
  const problem = unit === '' ? 'a unit is needed' : `"${unit}" is not a unit here`;
  return new QuantityError(`${problem}; write as in ${examples}`);
}

function prefixed(value: number, unit: string, suffix: RegExp): number | undefined {
  const factor = suffix.test(unit) ? PREFIXES.get(unit.replace(suffix, '').toLowerCase()) : undefined;
  return factor === undefined ? undefined : value * factor;
}

function asBitRate(value: number, unit: string): number | undefined {
  if (/B(ps|\/[sS])$/.test(unit)) {
    throw new QuantityError(`"${unit}" could be bits or bytes; give the rate in bits, as in 700Mbps`);
  }
  return prefixed(value, unit, /(bps|b\/s|bits?\/s)$/i);
}

export function parseBitRate(quantity: Quantity): number {
  const examples = '700Mbps or 1.25 Gb/s';
  const [value, unit] = split(quantity, examples);
  const rate = asBitRate(value, unit);
  if (rate === undefined) throw badUnit(unit, examples);
  return rate;
}

export function parseFrequency(quantity: Quantity): number {
  const [value, unit] = split(quantity, '250MHz');
  const hertz = prefixed(value, unit, /hz$/i);
  if (hertz === undefined) throw badUnit(unit, '250MHz');
  return hertz;
}

export function parseSeconds(quantity: Quantity, examples = '500us, 10 ms, 2s, 5min or 8h'): number {
  const [value, unit] = split(quantity, examples);
  const factor = value === 0 && unit === '' ? 0 : SECONDS.get(unit.replace(/^[µμ]/, 'u').toLowerCase());
  if (factor === undefined) throw badUnit(unit, examples);
  return value * factor;
}

/** A time, or a count of cycles, as bus cycles at `rate`. A time above zero is at least one cycle. */
export function parseCycles(quantity: Quantity, rate: number): number {
  const examples = '500us, 10 ms, 2s or 4000 cycles';
  const [value, unit] = split(quantity, examples);
  const cycles = /^cycles?$/i.test(unit) ? value : parseSeconds(quantity, examples) * rate;
  return cycles === 0 ? 0 : Math.max(1, Math.round(cycles));
}

export function parseBytes(quantity: Quantity): number {
  const examples = '1500, 16 KiB or 1MiB';
  const [value, unit] = split(quantity, examples);
  if (/^[km]b?$/i.test(unit)) {
    throw new QuantityError(`"${unit}" could count in 1000s or 1024s; write as in ${examples}`);
  }
  const factor = BYTES.get(unit.toLowerCase());
  if (factor === undefined) throw badUnit(unit, examples);
  if (!Number.isInteger(value * factor)) throw new QuantityError('a whole number of bytes is needed');
  return value * factor;
}

export const isWord = (quantity: Quantity, word: string): boolean =>
  String(quantity).trim().toLowerCase() === word;

/** A whole number is a count of packets. `0.001` and `0.1%` are a share of them. */
export function parseAllowance(quantity: Quantity): { count: number } | { share: number } {
  const value = parseFraction(quantity);
  if (Number.isInteger(value) && !String(quantity).includes('%')) return { count: value };
  if (value > 1) throw new QuantityError('allowed: a whole number of packets, or a share of them up to 100%');
  return { share: value };
}

export function parseLoad(quantity: Quantity): Load {
  if (/^(saturated|unlimited)$/i.test(String(quantity).trim())) return { unit: 'share', value: Infinity };
  const examples = '50%, 5Gbps or 2Mpps';
  const [value, unit] = split(quantity, examples);
  if (unit === '%') return { unit: 'share', value: value / 100 };
  const packets = prefixed(value, unit, /(pps|p\/s)$/i);
  if (packets !== undefined) return { unit: 'pps', value: packets };
  const bits = asBitRate(value, unit);
  if (bits === undefined) throw badUnit(unit, examples);
  return { unit: 'bps', value: bits };
}

/** Payload bytes a bus cycle. */
export function bytesPerCycle({ unit, value }: Load, rate: number, meanSize: number): number {
  if (unit === 'share') return (value * BUS_BITS) / 8;
  return (unit === 'bps' ? value / 8 : value * meanSize) / rate;
}

/** `0.001`, `1e-9` or `0.1%`. */
export function parseFraction(quantity: Quantity): number {
  const [value, unit] = split(quantity, '1e-9 or 0.1%');
  if (unit !== '' && unit !== '%') throw badUnit(unit, '1e-9 or 0.1%');
  return unit === '%' ? value / 100 : value;
}

/** `3`, `0-7` or `0-3, 8`, or a list of those, as whole numbers below `limit`. */
export function parseIndices(selection: Quantity | readonly Quantity[], limit: number): number[] {
  const parts = [selection].flat().flatMap((part) => String(part).split(','));
  const indices = new Set<number>();
  for (const part of parts) {
    const [, first, last = first] = /^\s*(\d+)\s*(?:-\s*(\d+)\s*)?$/.exec(part) ?? [];
    if (first === undefined || Number(last) < Number(first)) {
      throw new QuantityError('write as in 3, 0-7 or [0, 2, 8-11]');
    }
    if (Number(last) >= limit) throw new QuantityError(`${last} is out of range; allowed: 0 to ${limit - 1}`);
    for (let index = Number(first); index <= Number(last); index++) indices.add(index);
  }
  return [...indices];
}
