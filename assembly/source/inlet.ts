import { CREDIT_BYTES, SOURCE_DELAY_CYCLES } from '../abi/limits';
import { FRACTION_BITS } from '../base/clock';
import { BusTimes } from '../fifo/piece';
import { PieceRing } from '../fifo/piece-ring';
import { Packing } from '../wire/packing';
import { DEPARTURE_BYTES } from './departures';
import { Framer } from './framer';
import { Source } from './source';

/** How much further the FIFO's bytes move than the departures of their locations. */
const DATA_PER_DEPARTURE = CREDIT_BYTES / DEPARTURE_BYTES;

/**
 * The short path into a Source, for whole bursts that go in with TREADY high throughout. From `open` to `close` it
 * stands in for the Source's write side, in a form that takes few instructions a burst.
 *
 * While the framer has caught up, a burst goes to it at once. Otherwise it waits in the FIFO as a piece.
 *
 * A phase is a time since the start of the stretch, in cycles with FRACTION_BITS bits after the point.
 */
@unmanaged
export class Inlet {
  /** The phases of the present edge, and of the edge after the last write. */
  private phase: i64;
  private writtenUntil: i64;
  private edgePhase: i64;
  private start: i64;
  private end: i64;
  private source: Source;
  /** Null unless it has caught up. */
  private framer: Framer | null;
  private ring: PieceRing;
  private beatShift: i32;
  /** Where the next burst goes. No burst may reach `dataLimit`, which is 0 while the inlet takes nothing. */
  private data: usize;
  private dataLimit: usize;
  /** This plus `data / DATA_PER_DEPARTURE` is the address of the departure that makes room for the location at `data`. */
  private departures: usize;

  @inline open(source: Source, edge: i64): void {
    const departures = source.framer.departures;
    const ring = source.fifo;
    this.source = source;
    this.ring = ring;
    this.beatShift = source.beatShift;
    this.start = departures.start;
    this.end = source.end;
    this.edgePhase = source.clock.cyclesPerEdge;
    this.phase = source.clock.phaseOf(edge, departures.start);
    this.data = ring.freeData;
    this.departures = departures.addressOf(source.awaited) - ring.freeData / DATA_PER_DEPARTURE;
    this.dataLimit = 0;
    if (source.takesBursts(edge)) this.followFramer();
  }

  /** The cycle of the present edge. */
  @inline get now(): i64 {
    return this.start + (this.phase >> FRACTION_BITS);
  }

  /** Takes no more bursts, but still keeps the time. */
  @inline shut(): void {
    this.dataLimit = 0;
  }

  /** Whether a burst of these credits is sure to go in from the present edge on without a stall. */
  @inline fits(credits: i32): bool {
    const after = this.data + credits * CREDIT_BYTES;
    if (after >= this.dataLimit) return false;
    if (this.hasRoomFor(after, -1)) return true;
    // In a FIFO that is nearly full, each location may find room just in time.
    const awaited = this.departures + this.data / DATA_PER_DEPARTURE;
    return this.source.framer.departures.inTime(awaited, this.now) >= credits;
  }

  /**
   * Writes `from` XOR a repeating key, as a burst that fits: one of full length, or the end of a packet. It may last
   * beyond the stretch.
   */
  @inline write(channel: i32, flags: i32, times: BusTimes, from: usize, key: u32, bytes: i32): void {
    const data = this.data;
    this.data = data + ((bytes + CREDIT_BYTES - 1) & -CREDIT_BYTES);
    const edgePhase = this.edgePhase;
    const lastBeat = i64(u32(bytes - 1) >> this.beatShift) * edgePhase + this.phase;
    this.writtenUntil = this.phase = lastBeat + edgePhase;
    const readyAt = this.start + (lastBeat >> FRACTION_BITS) + SOURCE_DELAY_CYCLES;
    const sum = Packing.pack(data, from, key, bytes, 0);
    const framer = this.framer;
    if (framer && framer.sendBurst(channel, flags, times, data, bytes, readyAt, this.end)) {
      framer.sum = sum;
      return;
    }
    const piece = this.ring.claim();
    piece.readyAt = readyAt;
    piece.sum = sum;
    piece.data = data;
    piece.bytes = bytes;
    piece.times = times;
    piece.flags = u16(flags);
    piece.channel = u16(channel);
    if (framer || this.source.framer.now < this.end) this.followFramer();
  }

  /** Lets the edges before this cycle pass without a write, and returns how many they are. */
  @inline idleUntil(cycle: i64): i64 {
    // TREADY may fall at the edge after a write, and then only the Source knows when it rises.
    if (this.data >= this.dataLimit || !this.hasRoomFor(this.data, 0)) this.shut();
    const clock = this.source.clock;
    const edges = clock.firstEdge(cycle) - clock.firstEdge(this.now);
    this.phase += edges * this.edgePhase;
    return edges;
  }

  /** Hands the write side back to the Source, and returns the present edge. */
  @inline close(): i64 {
    this.report();
    return this.source.clock.firstEdge(this.now);
  }

  /** Whether the FIFO has room by the present edge for the location that is `offset` locations from `data`. */
  @inline private hasRoomFor(data: usize, offset: i32): bool {
    const departure = this.departures + data / DATA_PER_DEPARTURE + offset * DEPARTURE_BYTES;
    return i64(load<i16>(departure)) < this.phase >> FRACTION_BITS;
  }

  /** Lets the framer catch up as far as the stretch allows, and sets `dataLimit` as far as departures are known. */
  private followFramer(): void {
    const source = this.source;
    const framer = source.framer;
    this.report();
    if (framer.now < this.end) framer.run(this.end, false);
    const known = max(framer.departures.count - source.awaited, 0) * CREDIT_BYTES;
    // While the framer keeps up, each burst adds as many departures as it uses.
    const keepsUp = framer.isCaughtUp && known > source.segmenter.capacity;
    this.framer = keepsUp ? framer : null;
    this.dataLimit = keepsUp ? this.ring.wrapAt : min(this.data + known, this.ring.wrapAt);
  }

  @inline private report(): void {
    const bytes = i32(this.data - this.ring.freeData);
    if (bytes === 0) return;
    this.ring.freeData = this.data;
    this.source.followBursts(bytes >> 4, this.start + (this.writtenUntil >> FRACTION_BITS));
  }
}

export const inlet = changetype<Inlet>(memory.data(offsetof<Inlet>(), 8));
