// The wire trace: what Verilog's $readmemh loads into a memory of 17-bit words.

import { excerpt, lineError } from '../file-errors.js';
import type { BlockBuilder } from './block-builder.js';
import { linePlace, type TraceParser, WORD_MASK } from './types.js';

const PLAIN_WORD = /^[01][\da-f]{4}$/i;
const PIECES = /\/\/.*|\/\*|\*\/|[^\s/*]+|\S/g;
const NUMBER = /^[\da-fxz?][\da-fxz?_]*$/i;
const ADDRESS = /^@[\da-f][\da-f_]*$/i;
/** With fewer digits after it, the x would be an unknown digit. */
const C_PREFIX = /^0x(?=[\da-f]{5,}$)/i;
const UNKNOWN_DIGITS = /[xz?]/gi;

export class WireParser implements TraceParser {
  readonly signals = {};
  readonly place = linePlace;
  /** The line on which an open block comment began, or 0. */
  private commentLine = 0;
  private firstAddress = 0;

  constructor(
    private readonly name: string,
    private readonly blocks: BlockBuilder,
  ) {}

  take(text: string, line: number): void {
    if (!this.commentLine && PLAIN_WORD.test(text)) {
      this.blocks.addWord(Number.parseInt(text, 16), 0, line);
      return;
    }
    for (let at = 0; at < text.length; ) {
      if (this.commentLine) {
        const close = text.indexOf('*/', at);
        if (close < 0) return;
        this.commentLine = 0;
        at = close + 2;
      }
      PIECES.lastIndex = at;
      const piece = PIECES.exec(text)?.[0];
      if (piece === undefined || piece.startsWith('//')) return;
      at = PIECES.lastIndex;
      if (piece === '/*') this.commentLine = line;
      else if (ADDRESS.test(piece)) this.address(piece, line);
      else this.word(piece, line);
    }
  }

  finish(): void {
    if (this.commentLine) throw lineError(this.name, this.commentLine, 'this comment has no closing */');
  }

  private word(piece: string, line: number): void {
    const digits = piece.replaceAll('_', '').replace(C_PREFIX, '');
    const word = Number.parseInt(digits.replace(UNKNOWN_DIGITS, '0'), 16);
    if (!NUMBER.test(piece) || word > WORD_MASK) {
      const expected = 'expected five hex digits, from 00000 to 1FFFF';
      throw lineError(this.name, line, `${excerpt(piece)} is not a bus word; ${expected}`);
    }
    const unknown = Number.parseInt(
      digits
        .replace(/[\da-f]/gi, '0')
        .replace(UNKNOWN_DIGITS, 'f')
        .slice(-5),
      16,
    );
    this.blocks.addWord(word, unknown & WORD_MASK, line);
  }

  private address(piece: string, line: number): void {
    const address = Number.parseInt(piece.slice(1).replaceAll('_', ''), 16);
    if (this.blocks.cycle === 0) this.firstAddress = address;
    const next = this.firstAddress + this.blocks.cycle;
    if (address === next) return;
    const problem = `${excerpt(piece)} jumps; a trace's addresses must run on, here with @${next.toString(16)}`;
    throw lineError(this.name, line, problem);
  }
}
