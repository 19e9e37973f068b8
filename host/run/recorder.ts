// The files that a run writes while it goes. They take their places only when it ends.
import { type CaptureWriter, captureFormatOf, createCaptureWriter } from '../formats/capture/writer.js';
import { OutputFile } from '../formats/output-file.js';
import { WireTraceWriter } from '../formats/trace/wire-writer.js';
import { flagNames } from '../kernel/flags.js';
import type { Observers, PacketView } from '../kernel/readings.js';
import { busRate } from '../scenario/resolve.js';
import type { Scenario } from '../scenario/schema.js';

export interface RecordOptions {
  /** Writes the words of pair 0, from cycle 0, as a wire trace. */
  wire?: string;
  /** Writes the packets that leave the Sinks as a capture; pcapng if the name ends so. */
  outPcap?: string;
}

const LENGTH_SPAN = 2 ** 32;

/** Carries what a capture knows of a packet across the link. It is never 0, as the length is not. */
export function packetTag(linkType: number, originalLength: number): number {
  return linkType * LENGTH_SPAN + originalLength;
}

export class Recorder {
  private readonly files: OutputFile[] = [];
  private readonly wire: WireTraceWriter | undefined;
  private readonly capture: CaptureWriter | undefined;
  private readonly rate: number;
  /** A packet that matches none sent has no tag, and takes the link type of the one before. */
  private linkType: number | undefined;

  constructor(
    private readonly scenario: Scenario,
    { wire, outPcap }: RecordOptions,
  ) {
    this.rate = busRate(scenario);
    try {
      if (wire !== undefined) this.wire = new WireTraceWriter(this.open(wire));
      if (outPcap !== undefined)
        this.capture = createCaptureWriter(this.open(outPcap), captureFormatOf(outPcap));
    } catch (error) {
      this.discard();
      throw error;
    }
  }

  /** A pair that has observers must run on this thread. */
  observers(pair: number): Observers | undefined {
    const observers: Observers = {};
    if (this.wire && pair === 0) observers.onWords = (words) => this.wire?.write(words);
    if (this.capture) observers.onPacket = (packet) => this.record(packet, pair);
    return Object.keys(observers).length > 0 ? observers : undefined;
  }

  close(): void {
    this.capture?.finish();
    for (const file of this.files) file.close();
  }

  /** Does nothing after `close`. */
  discard(): void {
    for (const file of this.files) file.discard();
  }

  private open(path: string): OutputFile {
    const file = new OutputFile(path);
    this.files.push(file);
    return file;
  }

  private record(
    { memory, offset, length, receivedAt, tag, channel, flags }: PacketView,
    pair: number,
  ): void {
    if (tag !== 0) this.linkType = Math.floor(tag / LENGTH_SPAN);
    this.capture?.write({
      data: memory.subarray(offset, offset + length),
      seconds: Math.floor(receivedAt / this.rate),
      nanoseconds: Math.floor(((receivedAt % this.rate) * 1e9) / this.rate),
      originalLength: Math.max(length, tag % LENGTH_SPAN),
      linkType: this.linkType,
      channel,
      pair: this.scenario.pairs > 1 ? pair : undefined,
      comment: flags === 0 ? undefined : flagNames(flags).join(', '),
    });
  }
}
