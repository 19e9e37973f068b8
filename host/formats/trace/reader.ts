import { InputError } from '../../errors.js';
import { inputName, prepend } from '../byte-source.js';
import { type LineBatch, readLines } from '../text.js';
import { BlockBuilder } from './block-builder.js';
import { CsvParser, MAX_LINES_BEFORE_HEADER } from './csv-parser.js';
import type { Trace, TraceBlock, TraceFormat, TraceOptions, TraceParser } from './types.js';
import { VcdParser } from './vcd-parser.js';
import { WireParser } from './wire-parser.js';

const PARSERS: Record<
  TraceFormat,
  new (
    name: string,
    blocks: BlockBuilder,
    options: TraceOptions,
  ) => TraceParser
> = {
  wire: WireParser,
  vcd: VcdParser,
  csv: CsvParser,
};
const WIRE_START = /^(?:\/\*|@|[\da-fxz?_\s]+(?:\/[/*]|$))/i;
/** Bounds what is held while looking for the first line with content. */
const MAX_SAMPLE_BATCHES = 16;

/**
 * Opens a wire trace, a VCD file or a logic analyser's table, or standard input for `-`.
 * It reads the header and finds the signals; the rest streams as the trace is iterated.
 */
export async function readTrace(path: string, options: TraceOptions = {}): Promise<Trace> {
  const name = inputName(path);
  const source = readLines(path, options);
  const blocks = new BlockBuilder();
  try {
    const sample = await sampleLines(source);
    const format = options.format ?? detectFormat(sample);
    const parser = new PARSERS[format](name, blocks, options);
    const batches = prepend(sample, source);
    let hasEnded = false;
    const advance = async (): Promise<void> => {
      const next = await batches.next();
      hasEnded = next.done === true;
      if (!next.done) feed(parser, next.value);
      else parser.finish();
      if (hasEnded && blocks.cycle === 0) throw new InputError(`${name}: the trace holds no bus words`);
    };
    while (blocks.cycle === 0) await advance();

    return {
      name,
      format,
      signals: parser.signals ?? {},
      locate: (cycle) => {
        const position = blocks.positionOf(cycle);
        return position === undefined ? undefined : parser.place(position);
      },
      async *[Symbol.asyncIterator](): AsyncGenerator<TraceBlock> {
        try {
          for (;;) {
            const block = blocks.take();
            if (block) yield block;
            if (hasEnded) return;
            await advance();
          }
        } finally {
          await source.return(undefined);
        }
      },
    };
  } catch (error) {
    await source.return(undefined);
    throw error;
  }
}

function feed(parser: TraceParser, { firstLine, lines }: LineBatch): void {
  for (let i = 0; i < lines.length; i++) parser.take(lines[i] as string, firstLine + i);
}

async function sampleLines(source: AsyncIterator<LineBatch>): Promise<LineBatch[]> {
  const sample: LineBatch[] = [];
  while (sample.length < MAX_SAMPLE_BATCHES && contentOf(sample).length <= MAX_LINES_BEFORE_HEADER) {
    const next = await source.next();
    if (next.done) break;
    sample.push(next.value);
  }
  return sample;
}

function contentOf(sample: LineBatch[]): string[] {
  const lines = sample.flatMap((batch) => batch.lines).map((line) => line.trim());
  return lines.filter((line) => line !== '' && !line.startsWith('//'));
}

function detectFormat(sample: LineBatch[]): TraceFormat {
  const lines = contentOf(sample).slice(0, MAX_LINES_BEFORE_HEADER + 1);
  const [first = ''] = lines;
  if (first.startsWith('$')) return 'vcd';
  if (WIRE_START.test(first)) return 'wire';
  return lines.some((line) => /[,;\t]/.test(line.split('//')[0]?.trim() ?? '')) ? 'csv' : 'wire';
}
