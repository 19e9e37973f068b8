import { InputError } from '../../errors.js';
import { type ByteOptions, inputName, peekBytes, readBytes } from '../byte-source.js';
import { TruncatedGzipError } from '../gunzip.js';
import { BadRecord, CaptureBatch, MAX_RECORD_BYTES, type RecordParser } from './batch.js';
import { Block } from './layout.js';
import { PcapParser } from './pcap-parser.js';
import { PcapngParser } from './pcapng-parser.js';

const MAGIC_BYTES = 4;

export interface CaptureOptions extends ByteOptions {
  /** Told, at the end, of a file that is cut off and of empty packets. */
  onWarning?: (message: string) => void;
}

/**
 * Streams a pcap or pcapng file, or standard input for `-`, in constant memory. No batch is empty.
 * Packets without bytes are left out, since SPI-4.2 cannot carry them.
 */
export async function* readCapture(path: string, options: CaptureOptions = {}): AsyncGenerator<CaptureBatch> {
  const name = inputName(path);
  let records: RecordWindow | undefined;
  const into = (): Uint8Array | undefined => records?.makeRoom();
  const [head, chunks] = await peekBytes(readBytes(path, { ...options, into }), MAGIC_BYTES);
  try {
    records = new RecordWindow(parserFor(head, name), name);
    let isCut = false;
    try {
      for await (const chunk of chunks) yield* records.take(chunk);
    } catch (error) {
      if (!(error instanceof TruncatedGzipError)) throw error;
      isCut = true;
    }
    for (const warning of records.finish(isCut)) options.onWarning?.(`${name}: ${warning}`);
  } finally {
    await chunks.return?.();
  }
}

function parserFor(head: Uint8Array, name: string): RecordParser {
  if (head.length >= MAGIC_BYTES) {
    const view = new DataView(head.buffer, head.byteOffset);
    const parser = view.getUint32(0) === Block.section ? new PcapngParser() : PcapParser.forMagic(view);
    if (parser) return parser;
  }
  const start = Buffer.from(head.subarray(0, MAGIC_BYTES)).toString('hex');
  throw new InputError(
    `${name}: not a pcap or pcapng capture (${start ? `it starts with 0x${start}` : 'it is empty'})`,
  );
}

/** Joins chunks so that each record lies in one piece of memory, and cuts them into batches. */
class RecordWindow {
  private readonly memory = new Uint8Array(2 * MAX_RECORD_BYTES);
  private readonly view = new DataView(this.memory.buffer);
  private readonly batch = new CaptureBatch(this.memory);
  /** The next record. It lies beyond `end` while a large block is being skipped. */
  private at = 0;
  private end = 0;
  /** Where in the file the memory starts. */
  private position = 0;
  private packets = 0;
  private emptyPackets = 0;

  constructor(
    private readonly parser: RecordParser,
    private readonly name: string,
  ) {}

  *take(chunk: Uint8Array): Generator<CaptureBatch> {
    for (let from = 0; from < chunk.length; from += MAX_RECORD_BYTES) {
      this.append(chunk.subarray(from, from + MAX_RECORD_BYTES));
      while (this.fillBatch()) yield this.batch;
    }
  }

  finish(isCut: boolean): string[] {
    if (!this.parser.hasHeader) throw new InputError(`${this.name}: the capture is cut off in its header`);
    const warnings: string[] = [];
    if (isCut || this.at !== this.end) {
      warnings.push(`the capture is cut off; whole packets before the cut: ${this.packets}`);
    }
    if (this.emptyPackets > 0) warnings.push(`empty packets left out: ${this.emptyPackets}`);
    return warnings;
  }

  /** Drops the records that have been read, and gives the free memory. */
  makeRoom(): Uint8Array {
    const done = Math.min(this.at, this.end);
    this.memory.copyWithin(0, done, this.end);
    this.position += done;
    this.at -= done;
    this.end -= done;
    return this.memory.subarray(this.end);
  }

  private append(bytes: Uint8Array): void {
    if (bytes.buffer !== this.memory.buffer) this.makeRoom().set(bytes);
    this.end += bytes.length;
  }

  private fillBatch(): boolean {
    const { batch, parser, view, end } = this;
    batch.count = 0;
    try {
      while (!batch.isFull) {
        const before = batch.count;
        const size = parser.parse(view, this.at, end, batch);
        if (size === 0) break;
        this.at += size;
        if (batch.count > before && batch.lengths[before] === 0) {
          batch.count = before;
          this.emptyPackets++;
        }
      }
    } catch (error) {
      if (!(error instanceof BadRecord)) throw error;
      const place = `byte ${this.position + this.at}, after packet ${this.packets + this.emptyPackets + batch.count}`;
      throw new InputError(`${this.name}: at ${place}: ${error.message}`);
    }
    this.packets += batch.count;
    return batch.count > 0;
  }
}
