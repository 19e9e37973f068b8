import { Counter } from '../abi/counters';
import { CREDIT_BYTES, FIFO_LOCATIONS, SOURCE_DELAY_CYCLES } from '../abi/limits';
import { Event, Flag } from '../abi/reports';
import { CoreSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { Clock, NEVER } from '../base/clock';
import { events } from '../base/journal';
import { Settings } from '../base/settings';
import { BusTimes } from '../fifo/piece';
import { PieceRing } from '../fifo/piece-ring';
import { Block } from '../wire/block';
import { CREDIT_WORDS } from '../wire/control-word';
import { Packing } from '../wire/packing';
import { Framer } from './framer';
import { Segmenter } from './segmenter';

/**
 * The Source core's data path: AXI4-Stream in, bus words out. For each stretch of time call `open`, then
 * `readyEdge` and a write as often as wanted with rising edges, then `finish`.
 *
 * Writes run ahead of the framer for as long as the FIFO surely has room. Only when it may not does the
 * framer catch up, to learn when each location was freed. So TREADY is exact, and mostly free.
 */
@unmanaged
export class Source {
  /** The edge after the last beat written. */
  nextEdge: i64;
  /** The first edge after the open stretch. */
  endEdge: i64;
  private end: i64;
  /** Locations of the pieces before the ring's head. */
  private freedBeforeHead: i64;
  clock: Clock;
  framer: Framer;
  segmenter: Segmenter;
  private fifo: PieceRing;
  /** log2 of the bytes in a beat. */
  beatShift: i32;
  /** The levels at which TREADY falls, and rises again. */
  private fullLevel: i32;
  private resumeLevel: i32;
  almostFull: bool;
  /** Reset_n is low. */
  inReset: bool;
  /** `nextEdge` has not been looked at yet. */
  private justWrote: bool;

  static create(settings: Settings, block: Block): Source {
    const source = Arena.make<Source>();
    source.clock = Clock.create(settings.int(CoreSetting.ClockCycles), settings.int(CoreSetting.ClockEdges));
    source.beatShift = ctz(settings.int(CoreSetting.Width) >> 3);
    source.fifo = PieceRing.create(CREDIT_BYTES);
    source.segmenter = Segmenter.create(source.fifo);
    source.framer = Framer.create(source.fifo, block);
    source.configure(settings);
    source.framer.trainer.setOutOfFrame(true);
    return source;
  }

  /** Takes the static parameters, and leaves the core as Reset_n does. */
  configure(settings: Settings): void {
    this.fullLevel = FIFO_LOCATIONS - settings.int(CoreSetting.AfThresAssert);
    this.resumeLevel = min(FIFO_LOCATIONS - settings.int(CoreSetting.AfThresNegate), this.fullLevel - 1);
    this.segmenter.configure(settings.int(CoreSetting.BurstLen), settings.int(CoreSetting.BurstMode));
    this.framer.configure(settings);
    this.reset();
  }

  reset(): void {
    this.resetFifo();
    this.framer.reset();
  }

  resetFifo(): void {
    this.fifo.reset(this.fullLevel + 2, this.fullLevel, CREDIT_BYTES);
    this.segmenter.reset();
    this.framer.abandonPieces();
    this.freedBeforeHead = 0;
    this.almostFull = false;
    this.justWrote = false;
  }

  /** Locations in use, between stretches. */
  get level(): i32 {
    const fifo = this.fifo;
    const head = fifo.head;
    const freed = fifo.freed;
    const freedBeforeHead = this.freedBeforeHead;
    this.release(this.framer.now);
    const level = fifo.level;
    // TREADY must not learn of room that came after the last edge.
    fifo.head = head;
    fifo.freed = freed;
    this.freedBeforeHead = freedBeforeHead;
    // A write goes on to the end of its credit, so its last beat may belong to the next stretch.
    return level - i32(this.justWrote && this.nextEdge > this.endEdge);
  }

  @inline open(end: i64): void {
    this.clock.follow(end);
    this.end = end;
    this.endEdge = this.clock.firstEdge(end);
    this.framer.block.clear();
    // A piece that the last stretch cut must leave the ring before its locations are written again.
    this.framer.run(end, false);
  }

  /** The first edge from `edge` on at which TREADY is high; `endEdge` if there is none in this stretch. */
  @inline readyEdge(edge: i64): i64 {
    if (edge > this.nextEdge) this.pause();
    return !this.almostFull && this.fifo.level < this.fullLevel ? edge : this.awaitRoom(edge);
  }

  /**
   * Writes a beat at each edge from `edge`, which must be ready: `from` XOR a repeating key. Returns how many
   * of the bytes went in; `flags` marks the first with Sop and the last with Eop, Abort or Dip4Err.
   */
  write(edge: i64, channel: i32, flags: i32, times: BusTimes | null, from: usize, key: u32, bytes: i32): i32 {
    const segmenter = this.segmenter;
    const beatShift = this.beatShift;
    const wanted = (min(bytes, i32(this.endEdge - edge) << beatShift) + CREDIT_BYTES - 1) >> 4;
    const fitting =
      this.fifo.level + wanted <= this.fullLevel ? wanted : this.locationsBeforeStall(edge, wanted);

    if (segmenter.interrupts(channel, flags & Flag.Sop)) segmenter.interrupt(this.clock.cycleOf(edge));
    const piece = segmenter.pieceFor(channel, flags & Flag.Sop, times);
    const space = segmenter.capacity - piece.bytes;
    const taken = min(min(bytes, space), fitting * CREDIT_BYTES);
    Packing.fill(piece.data + piece.bytes, from, key, taken);
    segmenter.grow(piece, taken);

    const lastEdge = edge + ((taken - 1) >> beatShift);
    const ending = taken === bytes ? flags & ~Flag.Sop : 0;
    if (ending || taken === space) segmenter.close(piece, ending, this.clock.cycleOf(lastEdge));
    this.nextEdge = lastEdge + 1;
    this.justWrote = true;
    return taken;
  }

  /** Whether `writeBurst` may be used from this edge on. */
  @inline takesBursts(edge: i64): bool {
    if (edge > this.nextEdge) this.pause();
    return !this.almostFull && this.segmenter.isBetweenBursts;
  }

  /** Whether these locations can be written from `edge` on, within the stretch and with TREADY high throughout. */
  @inline fits(edge: i64, locations: i32): bool {
    if (edge + (locations << 1) > this.endEdge) return false;
    if (this.fifo.level + locations <= this.fullLevel) return true;
    return this.locationsBeforeStall(edge, locations) === locations;
  }

  /** `write` for a whole burst that `fits`: one of full length, or the end of a packet. Returns the next edge. */
  @inline writeBurst(
    edge: i64,
    channel: i32,
    flags: i32,
    times: BusTimes,
    from: usize,
    key: u32,
    bytes: i32,
  ): i64 {
    const fifo = this.fifo;
    const lastEdge = edge + ((bytes - 1) >> this.beatShift);
    const piece = fifo.append(channel, flags, bytes, this.clock.cycleOf(lastEdge) + SOURCE_DELAY_CYCLES);
    piece.times = times;
    fifo.written += (bytes + CREDIT_BYTES - 1) >> 4;
    this.nextEdge = lastEdge + 1;
    this.justWrote = true;
    Packing.fill(piece.data, from, key, bytes);
    return lastEdge + 1;
  }

  /** Writes one beat as the pins give it, legal or not. In `signals` Sop is SOP, Eop is TLAST and Abort is ERR. */
  writeBeat(edge: i64, channel: i32, signals: i32, times: BusTimes | null, data: usize, keep: u32): void {
    let bytes = 1 << this.beatShift;
    let flags = signals;
    let illegal = keep !== (1 << bytes) - 1;
    if (signals & (Flag.Eop | Flag.Abort)) {
      bytes = 32 - clz(keep | 1);
      illegal = (bytes & 1) !== 0 && load<u8>(data + bytes) !== 0;
      if (!(signals & Flag.Eop)) flags = (signals & Flag.Sop) | Flag.Eop | Flag.Dip4Err;
    }
    if (illegal) events.raise(Event.PatternError, Counter.PatternErrors, this.clock.cycleOf(edge));
    this.write(edge, channel, flags, times, data, 0, bytes);
  }

  /** Fills the block up to the end of the stretch. */
  finish(): void {
    if (this.inReset) {
      this.framer.holdInReset(this.end);
      return;
    }
    const lastEdge = this.endEdge - 1;
    if (this.nextEdge <= lastEdge) {
      this.pause();
      if (this.almostFull) this.awaitRoom(lastEdge);
    }
    this.framer.run(this.end, true);
  }

  /** The edge after the last write has had no transfer. */
  @inline private pause(): void {
    if (this.justWrote) this.endWriting();
  }

  private endWriting(): void {
    const cycle = this.clock.cycleOf(this.nextEdge);
    this.justWrote = false;
    this.segmenter.pause(cycle);
    if (this.fifo.level >= this.fullLevel) this.release(cycle);
    this.almostFull = this.fifo.level >= this.fullLevel;
  }

  private awaitRoom(edge: i64): i64 {
    if (!this.almostFull) {
      this.release(this.clock.cycleOf(edge));
      if (this.fifo.level < this.fullLevel) return edge;
      this.pause();
    }
    const roomAt = this.freedAt(this.fifo.written - this.resumeLevel);
    if (roomAt >= this.end) return this.endEdge;
    const ready = roomAt > this.clock.cycleOf(edge) ? this.clock.firstEdge(roomAt) : edge;
    if (ready < this.endEdge) {
      this.release(this.clock.cycleOf(ready));
      this.almostFull = false;
    }
    return ready;
  }

  /** Whether the piece has begun on the bus by the end of the stretch, as far as closed pieces tell. */
  @inline private isFramed(index: i32): bool {
    if (index !== this.framer.next) return true;
    if (index !== this.fifo.tail) this.framer.run(this.end, false);
    return index !== this.framer.next;
  }

  /** Makes the FIFO's level exact for the start of `cycle`. */
  private release(cycle: i64): void {
    const fifo = this.fifo;
    let freed = this.freedBeforeHead;
    let head = fifo.head;
    let partly: i64 = 0;
    let framed = this.framer.next;
    const pieces = fifo.pieces;
    const mask = fifo.mask;
    for (; ; head++) {
      if (head === framed) {
        if (!this.isFramed(head)) break;
        framed = this.framer.next;
      }
      const piece = pieces.at(head & mask);
      const locations = i64((piece.bytes + CREDIT_BYTES - 1) >> 4);
      const begun = (cycle - piece.busAt + CREDIT_WORDS - 1) >> 3;
      if (begun < locations) {
        partly = max(begun, 0);
        break;
      }
      freed += locations;
    }
    fifo.head = head;
    fifo.freed = freed + partly;
    this.freedBeforeHead = freed;
  }

  /** How many of these locations go in from `edge` on before TREADY falls. Each needs an older one to be freed. */
  private locationsBeforeStall(edge: i64, wanted: i32): i32 {
    const fifo = this.fifo;
    const clock = this.clock;
    this.release(clock.cycleOf(edge));
    let fitting = this.fullLevel - fifo.level;
    if (fitting >= wanted) return wanted;
    if (fitting <= 0) return 0;
    const edgeShift = 4 - this.beatShift;
    let awaited = i32(fifo.freed - this.freedBeforeHead);
    for (let index = fifo.head; this.isFramed(index); index++) {
      const piece = fifo.at(index);
      const locations = (piece.bytes + CREDIT_BYTES - 1) >> 4;
      let sentAt = piece.busAt + awaited * CREDIT_WORDS;
      for (; awaited < locations; awaited++) {
        if (sentAt >= clock.cycleOf(edge + (fitting << edgeShift))) return fitting;
        if (++fitting === wanted) return wanted;
        sentAt += CREDIT_WORDS;
      }
      awaited = 0;
    }
    return fitting;
  }

  /** The first cycle that starts with `count` locations freed. */
  private freedAt(count: i64): i64 {
    let missing = count - this.freedBeforeHead;
    if (missing <= 0) return 0;
    for (let index = this.fifo.head; this.isFramed(index); index++) {
      const piece = this.fifo.at(index);
      const locations = i64((piece.bytes + CREDIT_BYTES - 1) >> 4);
      if (missing <= locations) return piece.busAt + (missing - 1) * CREDIT_WORDS + 1;
      missing -= locations;
    }
    return NEVER;
  }
}
