import { SINK_DELAY_CYCLES } from '../abi/limits';
import { Flag } from '../abi/reports';
import { PieceRing } from '../fifo/piece-ring';
import { ControlWord, EOP_TWO_BYTES, SOP_BIT } from '../wire/control-word';
import { Packing } from '../wire/packing';
import { Dip4 } from '../wire/parity';
import { SinkFifo } from './sink-fifo';

/** The `BurstTaker` that stores bursts in the Sink's FIFO, while that surely has room. */
@unmanaged
export class Filler {
  private ring: PieceRing;
  /** Where the next burst goes, and how far the room reaches. */
  private data: usize;
  private dataLimit: usize;
  /** One less than the bytes in a location. */
  private spareBytes: i32;

  @inline open(fifo: SinkFifo): void {
    this.ring = fifo.ring;
    this.data = fifo.ring.freeData;
    this.dataLimit = this.data + (fifo.headroom << (fifo.beatShift + 1));
    this.spareBytes = (2 << fifo.beatShift) - 1;
  }

  @inline take(opening: u32, words: usize, bytes: i32, closing: u32, busAt: i64, endAt: i64): bool {
    const data = this.data;
    const nextData = data + ((bytes - 1) | this.spareBytes) + 1;
    if (nextData > this.dataLimit) return false;
    const ring = this.ring;
    const piece = ring.at(ring.tail);
    piece.readyAt = endAt + SINK_DELAY_CYCLES;
    piece.busAt = busAt;
    piece.data = data;
    piece.bytes = bytes;
    piece.flags = u16(
      ((opening & SOP_BIT) / (SOP_BIT / Flag.Sop)) | ((closing & EOP_TWO_BYTES) / (EOP_TWO_BYTES / Flag.Eop)),
    );
    piece.channel = u16(ControlWord.channelOf(opening));
    const sum = Packing.unpack(data, words, (bytes + 1) >> 1, 0);
    if (!Dip4.isRight(sum, closing)) return false;
    this.data = nextData;
    this.ring.tail++;
    return true;
  }

  @inline close(fifo: SinkFifo): void {
    const ring = this.ring;
    ring.written += (this.data - ring.freeData) >> (fifo.beatShift + 1);
    ring.freeData = ring.after(this.data);
  }
}

export const filler = changetype<Filler>(memory.data(offsetof<Filler>(), 8));
