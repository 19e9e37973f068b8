import { CREDIT_BYTES, MAX_CHANNELS } from '../abi/limits';
import { Flag } from '../abi/reports';
import { Arena } from '../base/arena';
import { Table } from '../base/table';
import { Origins } from '../receive/origins';
import { SinkFifo } from '../sink/sink-fifo';
import { Source } from '../source/source';
import { StatusBus } from '../status/status-bus';
import { Packing, VECTOR_BYTES } from '../wire/packing';

/** The loopback design: moves beats from a Sink's FIFO into a Source's, and passes status the other way. */
@unmanaged
export class Forwarder {
  private edge: i64;
  origins: Origins;
  private fifo: SinkFifo;
  private source: Source;
  private beat: usize;
  /** For each channel, whether the packet under way has had an error flag. */
  private damaged: Table<bool>;

  static create(fifo: SinkFifo, source: Source, farFifo: SinkFifo): Forwarder {
    const forwarder = Arena.make<Forwarder>();
    forwarder.fifo = fifo;
    forwarder.source = source;
    forwarder.origins = Origins.create(farFifo.ring);
    forwarder.beat = Arena.take(VECTOR_BYTES);
    forwarder.damaged = Table.make<bool>(MAX_CHANNELS);
    return forwarder;
  }

  /** Moves the beats of the edges before `end`, within the Source's open stretch. */
  forward(start: i64, end: i64): void {
    const source = this.source;
    const clock = source.clock;
    const endEdge = clock.firstEdge(end);
    let edge = max(this.edge, clock.firstEdge(start));
    while (edge < endEdge && this.fifo.ring.hasClosed) {
      edge = max(edge, clock.firstEdge(max(this.fifo.isolateOldest().readyAt, start)));
      if (edge >= endEdge) break;
      edge = source.readyEdge(edge);
      if (edge >= endEdge) break;
      if (!this.moveSoundBeats(edge, endEdge)) this.moveBeat(edge);
      edge = source.nextEdge;
    }
    // TREADY has been worked out up to `edge`, so no earlier edge may be tried again.
    this.edge = min(edge, source.endEdge);
  }

  /** Forgets the packets under way. */
  reset(): void {
    this.damaged.fill(MAX_CHANNELS, false);
  }

  static agree(far: StatusBus, near: StatusBus): bool {
    const stored = changetype<usize>(far.receiver.memory);
    const sent = changetype<usize>(near.sender.memory);
    return Packing.matches(stored, sent, 0, MAX_CHANNELS);
  }

  /** Copies the statuses that the far Source has stored into the near Sink. */
  passStatus(far: StatusBus, near: StatusBus, now: i64): void {
    if (Forwarder.agree(far, near)) return;
    near.wake(now);
    memory.copy(changetype<usize>(near.sender.memory), changetype<usize>(far.receiver.memory), MAX_CHANNELS);
  }

  /** Moves the rest of a piece without errors, or the whole credits of it that there is time for. Returns whether it could. */
  @inline private moveSoundBeats(edge: i64, endEdge: i64): bool {
    const fifo = this.fifo;
    const piece = fifo.oldest;
    const shift = fifo.beatShift;
    const read = fifo.beatsRead << shift;
    const left = piece.bytes - read;
    const timeFor = i32(endEdge - edge) << shift;
    const bytes = left <= timeFor ? left : timeFor & -CREDIT_BYTES;
    const sop = read === 0 ? piece.flags & Flag.Sop : 0;
    if (piece.flags & Flag.Errors || (!sop && this.damaged.at(piece.channel))) return false;
    if (bytes === 0 || !this.source.segmenter.isBetweenCredits) return false;

    const signals = sop | (bytes === left ? piece.flags & Flag.Eop : 0);
    const times = sop ? this.origins.add(piece.busAt) : null;
    this.damaged.put(piece.channel, false);
    const taken = this.source.write(edge, piece.channel, signals, times, piece.data + read, 0, bytes);
    if (taken === left) fifo.readWholly(fifo.beatsOf(piece));
    else fifo.readPartly((read + taken) >> shift);
    return true;
  }

  private moveBeat(edge: i64): void {
    const fifo = this.fifo;
    const piece = fifo.oldest;
    const flags = fifo.beatFlags;
    const damaged = (flags & Flag.Errors) !== 0 || (!(flags & Flag.Sop) && this.damaged.at(piece.channel));
    const ends = (flags & Flag.Eop) !== 0;
    const signals = (flags & (Flag.Sop | Flag.Eop)) | (ends && damaged ? Flag.Abort : 0);
    const times = flags & Flag.Sop ? this.origins.add(piece.busAt) : null;
    this.damaged.put(piece.channel, damaged && !ends);
    fifo.copyBeat(this.beat);
    this.source.writeBeat(edge, piece.channel, signals, times, this.beat, (1 << fifo.beatBytes) - 1);
    fifo.takeBeat();
  }
}
