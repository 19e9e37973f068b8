import { excerpt, lineError } from '../file-errors.js';
import { type Declaration, span, splitRange } from './buses.js';

export const MAX_VCD_VARIABLES = 1_000_000;
const MAX_SCOPE_CHARACTERS = 4096;
const MAX_COMMAND_WORDS = 64;
const UNIT_SECONDS = new Map(
  Object.entries({
    s: 1,
    ms: 1e-3,
    us: 1e-6,
    µs: 1e-6,
    ns: 1e-9,
    ps: 1e-12,
    fs: 1e-15,
    as: 1e-18,
    zs: 1e-21,
  }),
);
const TIMESCALE = /^(\d+(?:\.\d*)?(?:e[+-]?\d+)?)?(.?s)(?:ec)?$/;
const END = /\$end$/i;
/** These hold free text. Any other command that lacks its `$end` ends at the next keyword. */
const TEXT_COMMANDS = ['$comment', '$date', '$version'];
const KEYWORD = /^\$(?:comment|date|version|timescale|scope|upscope|var|enddefinitions)$/i;
/** Migen writes no `$enddefinitions`. */
const FIRST_CHANGE = /^(?:#-?\d|\$dump)/i;
/** A `$var` has its code here, and a code may look like anything. */
const CODE_INDEX = 2;

export interface Timescale {
  count: number;
  unit: string;
  seconds: number;
}

/** Reads a VCD file's declarations, a word at a time. */
export class VcdHeader {
  readonly declarations: Declaration[] = [];
  timescale: Timescale | undefined;
  version = '';
  /** Each open scope's whole path, ending with a dot. */
  private readonly scopes: string[] = [];
  private command: string | undefined;
  private readonly words: string[] = [];

  constructor(
    private readonly name: string,
    private readonly onSkip: (problem: string) => void,
  ) {}

  /** Returns false at the first word that is not part of the declarations. Text between commands is passed over. */
  take(word: string, line: number): boolean {
    const { command, words } = this;
    if (command === '$var' && words.length === CODE_INDEX) words.push(word);
    else if (command !== undefined && END.test(word)) {
      if (word.length > '$end'.length) words.push(word.replace(END, ''));
      this.close(line);
    } else if (command !== undefined && (TEXT_COMMANDS.includes(command) || !KEYWORD.test(word))) {
      if (words.length < MAX_COMMAND_WORDS) words.push(word);
    } else {
      this.close(line);
      if (/^\$enddefinitions/i.test(word)) return false;
      if (this.declarations.length > 0 && FIRST_CHANGE.test(word)) return false;
      if (word.startsWith('$') && !END.test(word)) this.command = word.toLowerCase();
      else if (/^\$upscope/i.test(word)) this.scopes.pop();
    }
    return true;
  }

  private close(line: number): void {
    if (this.command !== undefined) this.declare(this.command, this.words.splice(0), line);
    this.command = undefined;
  }

  private declare(command: string, words: string[], line: number): void {
    if (command === '$var') this.variable(words, line);
    else if (command === '$version') this.version = words.join(' ');
    else if (command === '$upscope') this.scopes.pop();
    else if (command === '$scope') {
      const path = `${this.scopes.at(-1) ?? ''}${words[1] ?? ''}.`;
      if (path.length > MAX_SCOPE_CHARACTERS) {
        throw lineError(this.name, line, `a scope's path is longer than ${MAX_SCOPE_CHARACTERS} characters`);
      }
      this.scopes.push(path);
    } else if (command === '$timescale') {
      const [, count = 1, unit = ''] = TIMESCALE.exec(words.join('').toLowerCase()) ?? [];
      const seconds = UNIT_SECONDS.get(unit);
      if (seconds) this.timescale = { count: Number(count), unit, seconds: Number(count) * seconds };
      else this.onSkip(`${excerpt(words.join(' '))} is not a timescale like 1 ps`);
    }
  }

  private variable([, size = '', source, ...reference]: string[], line: number): void {
    // An extended VCD gives a port's range in place of its size.
    const { range } = splitRange(size);
    if (!(range || /^\d{1,9}$/.test(size)) || source === undefined || reference.length === 0) {
      this.onSkip('a $var needs a type, a size, a code and a name');
      return;
    }
    if (this.declarations.length === MAX_VCD_VARIABLES) {
      throw lineError(this.name, line, `more than ${MAX_VCD_VARIABLES} variables; dump fewer scopes`);
    }
    const name = (this.scopes.at(-1) ?? '') + reference.join('') + (range ? size : '');
    this.declarations.push({ name, source, width: range ? span(...range) : Number(size) });
  }
}
