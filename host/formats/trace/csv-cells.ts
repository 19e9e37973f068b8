// The fields and values of a logic analyser's table.

import type { Radix } from './types.js';

export const DELIMITERS = [',', ';', '\t'];
/** Stands for any run of white space. */
export const SPACES = ' ';

const MAX_VALUE_CHARACTERS = 4096;
const PREFIX = /^(?:0(x)(?=[\da-f]+$)|\d*'([hbod]))/i;
const VALUE = /^(?:[-+]?[.,]?\d|[\da-fxzu_]+h?$|'[hbod])/i;
const HEX_SUFFIX = /^[\da-fx]{2,}h$/i;
const PREFIX_RADIX: Record<string, Radix> = { x: 16, h: 16, b: 2, o: 8, d: 10 };
const BINARY = /^[01xzu]+$/i;
const UNKNOWN = /^[xzu]+$/i;

/** Whether a field looks like a number of any kind, and so not like a name or a unit. */
export function isValue(field: string): boolean {
  return VALUE.test(field);
}

/** Splits a line, and trims each field. The ILA escapes nothing: it writes a quote as `"""` and a comma as `","`. */
export function splitFields(text: string, delimiter: string): string[] {
  if (delimiter === SPACES) return text.trim().split(/\s+/);
  if (!text.includes('"')) return text.split(delimiter).map((field) => field.trim());
  const fields: string[] = [];
  let field: string | undefined;
  for (const piece of text.split(delimiter)) {
    const part = piece.trim();
    const isWhole =
      field === undefined ? part[0] !== '"' || (part.length > 1 && part.endsWith('"')) : part.endsWith('"');
    field = field === undefined ? piece : field + delimiter + piece;
    if (!isWhole) continue;
    fields.push(
      part[0] === '"' || field !== piece ? field.trim().slice(1, -1).replaceAll('""', '"').trim() : part,
    );
    field = undefined;
  }
  return field === undefined ? fields : [...fields, field];
}

/**
 * A cell's value as binary digits, or nothing if it is no value of `width` bits.
 * With no radix known, a cell is hex unless it has one binary digit for each bit.
 */
export function binaryDigits(cell: string, width: number, columnRadix?: Radix): string | undefined {
  if (cell === '0' || cell === '1') return cell;
  if (cell.length > MAX_VALUE_CHARACTERS) return undefined;
  if (HEX_SUFFIX.test(cell)) return binaryDigits(cell.slice(0, -1), width, 16);
  const prefix = columnRadix === 2 && !cell.includes("'") ? null : PREFIX.exec(cell);
  const digits = cell.slice(prefix?.[0].length ?? 0).replaceAll('_', '');
  const marked = PREFIX_RADIX[(prefix?.[1] ?? prefix?.[2] ?? '').toLowerCase()];
  const radix = marked ?? columnRadix ?? (digits.length === width && BINARY.test(digits) ? 2 : 16);
  const bits = radix === 10 ? decimalBits(digits, width) : digitBits(digits, radix);
  return bits && !bits.slice(0, -width).includes('1') ? bits : undefined;
}

function decimalBits(digits: string, width: number): string | undefined {
  if (UNKNOWN.test(digits)) return 'x';
  if (!/^-?\d+$/.test(digits) || width > MAX_VALUE_CHARACTERS) return undefined;
  const value = BigInt(digits);
  if (value >= 0n) return value.toString(2);
  return BigInt.asIntN(width, value) === value ? BigInt.asUintN(width, value).toString(2) : undefined;
}

function digitBits(digits: string, radix: Radix): string | undefined {
  const size = Math.log2(radix);
  let bits = '';
  for (const digit of digits) {
    const value = Number.parseInt(digit, radix);
    if (value >= 0) bits += value.toString(2).padStart(size, '0');
    else if (UNKNOWN.test(digit)) bits += 'x'.repeat(size);
    else return undefined;
  }
  return bits;
}
