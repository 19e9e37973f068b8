import { Counter } from '../abi/counters';
import { CREDIT_BYTES, SOURCE_DELAY_CYCLES } from '../abi/limits';
import { Event, Flag } from '../abi/reports';
import { Arena } from '../base/arena';
import { events } from '../base/journal';
import { BusTimes, Piece, UNREAD_TIMES } from '../fifo/piece';
import { PieceRing } from '../fifo/piece-ring';

/** A complete burst this long might not fit the FIFO, so it starts when the FIFO is about half full. */
export const LONG_BURST_CREDITS = 256;
const FIRST_LINK_BYTES = 240 * CREDIT_BYTES;
const LATER_LINK_BYTES = 16 * CREDIT_BYTES;

/** The write side of the Source FIFO: decides where one piece ends and the next begins. */
@unmanaged
export class Segmenter {
  /** The piece being written. */
  piece: Piece | null;
  /** The bytes at which it closes. */
  capacity: i32;
  private fifo: PieceRing;
  private burstBytes: i32;
  /** Bytes that may still join a long burst. */
  private chainLeft: i32;
  private chainChannel: i32;
  private chains: bool;
  closesOnPause: bool;

  static create(fifo: PieceRing): Segmenter {
    const segmenter = Arena.make<Segmenter>();
    segmenter.fifo = fifo;
    return segmenter;
  }

  configure(burstLen: i32, burstMode: i32): void {
    this.burstBytes = burstLen * CREDIT_BYTES;
    this.capacity = this.burstBytes;
    this.chains = burstMode === 1 && burstLen >= LONG_BURST_CREDITS;
    this.chainLeft = 0;
    this.closesOnPause = burstMode === 0;
  }

  reset(): void {
    this.piece = null;
    this.chainLeft = 0;
  }

  /** No piece is open, and a burst is always one piece. */
  @inline get isBetweenBursts(): bool {
    return this.piece === null && !this.chains;
  }

  @inline get isBetweenCredits(): bool {
    const piece = this.piece;
    return !piece || piece.bytes % CREDIT_BYTES === 0;
  }

  /** Whether a beat must end the open piece before it is stored. */
  @inline interrupts(channel: i32, sop: i32): bool {
    const piece = this.piece;
    return piece !== null && (sop !== 0 || i32(piece.channel) !== channel);
  }

  interrupt(cycle: i64): void {
    const piece = changetype<Piece>(this.piece);
    const offBoundary = !this.isBetweenCredits;
    if (offBoundary) events.raise(Event.PatternError, Counter.PatternErrors, cycle);
    this.close(piece, offBoundary ? Flag.Eop | Flag.Abort : 0, cycle);
  }

  /** The open piece, or a new one. */
  @inline pieceFor(channel: i32, sop: i32, times: BusTimes | null): Piece {
    const open = this.piece;
    if (open) return open;
    const piece = this.fifo.open(channel, this.chains ? this.link(channel, sop) : sop);
    piece.times = times ? times : UNREAD_TIMES;
    piece.sum = 0;
    this.piece = piece;
    return piece;
  }

  /** Counts bytes that have been stored at the piece's end. */
  @inline grow(piece: Piece, bytes: i32): void {
    const before = u32(piece.bytes);
    piece.bytes = before + bytes;
    this.fifo.written += ((before % CREDIT_BYTES) + bytes) / CREDIT_BYTES;
  }

  @inline close(piece: Piece, flags: i32, cycle: i64): void {
    this.fifo.written += i64(u32(piece.bytes) % CREDIT_BYTES !== 0);
    if (this.chains) this.chainLeft = flags & Flag.Eop ? 0 : this.chainLeft - piece.bytes;
    this.fifo.close(piece, flags, cycle + SOURCE_DELAY_CYCLES);
    this.piece = null;
  }

  /** A user clock edge has passed with no transfer. */
  pause(cycle: i64): void {
    const piece = this.piece;
    if (this.closesOnPause && piece && this.isBetweenCredits) this.close(piece, 0, cycle);
  }

  /** Sizes the next piece of a long burst, and returns its flags. */
  private link(channel: i32, sop: i32): i32 {
    if (this.chainLeft > 0 && !sop && channel === this.chainChannel) {
      this.capacity = min(LATER_LINK_BYTES, this.chainLeft);
      return Flag.Joins;
    }
    this.chainLeft = this.burstBytes;
    this.chainChannel = channel;
    this.capacity = FIRST_LINK_BYTES;
    return sop;
  }
}
