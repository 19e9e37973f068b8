// Stimulus and expected results for an HDL test bench, as $readmemh files.

import { InputError } from '../../errors.js';
import { OutputFile } from '../output-file.js';
import { WireTraceWriter } from './wire-writer.js';

const VECTORS_VERSION = 1;
const BeatFlag = { sop: 1, last: 2, error: 4 } as const;
const FLAG_BITS = 4;
const CHANNEL_BITS = 8;

export interface ExpectedPacket {
  channel: number;
  data: Uint8Array;
  /** Whether it arrives with any error flag. */
  hasError?: boolean;
}

export function benchVectorPaths(prefix: string): [stimulus: string, expected: string, sizes: string] {
  if (/^-$|(^|\/)\.{0,2}$/.test(prefix)) {
    throw new InputError(
      `vectors are three files; give the start of their names, as in out/link, not "${prefix}"`,
    );
  }
  return [`${prefix}.stimulus.mem`, `${prefix}.expected.mem`, `${prefix}.vh`];
}

/**
 * Writes three files: `PREFIX.stimulus.mem` has the bus words, `PREFIX.expected.mem` the packets that they carry,
 * as AXI4-Stream beats, and `PREFIX.vh` the sizes of both. They replace earlier files only on `close()`.
 */
export class BenchVectorWriter {
  private readonly files: OutputFile[] = [];
  private readonly stimulus: WireTraceWriter;
  private readonly expected: OutputFile;
  private readonly sizes: OutputFile;
  private readonly counts = { WORDS: 0, BEATS: 0, PACKETS: 0 };

  constructor(
    prefix: string,
    private readonly width: 64 | 128,
  ) {
    const [stimulus, expected, sizes] = benchVectorPaths(prefix);
    this.stimulus = new WireTraceWriter(this.open(stimulus));
    this.expected = this.open(expected);
    this.sizes = this.open(sizes);
    this.expected.write('// {0, error, last, sop}_channel_keep_data\n');
  }

  writeWords(words: Uint32Array): void {
    this.stimulus.write(words);
    this.counts.WORDS += words.length;
  }

  /** A beat's first byte is the lowest of its data, as on the cores' user side. */
  writePacket({ channel, data, hasError }: ExpectedPacket): void {
    const beatBytes = this.width / 8;
    for (let at = 0; at < data.length; at += beatBytes) {
      const bytes = data.subarray(at, at + beatBytes);
      const ending = at + beatBytes < data.length ? 0 : BeatFlag.last | (hasError ? BeatFlag.error : 0);
      const fields = [
        hex((at === 0 ? BeatFlag.sop : 0) | ending, FLAG_BITS),
        hex(channel, CHANNEL_BITS),
        hex(2 ** bytes.length - 1, beatBytes),
        Buffer.from(bytes)
          .reverse()
          .toString('hex')
          .padStart(2 * beatBytes, '0'),
      ];
      this.expected.write(`${fields.join('_').toUpperCase()}\n`);
      this.counts.BEATS++;
    }
    this.counts.PACKETS++;
  }

  flush(): void {
    for (const file of this.files) file.flush();
  }

  close(): void {
    const { width } = this;
    const beatBits = FLAG_BITS + CHANNEL_BITS + width / 8 + width;
    const sizes = { VERSION: VECTORS_VERSION, WIDTH: width, BEAT_BITS: beatBits, ...this.counts };
    for (const [name, value] of Object.entries(sizes))
      this.sizes.write(`localparam SPI42_${name} = ${value};\n`);
    // All are flushed before any takes its place, so a full disk leaves the earlier set whole.
    this.flush();
    for (const file of this.files) file.close();
  }

  /** Does nothing after `close()`, so it suits `finally`. */
  discard(): void {
    for (const file of this.files) file.discard();
  }

  private open(path: string): OutputFile {
    try {
      const file = new OutputFile(path);
      this.files.push(file);
      return file;
    } catch (error) {
      this.discard();
      throw error;
    }
  }
}

function hex(value: number, bits: number): string {
  return value.toString(16).padStart(bits / 4, '0');
}
