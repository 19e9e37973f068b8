// Tells the formats apart by their first lines.

import { MAX_LINES_BEFORE_HEADER } from './csv-header.js';
import type { TraceFormat } from './types.js';

/** Enough to reach a table's header and its first row. */
export const SAMPLE_LINES = MAX_LINES_BEFORE_HEADER + 2;
const VCD_START = /^\$(?:date|version|comment|timescale|scope|var)\b/i;
const COMMENTS = /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)/g;
const WIRE_LINE = /^[@\da-fxz?_\s]*$/i;
const DELIMITER = /[,;\t]/;
/** A letter that no bus word has. */
const NAME = /[g-wy]/i;
const BOTH_BUS_NAMES = /^(?=.*[tr]_?dat)(?=.*[tr]_?ctl)/i;

export function detectFormat(sample: string[]): TraceFormat {
  const lines = sample
    .join('\n')
    .replace(COMMENTS, '')
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean)
    .slice(0, SAMPLE_LINES);
  const [first = ''] = lines;
  if (lines.some((line) => VCD_START.test(line))) return 'vcd';
  // A title such as "2024" would pass for a bus word, but the names below it would not.
  const candidates = WIRE_LINE.test(first) ? lines.filter((line) => NAME.test(line)) : lines;
  if (candidates.some((line) => DELIMITER.test(line) || BOTH_BUS_NAMES.test(line))) return 'csv';
  return first.startsWith('$') ? 'vcd' : 'wire';
}
