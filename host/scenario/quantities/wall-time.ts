import { InputError } from '../../errors.js';
import { parseSeconds, QuantityError } from './units.js';

const EXAMPLES = '30s, 10min or 8h';

/** A span of real time, above zero, that a user gave for the option `name`. */
export function wallSecondsOf(name: string, text: string): number {
  try {
    const seconds = parseSeconds(text, EXAMPLES);
    if (seconds > 0) return seconds;
    throw new QuantityError(`a time above zero is needed, as in ${EXAMPLES}`);
  } catch (error) {
    if (!(error instanceof QuantityError)) throw error;
    throw new InputError(`${name}: ${JSON.stringify(text)} is not valid; ${error.message}`);
  }
}
