import { Counter } from '../abi/counters';
import { BLOCK_CYCLES, CREDIT_BYTES, FIFO_LOCATIONS } from '../abi/limits';
import { Event, Flag } from '../abi/reports';
import { CoreSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { Clock, FRACTION_BITS, NEVER } from '../base/clock';
import { events } from '../base/journal';
import { Settings } from '../base/settings';
import { BusTimes } from '../fifo/piece';
import { PieceRing } from '../fifo/piece-ring';
import { Block } from '../wire/block';
import { Packing } from '../wire/packing';
import { Departures } from './departures';
import { Framer } from './framer';
import { Segmenter } from './segmenter';

/** A block points at the words in the FIFO's storage, so they must last until it is read. A location takes two cycles or more. */
const LIVE_LOCATIONS = FIFO_LOCATIONS + BLOCK_CYCLES / 2;

/**
 * The Source core's data path: AXI4-Stream in, bus words out. For each stretch of time call `open`, then
 * `readyEdge` and a write as often as wanted with rising edges, then `finish`. The `Inlet` is a quicker way to write.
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
  end: i64;
  clock: Clock;
  framer: Framer;
  segmenter: Segmenter;
  fifo: PieceRing;
  /** log2 of the bytes in a beat. */
  beatShift: i32;
  /** The levels at which TREADY falls, and rises again. */
  private fullLevel: i32;
  private resumeLevel: i32;
  /** The highest `fullLevel` so far. An AXI reset can bring it back while the FIFO holds data. */
  private deepestLevel: i32;
  almostFull: bool;
  /** The writer does nothing else while TREADY is low, so one write may go on through such a stall. */
  waitsInWrites: bool;
  /** Reset_n is low. */
  inReset: bool;
  /** `nextEdge` has not been looked at yet. */
  private justWrote: bool;

  static create(settings: Settings, block: Block): Source {
    const source = Arena.make<Source>();
    source.clock = Clock.create(settings.int(CoreSetting.ClockCycles), settings.int(CoreSetting.ClockEdges));
    source.beatShift = ctz(settings.int(CoreSetting.Width) >> 3);
    source.fifo = PieceRing.create(LIVE_LOCATIONS, CREDIT_BYTES);
    source.segmenter = Segmenter.create(source.fifo);
    source.framer = Framer.create(
      source.fifo,
      block,
      Departures.create(source.clock, CREDIT_BYTES >> source.beatShift),
    );
    source.configure(settings);
    source.reset();
    source.framer.trainer.setOutOfFrame(true);
    return source;
  }

  /** Takes the static parameters. No piece may be open. */
  configure(settings: Settings): void {
    this.fullLevel = FIFO_LOCATIONS - settings.int(CoreSetting.AfThresAssert);
    this.resumeLevel = min(FIFO_LOCATIONS - settings.int(CoreSetting.AfThresNegate), this.fullLevel - 1);
    this.segmenter.configure(settings.int(CoreSetting.BurstLen), settings.int(CoreSetting.BurstMode));
    this.framer.configure(settings);
    this.deepestLevel = max(this.deepestLevel, this.fullLevel);
  }

  reset(): void {
    this.resetFifo();
    this.framer.reset();
  }

  resetFifo(): void {
    this.fifo.reset(this.deepestLevel + 2);
    this.segmenter.reset();
    this.framer.abandonPieces();
    this.almostFull = false;
    this.justWrote = false;
  }

  /** Locations in use, between stretches. */
  get level(): i32 {
    const fifo = this.fifo;
    const earlyBeats = this.justWrote ? i32(this.nextEdge - this.endEdge) : 0;
    if (earlyBeats <= 0) return fifo.level;
    // A write goes on to the end of its credit, and the `Inlet` to the end of its burst, even beyond the stretch.
    const lastLocationBytes = ((fifo.at(fifo.tail - 1).bytes - 1) & (CREDIT_BYTES - 1)) + 1;
    const earlyBytes = (earlyBeats - 1) << this.beatShift;
    return fifo.level - 1 - (earlyBytes + CREDIT_BYTES - lastLocationBytes) / CREDIT_BYTES;
  }

  /** Between stretches: every edge since the last write has yet to come, so the open piece may still close by itself. */
  get isWriting(): bool {
    return this.nextEdge >= this.endEdge;
  }

  @inline open(end: i64): void {
    this.clock.follow(end);
    this.end = end;
    this.endEdge = this.clock.firstEdge(end);
    this.framer.block.clear();
    this.framer.departures.start = this.framer.now;
    // A piece that the last stretch cut must leave the ring before its locations are written again.
    this.framer.run(end, false);
  }

  /** The first edge from `edge` on at which TREADY is high; `endEdge` if there is none in this stretch. */
  @inline readyEdge(edge: i64): i64 {
    if (edge > this.nextEdge) this.pause();
    return !this.almostFull && this.fifo.level < this.fullLevel ? edge : this.awaitRoom(edge);
  }

  /**
   * Writes beats from `edge` on, which must be ready: `from` XOR a repeating key. Returns how many
   * of the bytes went in; `flags` marks the first with Sop and the last with Eop, Abort or Dip4Err.
   */
  write(edge: i64, channel: i32, flags: i32, times: BusTimes | null, from: usize, key: u32, bytes: i32): i32 {
    const segmenter = this.segmenter;
    if (segmenter.interrupts(channel, flags & Flag.Sop)) segmenter.interrupt(this.clock.cycleOf(edge));
    const piece = segmenter.pieceFor(channel, flags & Flag.Sop, times);
    const space = segmenter.capacity - piece.bytes;
    const offered = min(bytes, space);
    const locations = this.admit(edge, (offered + CREDIT_BYTES - 1) >> 4);
    const taken = min(offered, locations * CREDIT_BYTES);
    piece.sum = Packing.pack(piece.data + piece.bytes, from, key, taken, piece.sum);
    segmenter.grow(piece, taken);

    const lastEdge = this.nextEdge + (((taken - 1) & (CREDIT_BYTES - 1)) >> this.beatShift);
    const ending = taken === bytes ? flags & ~Flag.Sop : 0;
    if (ending || taken === space) segmenter.close(piece, ending, this.clock.cycleOf(lastEdge));
    this.nextEdge = lastEdge + 1;
    this.justWrote = true;
    return taken;
  }

  /** Whether the `Inlet` may be used from this edge on. */
  @inline takesBursts(edge: i64): bool {
    if (edge > this.nextEdge) this.pause();
    return !this.almostFull && this.segmenter.isBetweenBursts;
  }

  /** The index in `Departures` of the location that must have left before TREADY lets the next one in. */
  @inline get awaited(): i32 {
    return this.fifo.level - this.fullLevel;
  }

  /** Catches up after bursts went straight into the ring. The edge after their last beat is in cycle `until`. */
  @inline followBursts(locations: i32, until: i64): void {
    this.fifo.written += locations;
    this.nextEdge = this.clock.firstEdge(until);
    this.justWrote = true;
  }

  /** Writes one beat as the pins give it, legal or not. In `signals` Sop is SOP, Eop is TLAST and Abort is ERR. */
  writeBeat(edge: i64, channel: i32, signals: i32, times: BusTimes | null, data: usize, keep: u32): void {
    let bytes = 1 << this.beatShift;
    let flags = signals;
    let badPad = false;
    if (signals & (Flag.Eop | Flag.Abort)) {
      bytes = 32 - clz(keep | 1);
      badPad = (bytes & 1) !== 0 && load<u8>(data + bytes) !== 0;
      if (!(signals & Flag.Eop)) flags = (signals & Flag.Sop) | Flag.Eop | Flag.Dip4Err;
    }
    if (badPad || keep !== (1 << bytes) - 1)
      events.raise(Event.PatternError, Counter.PatternErrors, this.clock.cycleOf(edge));
    this.write(edge, channel, flags, times, data, 0, bytes);
  }

  /** Fills the block up to the end of the stretch. */
  finish(): void {
    if (this.inReset) {
      this.framer.holdInReset(this.end);
      return;
    }
    const lastEdge = this.endEdge - 1;
    if (this.nextEdge <= lastEdge && this.clock.cycleOf(lastEdge) >= this.framer.departures.start) {
      this.pause();
      if (this.almostFull) this.awaitRoom(lastEdge);
    }
    this.framer.run(this.end, true);
    this.fifo.freed += this.framer.departures.restart(this.end);
  }

  /** The edge after the last write has had no transfer. */
  @inline private pause(): void {
    if (this.justWrote) this.endWriting();
  }

  private endWriting(): void {
    const cycle = this.clock.cycleOf(this.nextEdge);
    this.justWrote = false;
    this.segmenter.pause(cycle);
    this.almostFull = !this.hasRoom(cycle);
  }

  private awaitRoom(edge: i64): i64 {
    const cycle = this.clock.cycleOf(edge);
    if (!this.almostFull) {
      if (this.hasRoom(cycle)) return edge;
      this.pause();
    }
    const roomAt = this.freedAt(this.fifo.level - this.resumeLevel - 1);
    if (roomAt >= this.end) return this.endEdge;
    const ready = roomAt > cycle ? this.clock.firstEdge(roomAt) : edge;
    this.almostFull = ready >= this.endEdge;
    return ready;
  }

  /** Whether the level is below full in this cycle. */
  @inline private hasRoom(cycle: i64): bool {
    return this.freedAt(this.awaited) <= cycle;
  }

  /** The first cycle that starts with this location freed, by its index in `Departures`. */
  @inline private freedAt(index: i32): i64 {
    const departures = this.framer.departures;
    if (index >= departures.count) this.framer.run(this.end, false);
    return index < departures.count ? departures.sentAt(index) + 1 : NEVER;
  }

  /**
   * Returns how many of these locations go in from `edge` on, and sets `nextEdge` to the first beat of the last.
   * It stops at the end of the stretch, and where TREADY falls unless the write may wait for it to rise.
   */
  @inline private admit(edge: i64, wanted: i32): i32 {
    const departures = this.framer.departures;
    const clock = this.clock;
    const edgeShift = 4 - this.beatShift;
    const awaited = this.awaited;
    const hysteresis = this.fullLevel - 1 - this.resumeLevel;
    if (awaited + wanted + hysteresis > departures.count) this.framer.run(this.end, false);
    const known = min(wanted, departures.count - awaited);
    // The quick test never passes a location that would stall, so start at the first that it doubts.
    const sure = max(-awaited, departures.inTime(departures.addressOf(awaited), clock.cycleOf(edge)));
    const edges = this.endEdge - edge;
    let count = max(min(min(sure, known), ((i32(edges) - 1) >> edgeShift) + 1), 1);
    // Edges count from `edge`.
    const step = i64(1) << edgeShift;
    const edgesPerCycle = clock.edgesPerCycle;
    const bias = clock.edgePhaseOf(departures.start + 1, edge);
    const times = departures.from(awaited);
    const resumable =
      this.waitsInWrites && !this.segmenter.closesOnPause ? departures.count - awaited - hysteresis : 0;
    let last = i64(count - 1) * step;
    while (count < known) {
      // With no hysteresis, of locations that find room at even intervals only the first and the last can set the pace.
      const even = hysteresis === 0 && resumable > 0 ? departures.evenFrom(awaited + count - 1) : 0;
      const stride = max(min(even - 1, known - count), 1);
      const location = count + stride - 1;
      let next = last + stride * step;
      if ((times.at(location) * edgesPerCycle + bias) >> FRACTION_BITS > next) {
        if (location >= resumable) break;
        next = (times.at(location + hysteresis) * edgesPerCycle + bias) >> FRACTION_BITS;
      }
      if (next >= edges) break;
      last = next;
      count += stride;
    }
    this.nextEdge = edge + last;
    return count;
  }
}
