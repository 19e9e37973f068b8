import { Flag } from '../../assembly/abi/reports.js';
import type { Trace, TraceBlock } from '../formats/trace/index.js';
import { BusDecoder } from '../kernel/decoder.js';
import { flagNames } from '../kernel/flags.js';
import type { LinkEvent, PacketView, Violation } from '../kernel/readings.js';
import type { DecodeEvent, DecodeSummary, PacketEvent } from './events.js';
import { StatusCheck } from './status-check.js';

export interface DecodeOptions {
  /** Statuses in a frame; by default it is measured. */
  statuses?: number;
  /** A packet that the end of the trace cuts off is no finding. */
  openEnded?: boolean;
  signal?: AbortSignal;
  /** Called with each batch, in the order in which a Sink would know of them. */
  onEvents(events: DecodeEvent[]): void | Promise<void>;
}

/** Plays a trace's blocks into a Sink, and gathers what it finds. */
class Analysis {
  readonly summary = { cycles: 0, packets: 0, bytes: 0, findings: 0, dip4Errors: 0 };
  readonly decoder = new BusDecoder(
    (packet) => this.#takePacket(packet),
    (event) => this.#takeEvent(event),
  );
  /** Each with the cycle at which it became known. */
  #found: [number, DecodeEvent][] = [];
  /** Channels that have had a packet since the trace began, or since its last gap. */
  readonly #heard = new Set<number>();
  #forgivesCuts = false;

  take({ firstCycle, words, findings }: TraceBlock): void {
    let done = 0;
    for (const finding of findings) {
      this.add({ type: 'signal', ...finding });
      if (finding.kind !== 'gap') continue;
      this.decoder.take(words.subarray(done, finding.cycle - firstCycle));
      done = finding.cycle - firstCycle;
      this.cut(false);
    }
    this.decoder.take(words.subarray(done));
    this.summary.cycles += words.length;
  }

  cut(isForgiven: boolean): void {
    this.#forgivesCuts = isForgiven;
    this.decoder.cut();
    this.#heard.clear();
  }

  add(event: DecodeEvent, knownAt = event.cycle, isFinding = true): void {
    this.#found.push([knownAt, event]);
    if (isFinding) this.summary.findings++;
  }

  drain(): DecodeEvent[] {
    const found = this.#found.splice(0);
    return found.sort(([a], [b]) => a - b).map(([, event]) => event);
  }

  #takePacket({ channel, flags, sentAt, receivedAt, memory, offset, length }: PacketView): void {
    // A channel's first packet may have begun before the trace did, and PAYLOADERR says why an SOP is missing.
    const isStartExcused = !this.#heard.has(channel) || (flags & Flag.PayloadErr) !== 0;
    const shown = isStartExcused ? flags & ~Flag.NoSop : flags;
    const data = Buffer.from(memory.buffer, memory.byteOffset + offset, length).toString('hex');
    const packet: PacketEvent = { type: 'packet', cycle: sentAt - 1, channel, data, flags: flagNames(shown) };
    if (flags & Flag.NoSop) packet.sop = false;
    this.#heard.add(channel);
    this.summary.packets++;
    this.summary.bytes += length;
    this.add(packet, receivedAt, (this.#forgivesCuts ? shown & ~Flag.Incomplete : shown) !== 0);
  }

  #takeEvent({ type, cycle }: LinkEvent): void {
    if (type === 'dip4Error') this.summary.dip4Errors++;
    else this.add({ type: 'violation', cycle, kind: type as Violation });
  }
}

export async function decode(trace: Trace, options: DecodeOptions): Promise<DecodeSummary> {
  const analysis = new Analysis();
  const status = new StatusCheck(options.statuses);
  for await (const block of trace) {
    analysis.take(block);
    for (const event of status.take(block.status)) analysis.add(event);
    await options.onEvents(analysis.drain());
    if (options.signal?.aborted) break;
  }
  analysis.cut(options.openEnded ?? false);
  for (const event of status.finish()) analysis.add(event);
  await options.onEvents(analysis.drain());

  const { summary, decoder } = analysis;
  return {
    ...summary,
    fitsOppositeRotation: summary.dip4Errors > 0 && decoder.fitsOppositeRotation,
    statusesInFrame: trace.signals.status === undefined ? null : (status.statuses ?? null),
  };
}
