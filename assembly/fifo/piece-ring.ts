import { FIFO_LOCATIONS } from '../abi/limits';
import { Arena } from '../base/arena';
import { Records } from '../base/table';
import { VECTOR_BYTES } from '../wire/packing';
import { Piece } from './piece';

const MAX_PIECES = 512;
/** Covers the words that are still moving after their location counts as free, and vector overshoot. */
const SLACK_LOCATIONS = 8;

/**
 * The storage of a core's FIFO: a ring of pieces over a ring of bytes. A piece never wraps; it runs on past the
 * end instead, and so may a FIFO's depth of pieces before it. Whoever writes keeps to the depth that it was given.
 */
@unmanaged
export class PieceRing {
  /** Locations ever filled. */
  written: i64;
  /** Locations known to have been read. The truth may be more. */
  freed: i64;
  /** Counts pieces ever closed, so it is also the index of the open one. */
  tail: i32;
  /** The oldest piece that the read side has not finished with. */
  head: i32;
  pieces: Records<Piece>;
  mask: i32;
  /** Where the bytes of the open piece are, or those of the next will be. */
  freeData: usize;
  private firstData: usize;
  wrapAt: usize;

  /** Bytes are kept until `locations` more have been written. */
  static create(locations: i32, locationBytes: i32): PieceRing {
    const ring = Arena.make<PieceRing>();
    ring.pieces = Records.make<Piece>(MAX_PIECES);
    ring.firstData = Arena.take((locations + 2 * FIFO_LOCATIONS + 2 * SLACK_LOCATIONS) * locationBytes);
    ring.freeData = ring.firstData;
    ring.wrapAt = ring.firstData + (locations + SLACK_LOCATIONS) * locationBytes;
    return ring;
  }

  /** Empties the ring, and uses no more of it than this many pieces need, so that it stays in cache. */
  reset(pieces: i32): void {
    this.written = 0;
    this.freed = 0;
    this.tail = 0;
    this.head = 0;
    this.mask = (1 << (32 - clz(pieces))) - 1;
  }

  /** At least the number of locations in use. */
  @inline get level(): i32 {
    return i32(this.written - this.freed);
  }

  @inline get hasClosed(): bool {
    return this.head !== this.tail;
  }

  @inline at(index: i32): Piece {
    return this.pieces.at(index & this.mask);
  }

  @inline open(channel: i32, flags: i32): Piece {
    const piece = this.at(this.tail);
    piece.data = this.freeData;
    piece.bytes = 0;
    piece.flags = u16(flags);
    piece.channel = u16(channel);
    return piece;
  }

  /** Adds a closed piece, and returns it for the caller to fill. The caller also moves `freeData` on. */
  @inline claim(): Piece {
    const tail = this.tail;
    const piece = this.at(tail);
    this.tail = tail + 1;
    return piece;
  }

  @inline close(piece: Piece, flags: i32, readyAt: i64): void {
    piece.flags |= u16(flags);
    piece.readyAt = readyAt;
    this.freeData = this.after(piece.data + piece.bytes);
    this.tail++;
  }

  /** Where the piece after one that ends here starts. */
  @inline after(end: usize): usize {
    const aligned = (end + VECTOR_BYTES - 1) & -VECTOR_BYTES;
    return select(this.firstData, aligned, aligned >= this.wrapAt);
  }
}
