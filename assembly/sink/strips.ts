import { SINK_DELAY_CYCLES } from '../abi/limits';
import { Flag } from '../abi/reports';
import { Clock } from '../base/clock';
import { Piece } from '../fifo/piece';
import { PieceRing } from '../fifo/piece-ring';

export const BEATS_PER_LOCATION = 2;

/**
 * With partial-burst reads each location of the Sink's FIFO is a piece. Those of one burst close at even intervals,
 * so the ring holds them in one entry, a strip, whose `readyAt` is that of its last location.
 *
 * `shift` is log2 of the bytes in a beat, and also of the words in a location.
 */
export class Strips {
  @inline static locations(strip: Piece, shift: i32): i32 {
    return ((strip.bytes - 1) >> (shift + 1)) + 1;
  }

  /** The cycle from which the first `count` locations, not all of them, can be read. */
  @inline static readyAt(strip: Piece, count: i32, shift: i32): i64 {
    return strip.busAt + (count << shift) + SINK_DELAY_CYCLES;
  }

  /**
   * The edge after the last beat, for a reader that waits for nothing but the locations. A fast reader waits longest
   * for one of the last two, and a slow one for the first.
   */
  @inline static endEdge(strip: Piece, beats: i32, shift: i32, clock: Clock): i64 {
    const earlier = (beats - 1) >> 1;
    const lastBeats = beats - earlier * BEATS_PER_LOCATION;
    const byLast = clock.firstEdge(strip.readyAt) + lastBeats;
    const byFirst = clock.firstEdge(Strips.readyAt(strip, 1, shift)) + beats;
    const bySecondLast =
      clock.firstEdge(Strips.readyAt(strip, earlier, shift)) + BEATS_PER_LOCATION + lastBeats;
    return select(max(byLast, max(byFirst, bySecondLast)), byLast, earlier);
  }

  /** How many locations such a reader finishes, if it may use the edges from `edge` up to `endEdge`. */
  static locationsRead(strip: Piece, edge: i64, endEdge: i64, shift: i32, clock: Clock): i32 {
    const beats = ((strip.bytes - 1) >> shift) + 1;
    const all = Strips.locations(strip, shift);
    if (max(edge + beats, Strips.endEdge(strip, beats, shift, clock)) <= endEdge) return all;
    const firstEdge = max(edge, clock.firstEdge(Strips.readyAt(strip, 1, shift)));
    const ready = (clock.cycleOf(endEdge - BEATS_PER_LOCATION) - Strips.readyAt(strip, 0, shift)) >> shift;
    return i32(min(min(ready, (endEdge - firstEdge) / BEATS_PER_LOCATION), all - 1));
  }

  /** Gives the first `count` locations of the oldest entry, not all of them, an entry of their own before it. */
  static splitOldest(ring: PieceRing, count: i32, shift: i32): void {
    const rest = ring.at(ring.head);
    const front = ring.at(--ring.head);
    front.readyAt = Strips.readyAt(rest, count, shift);
    front.busAt = rest.busAt;
    front.data = rest.data;
    front.bytes = count << (shift + 1);
    front.channel = rest.channel;
    front.flags = rest.flags & u16(Flag.Sop | Flag.PayloadErr);
    rest.busAt += count << shift;
    rest.data += front.bytes;
    rest.bytes -= front.bytes;
    rest.flags &= ~u16(Flag.Sop);
  }

  /** Closes the open strip before its last location, and returns that location as the new open piece. */
  static closeAllButLast(ring: PieceRing, strip: Piece, shift: i32): Piece {
    const count = Strips.locations(strip, shift) - 1;
    const bytes = strip.bytes;
    strip.bytes = count << (shift + 1);
    ring.close(strip, 0, Strips.readyAt(strip, count, shift));
    const last = ring.open(strip.channel, strip.flags & ~Flag.Sop);
    last.busAt = strip.busAt + (count << shift);
    last.bytes = bytes - strip.bytes;
    // The ring's bytes may have wrapped here.
    if (last.data !== strip.data + strip.bytes) memory.copy(last.data, strip.data + strip.bytes, last.bytes);
    return last;
  }
}
