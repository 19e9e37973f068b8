import { BLOCK_CYCLES } from '../abi/limits';
import { Flag } from '../abi/reports';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { Piece } from '../fifo/piece';
import { ShortPaths } from '../sink/short-paths';
import { Sink } from '../sink/sink';
import { BEATS_PER_LOCATION, Strips } from '../sink/strips';
import { Block } from '../wire/block';
import { assembler } from './assembler';
import { cutThrough } from './cut-through';
import { ReceiveQueues } from './receive-queues';

/** The user logic behind a Sink: moves pieces from its FIFO to the channels, at the user clock. */
@unmanaged
export class Reader {
  /** It has acted at every edge before this cycle. */
  private now: i64;
  /** The first edge of the piece under way, or the first at which the next could start. */
  private edge: i64;
  private sink: Sink;
  private queues: ReceiveQueues;
  private underWay: bool;

  static create(sink: Sink, queues: ReceiveQueues): Reader {
    const reader = Arena.make<Reader>();
    reader.sink = sink;
    reader.queues = queues;
    return reader;
  }

  /** The Sink's FIFO has been emptied, or idle time has passed. */
  restart(now: i64): void {
    this.sink.clock.follow(now);
    this.now = now;
    this.edge = this.sink.clock.firstEdge(now);
    this.underWay = false;
  }

  /** No piece is finished before this cycle, of those that the FIFO holds. */
  get nextPieceAt(): i64 {
    const fifo = this.sink.fifo;
    if (!fifo.ring.hasClosed) return NEVER;
    const piece = fifo.oldest;
    const clock = this.sink.clock;
    const first = this.underWay ? this.edge : clock.firstEdge(max(piece.readyAt, this.now));
    return clock.cycleOf(first + fifo.beatsOf(piece) - 1);
  }

  /** It has nothing to read, or waits for a queue that does not drain. */
  get isAtRest(): bool {
    const fifo = this.sink.fifo;
    if (!fifo.ring.hasClosed) return true;
    return (
      !this.underWay &&
      this.queues.roomAt(fifo.oldest.channel, fifo.oldest.bytes, this.now, this.now + 1) >= NEVER
    );
  }

  run(end: i64): void {
    const fifo = this.sink.fifo;
    const clock = this.sink.clock;
    const queues = this.queues;
    clock.follow(end);
    const endEdge = clock.firstEdge(end);
    let edge = this.edge;
    let underWay = this.underWay;
    const ring = fifo.ring;
    const isUnhindered = this.isUnhindered;
    while (ring.hasClosed) {
      if (isUnhindered && !underWay) {
        edge = this.readFreely(edge, endEdge);
        if (!ring.hasClosed) break;
      }
      const piece = ring.at(ring.head);
      if (fifo.isStrip(piece)) {
        edge = this.readStrip(edge, endEdge);
        continue;
      }
      if (!underWay) {
        const startAt = queues.roomAt(piece.channel, piece.bytes, max(piece.readyAt, this.now), end);
        if (startAt >= end) break;
        edge = max(edge, clock.firstEdge(startAt));
        if (edge >= endEdge) break;
      }
      const beats = fifo.beatsOf(piece);
      underWay = edge + beats > endEdge;
      if (underWay) {
        fifo.readPartly(i32(endEdge - edge));
        break;
      }
      edge += beats;
      const finishedAt = clock.cycleOf(edge - 1);
      queues.add(piece.channel, piece.bytes, piece.flags, finishedAt);
      assembler.take(piece, finishedAt);
      fifo.readWholly(beats);
    }
    this.edge = underWay ? edge : max(edge, endEdge);
    this.underWay = underWay;
    this.now = end;
  }

  /** No queue can hold it up, and pieces need only be compared. */
  @inline get isUnhindered(): bool {
    return this.queues.flowFreely && assembler.onlyCompares;
  }

