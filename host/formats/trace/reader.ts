import { InputError } from '../../errors.js';
import { inputName, prepend } from '../byte-source.js';
import type { LineBatch } from '../text.js';
import { BlockBuilder } from './block-builder.js';
import { CsvParser } from './csv-parser.js';
import { detectFormat, SAMPLE_LINES } from './detect-format.js';
import { readTraceLines, withExportHint } from './trace-source.js';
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
/** Bounds what is held while looking for the lines that show the format. */
const MAX_SAMPLE_BATCHES = 16;

/**
 * Opens a wire trace, a VCD or FST file, or a logic analyser's table, or standard input for `-`.
 * It reads the header and finds the signals; the rest streams as the trace is iterated.
 */
export async function readTrace(path: string, options: TraceOptions = {}): Promise<Trace> {
  const name = inputName(path);
  const source = readTraceLines(path, options);
  const blocks = new BlockBuilder();
  try {
    const sample = await sampleLines(source);
    const format = options.format ?? detectFormat(sample.flatMap(({ lines }) => lines));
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
    throw withExportHint(path, error);
  }
}

function feed(parser: TraceParser, { firstLine, lines }: LineBatch): void {
  for (let i = 0; i < lines.length; i++) parser.take(lines[i] as string, firstLine + i);
}

async function sampleLines(source: AsyncIterator<LineBatch>): Promise<LineBatch[]> {
  const sample: LineBatch[] = [];
  for (let lines = 0; sample.length < MAX_SAMPLE_BATCHES && lines < SAMPLE_LINES; ) {
    const next = await source.next();
    if (next.done) break;
    sample.push(next.value);
    lines += next.value.lines.length;
  }
  return sample;
}
