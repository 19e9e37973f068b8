// The files that a run writes while it goes. They take their places only when it ends.

import { InputError } from '../errors.js';
import { TimeOrderedWriter } from '../formats/capture/time-order.js';
import { type CaptureWriter, captureFormatOf, createCaptureWriter } from '../formats/capture/writer.js';
import { OutputFile } from '../formats/output-file.js';
import { BenchVectorWriter } from '../formats/trace/bench-vectors.js';
import { WireTraceWriter } from '../formats/trace/wire-writer.js';
import type { RunObservers } from '../jobs/probed-pair.js';
import { flagNames } from '../kernel/readout/flags.js';
import type { PacketView } from '../kernel/readout/readings.js';
import { resolvePair } from '../scenario/resolve/resolve.js';
import type { Scenario } from '../scenario/schema/schema.js';
import { readTag, type TaggedFacts } from './packet-tag.js';
import { Waveform, type WindowOptions } from './waveform.js';

export interface RecordOptions extends WindowOptions {
  /** Writes the words of pair 0, from cycle 0, as a wire trace. */
  wire?: string;
  /** Writes a window of the cycles of pair 0 as a VCD file. */
  vcd?: string;
  /** Writes the words and packets of pair 0 for an HDL test bench, as three files with this prefix. */
  vectors?: string;
  /** Writes the packets that leave the Sinks as a capture; pcapng if the name ends so. */
  outPcap?: string;
}

/** What the field of a capture holds. */
const MAX_ORIGINAL_BYTES = 2 ** 32 - 1;

function commentOf({ flags, isIntact, sentAt }: PacketView): string | undefined {
  if (flags !== 0) return flagNames(flags).join(', ');
  if (isIntact) return undefined;
  return sentAt < 0 ? 'stray' : 'corrupt';
}

export class Recorder {
  private readonly files: Pick<OutputFile, 'flush' | 'close' | 'discard'>[] = [];
  private readonly wire: WireTraceWriter | undefined;
  private readonly capture: CaptureWriter | undefined;
  private readonly waveform: Waveform | undefined;
  private readonly vectors: BenchVectorWriter | undefined;
  private readonly rate: number;
  /** A packet that matches none sent has no tag, and takes the link layer of the one before. */
  private link: Omit<TaggedFacts, 'missingBytes'> | undefined;
  /** What stopped the recording. The run goes on, since its verdict may be a failure. */
  private writeError: InputError | undefined;

  constructor(
    private readonly scenario: Scenario,
    options: RecordOptions,
  ) {
    const { wire, outPcap, vcd, vectors } = options;
    const first = resolvePair(scenario);
    this.rate = first.rate;
    try {
      if (wire !== undefined) this.wire = new WireTraceWriter(this.open(wire));
      if (outPcap !== undefined) {
        const file = this.open(outPcap);
        this.capture = createCaptureWriter(file, captureFormatOf(outPcap));
        // Each pair keeps a time of its own, and a port may report a packet before it has left.
        if (scenario.pairs > 1 || first.config.ports)
          this.capture = new TimeOrderedWriter(this.capture, file);
      }
      if (vcd !== undefined) this.waveform = new Waveform(this.open(vcd), first, options);
      if (vectors !== undefined) {
        this.vectors = new BenchVectorWriter(vectors, first.config.sink.width);
        this.files.push(this.vectors);
      }
    } catch (error) {
      this.discard();
      throw error;
    }
  }

  /** A pair that has observers must run on this thread. */
  observers(pair: number): RunObservers | undefined {
    const [wire, waveform, vectors] = pair === 0 ? [this.wire, this.waveform, this.vectors] : [];
    const observers: RunObservers = {};
    if (wire || vectors) {
      observers.onWords = this.guard((words) => {
        wire?.write(words);
        vectors?.writeWords(words);
      });
    }
    if (this.capture || vectors) {
      observers.onPacket = this.guard((packet) => {
        const data = packet.memory.subarray(packet.offset, packet.offset + packet.length);
        this.record(packet, data, pair);
        vectors?.writePacket({ channel: packet.channel, data, hasError: packet.flags !== 0 });
      });
    }
    if (waveform) {
      const { from, to } = waveform;
      observers.window = { from, to, onCycle: this.guard(waveform.onCycle.bind(waveform)) };
      observers.onEvent = (event) => waveform.onEvent(event);
    }
    return Object.keys(observers).length > 0 ? observers : undefined;
  }

  /** Tells the link layer of a capture before any of its packets has arrived. */
  expectTag(tag: number): void {
    this.link ??= readTag(tag);
  }

  /** Throws if a file could not be written, now or earlier. */
  close(warn?: (message: string) => void): void {
    if (this.writeError) throw this.writeError;
    this.capture?.finish();
    const warning = this.waveform?.finish();
    // All are flushed before any takes its place, so a full disk leaves every earlier file as it was.
    for (const file of this.files) file.flush();
    for (const file of this.files) file.close();
    if (warning) warn?.(warning);
  }

  /** Does nothing after `close`. */
  discard(): void {
    for (const file of this.files) file.discard();
  }

  private guard<Values extends unknown[]>(write: (...values: Values) => void): (...values: Values) => void {
    return (...values) => {
      try {
        if (!this.writeError) write(...values);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        this.writeError = error;
        this.discard();
      }
    };
  }

  private open(path: string): OutputFile {
    const file = new OutputFile(path);
    this.files.push(file);
    return file;
  }

  private record(packet: PacketView, data: Uint8Array, pair: number): void {
    const { leftAt, tag } = packet;
    const facts = tag === 0 ? undefined : readTag(tag);
    this.link = facts ?? this.link;
    this.capture?.write({
      data,
      seconds: Math.floor(leftAt / this.rate),
      nanoseconds: Math.floor(((leftAt % this.rate) * 1e9) / this.rate),
      originalLength: Math.min(data.length + (facts?.missingBytes ?? 0), MAX_ORIGINAL_BYTES),
      linkType: this.link?.linkType,
      fcsLength: this.link?.fcsLength,
      channel: packet.channel,
      pair: this.scenario.pairs > 1 ? pair : undefined,
      comment: commentOf(packet),
    });
  }
}
