// A data bus as pieces of bursts and events, read by a Sink of the kernel that never fills.
import { PieceField } from '../../assembly/abi/testbench.js';
import type { SinkConfig } from '../kernel/config.js';
import { encodeSink } from '../kernel/encode.js';
import type { Kernel } from '../kernel/loader.js';
import { takeEvents } from '../kernel/readout/events.js';
import type { LinkEvent } from '../kernel/readout/readings.js';

/** Part of a burst. `flags` holds `Flag` bits: SOP on a burst's first piece, and how it ended on its last. */
export interface Piece {
  channel: number;
  flags: number;
  data: Uint8Array;
  /** The cycle of its first word. */
  busAt: number;
}

export interface BusListener {
  onPiece(piece: Piece): void;
  onEvent(event: LinkEvent): void;
}

export class BusDecoder {
  private readonly address: number;

  constructor(
    private readonly kernel: Kernel,
    sink: SinkConfig,
    private readonly listener: BusListener,
  ) {
    const neverFull = { readMode: 'partialBurst', afThresAssert: 1, afThresNegate: 1 } as const;
    this.address = kernel.call.monitorCreateData(kernel.store(encodeSink({ ...sink, ...neverFull })));
  }

  /** A cycle passes with Reset_n low: the burst under way is dropped, and frame is lost. */
  reset(): void {
    this.kernel.call.monitorReset(this.address);
    for (const event of takeEvents(this.kernel)) this.listener.onEvent(event);
  }

  take(word: number, enabled = true, aligned = true): void {
    const { kernel, address, listener } = this;
    const hasPiece = kernel.call.monitorTakeWord(address, word, Number(enabled), Number(aligned));
    for (const event of takeEvents(kernel)) listener.onEvent(event);
    if (!hasPiece) return;
    const read = (field: PieceField): number => kernel.call.monitorPiece(address, field);
    const start = read(PieceField.Address);
    listener.onPiece({
      channel: read(PieceField.Channel),
      flags: read(PieceField.Flags),
      data: kernel.bytes.slice(start, start + read(PieceField.Bytes)),
      busAt: read(PieceField.BusAt),
    });
    kernel.call.monitorReleasePiece(address);
  }
}
