import { excerpt, lineError } from '../file-errors.js';
import type { Declaration } from './buses.js';

export const MAX_VCD_VARIABLES = 1_000_000;
const MAX_SCOPE_CHARACTERS = 4096;
const MAX_COMMAND_WORDS = 64;
const UNIT_SECONDS = new Map(Object.entries({ s: 1, ms: 1e-3, us: 1e-6, ns: 1e-9, ps: 1e-12, fs: 1e-15 }));

export interface Timescale {
  count: number;
  unit: string;
  seconds: number;
}

/** Reads a VCD file's declarations, a word at a time. */
export class VcdHeader {
  readonly declarations: Declaration[] = [];
  timescale: Timescale | undefined;
  /** Each open scope's whole path, ending with a dot. */
  private readonly scopes: string[] = [];
  private command: string | undefined;
  private words: string[] = [];

  constructor(private readonly name: string) {}

  /** Returns true at the word that ends the declarations. */
  take(word: string, line: number): boolean {
    const { command, words } = this;
    if (command === undefined) {
      if (!word.startsWith('$'))
        throw lineError(this.name, line, `expected a VCD keyword, found ${excerpt(word)}`);
      this.command = word.toLowerCase();
    } else if (word.toLowerCase() === '$end') {
      this.command = undefined;
      this.words = [];
      this.declare(command, words, line);
      return command === '$enddefinitions';
    } else if (words.length < MAX_COMMAND_WORDS) words.push(word);
    return false;
  }

  private declare(command: string, words: string[], line: number): void {
    if (command === '$var') this.variable(words, line);
    else if (command === '$upscope') this.scopes.pop();
    else if (command === '$scope') {
      const path = `${this.scopes.at(-1) ?? ''}${words[1] ?? ''}.`;
      if (path.length > MAX_SCOPE_CHARACTERS) {
        throw lineError(this.name, line, `a scope's path is longer than ${MAX_SCOPE_CHARACTERS} characters`);
      }
      this.scopes.push(path);
    } else if (command === '$timescale') {
      const [, count, unit = ''] = /^(\d+(?:\.\d+)?)([a-z]+)$/.exec(words.join('').toLowerCase()) ?? [];
      const seconds = UNIT_SECONDS.get(unit);
      if (!seconds)
        throw lineError(this.name, line, `${excerpt(words.join(' '))} is not a timescale like 1 ps`);
      this.timescale = { count: Number(count), unit, seconds: Number(count) * seconds };
    }
  }

  private variable([, size = '', source, ...reference]: string[], line: number): void {
    if (!/^\d{1,9}$/.test(size) || source === undefined || reference.length === 0) {
      throw lineError(this.name, line, 'a $var needs a type, a size, a code and a name');
    }
    if (this.declarations.length === MAX_VCD_VARIABLES) {
      throw lineError(this.name, line, `more than ${MAX_VCD_VARIABLES} variables; dump fewer scopes`);
    }
    const name = (this.scopes.at(-1) ?? '') + reference.join('');
    this.declarations.push({ name, source, width: Number(size) });
  }
}
