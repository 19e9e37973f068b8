import type { PacketFlag } from '../../host/kernel/readout/readings.js';
import type { Arrival } from './ledger.js';
import type { ReceiveQueues } from './receive-queues.js';
import type { ReferenceSink } from './sink.js';
import type { SinkPiece } from './sink-fifo.js';

const LONGEST_ARRIVAL = 512 * 1024;
const FLAG_ORDER: PacketFlag[] = [
  'abort',
  'dip4Err',
  'payloadDip4',
  'burstErr',
  'payloadErr',
  'incomplete',
  'noSop',
];

interface OpenPacket {
  bytes: number[];
  flags: Set<PacketFlag>;
}

/** Moves pieces from a Sink to the receive queues, and puts packets together. */
export class Reader {
  private piece: SinkPiece | null = null;
  private readonly open = new Map<number, OpenPacket>();
  private readonly sink: ReferenceSink;
  private readonly queues: ReceiveQueues;
  private readonly onArrival: (arrival: Arrival) => void;

  constructor(sink: ReferenceSink, queues: ReceiveQueues, onArrival: (arrival: Arrival) => void) {
    this.sink = sink;
    this.queues = queues;
    this.onArrival = onArrival;
  }

  /** A user clock edge. */
  edge(): void {
    const piece = this.sink.fifo.readable();
    if (!piece) return;
    if (piece !== this.piece && !this.queues.hasRoomFor(piece.channel, piece.bytes.length)) return;
    this.piece = piece;
    if (!this.sink.fifo.read()) return;
    this.assemble(piece);
    this.queues.add(piece.channel, piece.bytes.length);
  }

  private assemble({ channel, sop, eop, bytes, flags }: SinkPiece): void {
    const before = this.open.get(channel);
    if (before && (sop || before.bytes.length + bytes.length > LONGEST_ARRIVAL)) {
      before.flags.add('incomplete');
      this.complete(channel, before);
    }
    this.queues.ports.get(channel)?.take(bytes.length);
    const packet = this.open.get(channel) ?? { bytes: [], flags: new Set<PacketFlag>(sop ? [] : ['noSop']) };
    this.open.set(channel, packet);
    for (const byte of bytes) packet.bytes.push(byte);
    for (const flag of flags) packet.flags.add(flag);
    if (eop) this.complete(channel, packet);
  }

  private complete(channel: number, packet: OpenPacket): void {
    this.open.delete(channel);
    this.onArrival({
      channel,
      data: new Uint8Array(packet.bytes),
      flags: FLAG_ORDER.filter((flag) => packet.flags.has(flag)),
      receivedAt: this.sink.recorder.now,
    });
  }
}
