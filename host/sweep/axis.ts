// One setting and the values that it takes.
import { InputError } from '../errors.js';
import { parseScenarioFile } from '../loading/scenario-file.js';
import { parseRange, type Values } from '../scenario/quantities/range.js';
import { QuantityError } from '../scenario/quantities/units.js';
import { formatPath, quote } from '../scenario/setting-error.js';
import { settingPath } from '../scenario/settings.js';

/** Text as on the command line, such as `64,128,1500` or `1..300`, or the values themselves. */
export type AxisValues = string | readonly unknown[];

export interface Axis extends Values {
  /** As the user wrote it. */
  name: string;
  /** The whole key. */
  key: string;
}

/** Splits at the commas that are outside brackets. */
function items(text: string): string[] {
  const parts: string[] = [];
  let [depth, start] = [0, 0];
  for (const { 0: mark, index } of text.matchAll(/[,[\]{}]/g)) {
    if (mark !== ',') depth += '[{'.includes(mark) ? 1 : -1;
    else if (depth <= 0) {
      parts.push(text.slice(start, index));
      start = index + 1;
    }
  }
  return [...parts, text.slice(start)].map((part) => part.trim());
}

function single(name: string, text: string): unknown {
  if (text === '') throw new QuantityError('a value is missing; write as in 64,128,1500 or 1..300');
  if (text === 'null') return null;
  if (/^[[{]/.test(text)) return parseScenarioFile(text, name).data;
  return String(Number(text)) === text && Number.isFinite(Number(text)) ? Number(text) : text;
}

const listed = (values: readonly unknown[]): Values => ({ count: values.length, at: (at) => values[at] });

function joined(parts: readonly Values[]): Values {
  const at = (index: number): unknown => {
    let rest = index;
    for (const part of parts) {
      if (rest < part.count) return part.at(rest);
      rest -= part.count;
    }
    throw new RangeError(`no value ${index}`);
  };
  return { count: parts.reduce((total, { count }) => total + count, 0), at };
}

export function parseAxis(name: string, values: AxisValues): Axis {
  const key = formatPath(settingPath(name));
  if (typeof values !== 'string') {
    if (Array.isArray(values) && values.length > 0) return { name, key, ...listed(values) };
    throw new InputError(`${name}: give a list of values, or text such as "1..300"`);
  }
  try {
    const parts = items(values).map((item) => parseRange(item) ?? listed([single(name, item)]));
    return { name, key, ...joined(parts) };
  } catch (error) {
    if (!(error instanceof QuantityError)) throw error;
    throw new InputError(`${name}: ${quote(values)} is not valid; ${error.message}`);
  }
}

export function valuesOf({ count, at }: Values): unknown[] {
  return Array.from({ length: count }, (_, index) => at(index));
}
