import { Counter } from '../abi/counters';
import { FIFO_LOCATIONS, SINK_DELAY_CYCLES } from '../abi/limits';
import { Event, Flag } from '../abi/reports';
import { CoreSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { LONG_AGO } from '../base/clock';
import { events } from '../base/journal';
import { Settings } from '../base/settings';
import { spills } from '../faults/spills';
import { Piece } from '../fifo/piece';
import { PieceRing } from '../fifo/piece-ring';
import { MIN_SOP_SPACING } from '../wire/control-word';
import { VECTOR_BYTES } from '../wire/packing';
import { Strips } from './strips';

/** Cycles of work that SOPs which come too close together can queue up before one is lost. */
const SOP_BACKLOG_CYCLES = 128;

/** The Sink's FIFO: locations, the almost-full flag and overflow on one side, pieces and beats on the other. */
@unmanaged
export class SinkFifo {
  ring: PieceRing;
  /** The piece being written. Null inside a burst means that the current location is being dropped. */
  piece: Piece | null;
  /** Words of the open burst, stored or not. */
  burstWords: i32;
  /** log2 of the bytes in a beat. A location is two beats, so it is also log2 of the words in a location. */
  beatShift: i32;
  /** An entry of the ring with more bytes than this is a strip of several pieces. */
  largestPiece: i32;
  /** Beats of the oldest piece that have been read. */
  beatsRead: i32;
  almostFull: bool;
  /** For an analyser, which must not lose what the core would. */
  keepsUpWithSops: bool;
  /** Each location is a piece of its own, and the ring holds them as `Strips`. */
  partialBursts: bool;
  private droppingBurst: bool;
  private fullLevel: i32;
  private clearLevel: i32;
  private channel: i32;
  /** Flags for the next piece of the open burst. */
  private nextFlags: i32;
  private freedBeforeHead: i64;
  /** The cycle from which the write side is free for the next SOP. */
  private sopsDoneAt: i64;

  static create(width: i32): SinkFifo {
    const fifo = Arena.make<SinkFifo>();
    fifo.beatShift = ctz(width >> 3);
    // A piece is handed on whole, so its bytes must outlive its first locations: twice the depth.
    fifo.ring = PieceRing.create(2 * FIFO_LOCATIONS, 2 << fifo.beatShift);
    return fifo;
  }

  configure(settings: Settings): void {
    this.fullLevel = FIFO_LOCATIONS - settings.int(CoreSetting.AfThresAssert);
    this.clearLevel = min(FIFO_LOCATIONS - settings.int(CoreSetting.AfThresNegate), this.fullLevel - 1);
    this.partialBursts = settings.flag(CoreSetting.PartialBurst);
    this.largestPiece = this.partialBursts ? 2 << this.beatShift : i32.MAX_VALUE;
  }

  reset(now: i64): void {
    this.ring.reset(FIFO_LOCATIONS);
    this.piece = null;
    this.beatsRead = 0;
    this.freedBeforeHead = 0;
    this.sopsDoneAt = LONG_AGO;
    if (this.almostFull) this.clearAlmostFull(now);
  }

  /** Locations that can be taken before the almost-full flag might rise. */
  @inline get headroom(): i32 {
    return this.fullLevel - 1 - this.ring.level;
  }

  /** Returns whether that negated the flag. */
  sampleAlmostFull(now: i64): bool {
    if (this.ring.level > this.clearLevel) return false;
    this.clearAlmostFull(now);
    return true;
  }

  /** `now` is the cycle of the first data word. */
  @inline openBurst(channel: i32, flags: i32, now: i64): void {
    this.channel = channel;
    this.nextFlags = flags;
    this.burstWords = 0;
    this.droppingBurst = false;
    if (!(flags & Flag.Sop) || this.keepsUpWithSops) return;
    if (this.sopsDoneAt - (now - 1) > SOP_BACKLOG_CYCLES) this.droppingBurst = true;
    else this.sopsDoneAt = max(this.sopsDoneAt, now - 1) + MIN_SOP_SPACING;
  }

  /** Whether bursts with legal SOP spacing after this SOP, within `headroom`, would each just be a piece. */
  @inline takesWholeBursts(lastSopAt: i64): bool {
    return this.headroom > 0 && this.sopsDoneAt <= lastSopAt + MIN_SOP_SPACING;
  }

  /** Catches up after such bursts, of which the last was for this channel. */
  @inline followBursts(channel: i32, lastSopAt: i64): void {
    this.channel = channel;
    this.sopsDoneAt = max(this.sopsDoneAt, lastSopAt + MIN_SOP_SPACING);
  }

  /** The channel of the last burst. */
  @inline get lastChannel(): i32 {
    return this.channel;
  }

  /** Takes the locations for all these words at once, if that can have no other effect. */
  @inline admitAll(words: i32, now: i64): bool {
    const locations = this.locationsFor(words);
    if (locations > this.headroom || this.droppingBurst) return false;
    if (this.burstWords === 0) this.openPiece(now);
    else if (!this.piece) return false;
    this.ring.written += locations;
    return true;
  }

  /** Whether storing these words might depend on how far the reader has come. */
  needsExactLevel(words: i32): bool {
    const level = this.ring.level + this.locationsFor(words);
    return this.almostFull ? level > FIFO_LOCATIONS : level >= this.fullLevel;
  }

  /** Takes or drops at most one location, and returns how many of the words go there. */
  admitSome(words: i32, now: i64): i32 {
    const locationWords = 1 << this.beatShift;
    const space = -this.burstWords & (locationWords - 1);
    if (space > 0) return min(words, space);

    const dropped = this.droppingBurst || this.ring.level >= FIFO_LOCATIONS;
    if (dropped || this.partialBursts) this.closePiece(0, 0, now);
    if (dropped) {
      this.nextFlags &= ~Flag.Sop;
      events.raise(Event.Overflow, Counter.Overflows, now);
      spills.note(now);
    } else {
      if (!this.piece) this.openPiece(now);
      this.ring.written++;
      if (!this.almostFull && this.ring.level >= this.fullLevel) {
        this.almostFull = true;
        events.raise(Event.AlmostFull, Counter.AlmostFulls, now);
        return 1;
      }
    }
    return min(words, locationWords);
  }

  @inline closePiece(flags: i32, padBytes: i32, now: i64): void {
    const piece = this.piece;
    if (!piece) return;
    piece.bytes -= padBytes;
    this.ring.close(piece, flags, now + SINK_DELAY_CYCLES);
    this.piece = null;
  }

  /** With partial-burst reads, only the location being written may be left open when the reader looks. */
  @inline closeEarlierLocations(): void {
    const piece = this.piece;
    if (piece && this.isStrip(piece)) this.piece = Strips.closeAllButLast(this.ring, piece, this.beatShift);
  }

  @inline isStrip(piece: Piece): bool {
    return piece.bytes > this.largestPiece;
  }

  /** The oldest piece as the timing rules know it, which is taken off the front of its strip if need be. */
  @inline isolateOldest(): Piece {
    if (this.isStrip(this.oldest)) Strips.splitOldest(this.ring, 1, this.beatShift);
    return this.oldest;
  }

  @inline get oldest(): Piece {
    return this.ring.at(this.ring.head);
  }

  @inline beatsOf(piece: Piece): i32 {
    return ((piece.bytes - 1) >> this.beatShift) + 1;
  }

  /** Notes that `beats` of the oldest piece, not all of them, have been read. */
  @inline readPartly(beats: i32): void {
    this.beatsRead = beats;
    this.ring.freed = this.freedBeforeHead + (beats >> 1);
  }

  /** Notes that the last of the oldest piece's `beats` has been read. */
  @inline readWholly(beats: i32): void {
    this.readPieces(1, (beats + 1) >> 1);
  }

  @inline readPieces(pieces: i32, locations: i32): void {
    this.freedBeforeHead += locations;
    this.ring.head += pieces;
    this.readPartly(0);
  }

  /** TVALID: whether a beat can be read in cycle `now`. */
  hasBeat(now: i64): bool {
    return this.ring.hasClosed && this.oldest.readyAt <= now;
  }

  /** The valid bytes of the next beat. */
  get beatBytes(): i32 {
    return min(this.oldest.bytes - (this.beatsRead << this.beatShift), 1 << this.beatShift);
  }

  /** The next beat's sidebands: SOP comes with a piece's first, PAYLOADERR with all, the rest with its last. */
  get beatFlags(): i32 {
    const piece = this.oldest;
    let visible: i32 = Flag.PayloadErr;
    if (this.beatsRead === 0) visible |= Flag.Sop;
    if (this.beatsRead + 1 === this.beatsOf(piece)) visible |= Flag.Errors | Flag.Eop;
    return piece.flags & visible;
  }

  /** Writes the next beat as one vector, with zeros in its unused bytes. */
  copyBeat(to: usize): void {
    memory.fill(to, 0, VECTOR_BYTES);
    memory.copy(to, this.oldest.data + (this.beatsRead << this.beatShift), this.beatBytes);
  }

  takeBeat(): void {
    const beats = this.beatsRead + 1;
    if (beats === this.beatsOf(this.oldest)) this.readWholly(beats);
    else this.readPartly(beats);
  }

  @inline private locationsFor(words: i32): i32 {
    const before = this.burstWords - 1;
    return ((before + words) >> this.beatShift) - (before >> this.beatShift);
  }

  @inline private openPiece(now: i64): void {
    const piece = this.ring.open(this.channel, this.nextFlags);
    piece.busAt = now;
    this.piece = piece;
    this.nextFlags &= ~Flag.Sop;
  }

  private clearAlmostFull(now: i64): void {
    this.almostFull = false;
    events.log(Event.AlmostFullCleared, now);
  }
}
