// An external merge sort of packets: they are sorted in memory, a run at a time, and the runs wait in a scratch file.
import { readSync, writeFileSync } from 'node:fs';
import { MAX_PACKET_BYTES } from '../../../assembly/abi/limits.js';
import { fileError } from '../file-errors.js';
import type { OutputFile } from '../output-file.js';
import type { CapturedPacket, CaptureWriter } from './writer.js';

const RUN_BYTES = 32 * 2 ** 20;
const READ_BYTES = 2 ** 16;
/** A record is these fields as doubles, with NaN for none, and then the packet's bytes. */
const Field = {
  length: 0,
  seconds: 8,
  nanoseconds: 16,
  originalLength: 24,
  linkType: 32,
  fcsLength: 40,
  channel: 48,
  pair: 56,
  comment: 64,
} as const;
const HEAD_BYTES = 72;

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
const sizeAt = (view: DataView, at: number): number => HEAD_BYTES + view.getFloat64(at + Field.length, true);

function compare(a: DataView, atA: number, b: DataView, atB: number): number {
  return (
    a.getFloat64(atA + Field.seconds, true) - b.getFloat64(atB + Field.seconds, true) ||
    a.getFloat64(atA + Field.nanoseconds, true) - b.getFloat64(atB + Field.nanoseconds, true)
  );
}

/** Reads one sorted run of the scratch file. Its next record is whole in `bytes`, at `at`. */
class RunReader {
  bytes = Buffer.alloc(0);
  view = viewOf(this.bytes);
  at = 0;

  constructor(
    private readonly descriptor: number,
    /** Where in the file the next record starts. */
    public position: number,
    private readonly end: number,
  ) {
    this.load();
  }

  /** Returns false at the end of the run. */
  advance(): boolean {
    const size = sizeAt(this.view, this.at);
    this.at += size;
    this.position += size;
    if (this.position < this.end) this.load();
    return this.position < this.end;
  }

  private load(): void {
    if (this.at + HEAD_BYTES > this.bytes.length) this.read(READ_BYTES);
    const size = sizeAt(this.view, this.at);
    if (this.at + size > this.bytes.length) this.read(Math.max(size, READ_BYTES));
  }

  private read(count: number): void {
    if (this.bytes.length < count) this.bytes = Buffer.allocUnsafe(count);
    readSync(this.descriptor, this.bytes, 0, this.bytes.length, this.position);
    this.view = viewOf(this.bytes);
    this.at = 0;
  }
}

/** Holds packets back until `finish`, and then writes them in the order of their times. Equal times keep their order. */
export class TimeOrderedWriter implements CaptureWriter {
  private readonly bytes: Buffer;
  private readonly view: DataView;
  private starts: number[] = [];
  private used = 0;
  private scratch: number | undefined;
  private readonly runEnds: number[] = [];
  /** There are few, so a record holds only the number of its own. */
  private readonly comments: (string | undefined)[] = [undefined];

  constructor(
    private readonly writer: CaptureWriter,
    private readonly file: Pick<OutputFile, 'name' | 'openScratch'>,
    runBytes = RUN_BYTES,
  ) {
    this.bytes = Buffer.allocUnsafe(runBytes + HEAD_BYTES + MAX_PACKET_BYTES);
    this.view = viewOf(this.bytes);
  }

  write(packet: CapturedPacket): void {
    const data = packet.data.subarray(0, MAX_PACKET_BYTES);
    if (this.used + HEAD_BYTES + data.length > this.bytes.length) this.spill();
    const { view, used, comments } = this;
    const put = (field: number, value = Number.NaN): void => view.setFloat64(used + field, value, true);
    if (!comments.includes(packet.comment)) comments.push(packet.comment);
    put(Field.length, data.length);
    put(Field.seconds, packet.seconds);
    put(Field.nanoseconds, packet.nanoseconds);
    put(Field.originalLength, Math.max(packet.originalLength ?? 0, packet.data.length));
    put(Field.linkType, packet.linkType);
    put(Field.fcsLength, packet.fcsLength);
    put(Field.channel, packet.channel);
    put(Field.pair, packet.pair);
    put(Field.comment, comments.indexOf(packet.comment));
    this.bytes.set(data, used + HEAD_BYTES);
    this.starts.push(used);
    this.used += HEAD_BYTES + data.length;
  }

  finish(): void {
    if (this.scratch === undefined) for (const at of this.sorted()) this.emit(this.bytes, this.view, at);
    else this.merge(this.scratch);
    this.writer.finish();
  }

  private sorted(): number[] {
    return this.starts.sort((a, b) => compare(this.view, a, this.view, b));
  }

  private spill(): void {
    const run = Buffer.allocUnsafe(this.used);
    let filled = 0;
    for (const at of this.sorted()) filled += this.bytes.copy(run, filled, at, at + sizeAt(this.view, at));
    this.scratch ??= this.file.openScratch();
    try {
      writeFileSync(this.scratch, run);
    } catch (error) {
      throw fileError('write', this.file.name, error);
    }
    this.runEnds.push((this.runEnds.at(-1) ?? 0) + filled);
    this.starts = [];
    this.used = 0;
  }

  private merge(scratch: number): void {
    this.spill();
    const isLater = (a: RunReader, b: RunReader): number =>
      compare(a.view, a.at, b.view, b.at) || a.position - b.position;
    // The earliest stands last. It mostly stays near the end, so putting it back takes few steps.
    const runs = this.runEnds
      .map((end, index) => new RunReader(scratch, this.runEnds[index - 1] ?? 0, end))
      .sort((a, b) => isLater(b, a));
    for (let run = runs.pop(); run; run = runs.pop()) {
      this.emit(run.bytes, run.view, run.at);
      if (!run.advance()) continue;
      let place = runs.length;
      for (; place > 0 && isLater(run, runs[place - 1] as RunReader) > 0; place--) {
        runs[place] = runs[place - 1] as RunReader;
      }
      runs[place] = run;
    }
  }

  private emit(bytes: Uint8Array, view: DataView, at: number): void {
    const get = (field: number): number => view.getFloat64(at + field, true);
    const optional = (field: number): number | undefined =>
      Number.isNaN(get(field)) ? undefined : get(field);
    this.writer.write({
      data: bytes.subarray(at + HEAD_BYTES, at + sizeAt(view, at)),
      seconds: get(Field.seconds),
      nanoseconds: get(Field.nanoseconds),
      originalLength: get(Field.originalLength),
      linkType: optional(Field.linkType),
      fcsLength: optional(Field.fcsLength),
      channel: optional(Field.channel),
      pair: optional(Field.pair),
      comment: this.comments[get(Field.comment)],
    });
  }
}
