import type { ByteSink } from '../output-file.js';

const DIGITS = 5;
const LINE_BYTES = DIGITS + 1;
const BUFFER_WORDS = 4096;
const HEX_CODES = Buffer.from('0123456789ABCDEF');

/** Writes a wire trace: line `n + 1` holds cycle `n`, so it has no header. */
export class WireTraceWriter {
  private readonly lines = Buffer.alloc(BUFFER_WORDS * LINE_BYTES, '\n');

  constructor(private readonly sink: ByteSink) {}

  /** Takes the next words, with Ctl in bit 16. */
  write(words: Uint32Array): void {
    const { lines } = this;
    for (let from = 0; from < words.length; from += BUFFER_WORDS) {
      const count = Math.min(BUFFER_WORDS, words.length - from);
      for (let i = 0; i < count; i++) {
        let word = words[from + i] as number;
        for (let digit = DIGITS - 1; digit >= 0; digit--, word >>>= 4) {
          lines[i * LINE_BYTES + digit] = HEX_CODES[word & 0xf] as number;
        }
      }
      this.sink.write(lines.subarray(0, count * LINE_BYTES));
    }
  }
}