  /**
   * For an unhindered reader, while the Sink is paused: empties the FIFO ahead of time, and then takes bursts straight
   * off the bus. It reads nothing that would end in cycle `until` or later, and the Sink's flags must hold till then.
   */
  readAhead(block: Block, until: i64): void {
    const sink = this.sink;
    const ring = sink.fifo.ring;
    const head = ring.head;
    sink.clock.follow(until);
    const endEdge = sink.clock.firstEdge(until);
    if (ring.hasClosed) this.edge = this.readFreely(this.edge, endEdge);
    if (ring.head !== head) this.underWay = false;
    if (ring.hasClosed) return;
    cutThrough.open(sink, this.edge, endEdge);
    block.next = ShortPaths.takeBursts(sink, block.next, cutThrough);
    if (cutThrough.edge === 0) return;
    this.edge += cutThrough.edge;
    this.queues.passedUntil = sink.clock.cycleOf(this.edge - 1) + 1;
  }

  /** Reads the oldest strip if nothing holds it up before `endEdge`, and otherwise splits it. Returns the next edge. */
  private readStrip(firstEdge: i64, endEdge: i64): i64 {
    const fifo = this.sink.fifo;
    const clock = this.sink.clock;
    const queues = this.queues;
    const strip = fifo.oldest;
    const shift = fifo.beatShift;
    const locations = Strips.locations(strip, shift);
    const hasRoom = queues.hasRoom(strip.channel, strip.bytes, clock.cycleOf(firstEdge));
    const isPlain = hasRoom && this.isRecent(strip) && assembler.takesAtOnce(strip);
    const due = isPlain ? Strips.locationsRead(strip, firstEdge, endEdge, shift, clock) : 1;
    if (due < locations) {
      Strips.splitOldest(fifo.ring, max(due, 1), shift);
      return firstEdge;
    }
    let edge = firstEdge;
    let sop = strip.flags & Flag.Sop;
    for (let count = 1; count < locations; count++) {
      edge = max(edge, clock.firstEdge(Strips.readyAt(strip, count, shift))) + BEATS_PER_LOCATION;
      queues.add(strip.channel, BEATS_PER_LOCATION << shift, sop, clock.cycleOf(edge - 1));
      sop = 0;
    }
    const beats = fifo.beatsOf(strip);
    const beatsRead = (locations - 1) * BEATS_PER_LOCATION;
    edge = max(edge, clock.firstEdge(strip.readyAt)) + beats - beatsRead;
    const finishedAt = clock.cycleOf(edge - 1);
    queues.add(strip.channel, strip.bytes - (beatsRead << shift), strip.flags & Flag.Eop, finishedAt);
    assembler.take(strip, finishedAt);
    fifo.readWholly(beats);
    return edge;
  }

  /** A piece that has waited long for the reader is too old for the clock to convert its times. */
  @inline private isRecent(piece: Piece): bool {
    return piece.busAt > this.now - BLOCK_CYCLES;
  }

  /** While no queue can hold anything up: reads the pieces that end before `endEdge`, and returns the next edge. */
  private readFreely(firstEdge: i64, endEdge: i64): i64 {
    const fifo = this.sink.fifo;
    const ring = fifo.ring;
    const clock = this.sink.clock;
    let edge = firstEdge;
    let head = ring.head;
    let locations = 0;
    if (!this.isRecent(fifo.oldest)) return edge;
    const shift = fifo.beatShift;
    do {
      const piece = ring.at(head);
      const beats = (u32(piece.bytes - 1) >> shift) + 1;
      let nextEdge = max(edge, clock.firstEdge(piece.readyAt)) + beats;
      if (fifo.partialBursts) nextEdge = max(edge + beats, Strips.endEdge(piece, beats, shift, clock));
      if (nextEdge > endEdge) break;
      if (!assembler.takeExpected(piece, clock.cycleOf(nextEdge - 1))) break;
      edge = nextEdge;
      locations += (beats + 1) >> 1;
      ReceiveQueues.pass(piece.channel, min(piece.bytes, fifo.largestPiece));
    } while (++head !== ring.tail);
    if (head === ring.head) return edge;
    this.queues.passedUntil = clock.cycleOf(edge - 1) + 1;
    fifo.readPieces(head - ring.head, locations);
    return edge;
  }
}
