// Opens a trace as lines of text. GTKWave's converter turns an FST file into VCD on the way.

import { spawn } from 'node:child_process';
import { mkdtemp, rm, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { extname, join, resolve } from 'node:path';
import { InputError } from '../../errors.js';
import { type ByteOptions, inputName, isStandardInput, peekBytes, readBytes } from '../byte-source.js';
import { errorCode, fileError } from '../file-errors.js';
import { type LineBatch, linesOf } from '../text.js';

/** An FST file starts with a header block of 329 bytes, or with a wrapper around gzip data. */
const FST_START = /^(?:000000000000000149|fe.{32}1f8b)/;
const FST_START_BYTES = 19;
/** The tools' own formats, by extension, each with a way to a file that can be read. */
const EXPORTS = new Map([
  ['.fsdb', 'convert it with fsdb2vcd'],
  ['.ghw', 'run GHDL with --vcd or --fst'],
  ['.ila', 'export it from Vivado as CSV or VCD'],
  ['.lxt2', 'convert it with lxt2vcd'],
  ['.sal', 'export it from Logic as CSV'],
  ['.sr', 'convert it with sigrok-cli -O vcd'],
  ['.stp', 'export it from SignalTap as CSV or VCD'],
  ['.vpd', 'convert it with vpd2vcd'],
  ['.vzt', 'convert it with vzt2vcd'],
  ['.wdb', 'record a VCD with open_vcd and log_vcd'],
  ['.wlf', 'convert it with wlf2vcd'],
]);

export async function* readTraceLines(path: string, options: ByteOptions): AsyncGenerator<LineBatch> {
  const [head, chunks] = await peekBytes(readBytes(path, options), FST_START_BYTES);
  const isFst = FST_START.test(Buffer.from(head.subarray(0, FST_START_BYTES)).toString('hex'));
  try {
    yield* linesOf(isFst ? convertFst(path, chunks) : chunks, inputName(path));
  } finally {
    await chunks.return?.();
  }
}

/** Says how to export a file that was opened but not understood, if its name shows whose format it has. */
export function withExportHint(path: string, error: unknown): unknown {
  const extension = extname(path).toLowerCase();
  const hint = EXPORTS.get(extension);
  if (!hint || !(error instanceof InputError) || error.cause) return error;
  return new InputError(`${error.message}. A tool's own ${extension} file cannot be read; ${hint}`);
}

/** The converter seeks, so what comes from a pipe or through gzip is stored first. */
async function* convertFst(path: string, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const name = inputName(path);
  if (!isStandardInput(path) && /\.fst$/i.test(path) && (await stat(path)).isFile()) {
    yield* runConverter(resolve(path), name);
    return;
  }
  const folder = await mkdtemp(join(tmpdir(), 'spi42-'));
  const copy = join(folder, 'trace.fst');
  try {
    await writeFile(copy, chunks).catch((error) => Promise.reject(fileError('write', copy, error)));
    yield* runConverter(copy, name);
  } finally {
    await rm(folder, { recursive: true });
  }
}

async function* runConverter(path: string, name: string): AsyncGenerator<Uint8Array> {
  const converter = spawn('fst2vcd', ['-f', path], { stdio: ['ignore', 'pipe', 'ignore'] });
  const outcome = new Promise<Error | number | null>((settle) => {
    converter.on('error', settle).on('close', settle);
  });
  try {
    yield* converter.stdout;
    const result = await outcome;
    if (errorCode(result) === 'ENOENT') {
      throw new InputError(`${name}: reading an FST waveform needs fst2vcd; install GTKWave, or dump a VCD`);
    }
    if (result !== 0) {
      throw new InputError(`${name}: fst2vcd cannot read this FST waveform; it may be damaged or unfinished`);
    }
  } finally {
    converter.kill();
  }
}
