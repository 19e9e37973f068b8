import { BLOCK_CYCLES, FIFO_LOCATIONS } from '../abi/limits';
import { Arena } from '../base/arena';
import { Clock } from '../base/clock';
import { Table } from '../base/table';
import { CREDIT_WORDS } from '../wire/control-word';

/** Entries that one SIMD step reads or writes. */
export const DEPARTURE_LANES = 16;
export const DEPARTURE_BYTES = 2;
/** Negative indices are locations that left before the stretch. */
const MARGIN = FIFO_LOCATIONS;
const CAPACITY = MARGIN + BLOCK_CYCLES + FIFO_LOCATIONS + DEPARTURE_LANES;
/** The cycles from a piece's first location to each of its first ones. Loading them is quicker than V8's constants. */
const STEPS = memory.data<i16>([0, 8, 16, 24, 32, 40, 48, 56, 64, 72, 80, 88, 96, 104, 112, 120], 32);

/**
 * When each Source FIFO location has its first word on the bus, and so is freed. Index 0 is the oldest location
 * still in use at the start of the stretch, and times count from that start, which keeps them to 16 bits.
 */
@unmanaged
export class Departures {
  start: i64;
  /** Locations whose piece the framer has begun. */
  count: i32;
  private times: usize;
  /** For each of the first locations of a write, the least cycles by which it follows the first. */
  private lags: usize;

  /** `edgesPerLocation` edges of the writer's clock fill a location. */
  static create(clock: Clock, edgesPerLocation: i32): Departures {
    const departures = Arena.make<Departures>();
    departures.times = Arena.take(CAPACITY * DEPARTURE_BYTES) + MARGIN * DEPARTURE_BYTES;
    memory.fill(departures.addressOf(-MARGIN), 0xff, MARGIN * DEPARTURE_BYTES);
    departures.lags = Arena.take(DEPARTURE_LANES * DEPARTURE_BYTES);
    for (let i = 0; i < DEPARTURE_LANES; i++)
      store<i16>(departures.lags + i * DEPARTURE_BYTES, clock.cycleOf(i * edgesPerLocation));
    return departures;
  }

  @inline addressOf(index: i32): usize {
    return this.times + index * DEPARTURE_BYTES;
  }

  /** The entries from this index on. */
  @inline from(index: i32): Table<i16> {
    return changetype<Table<i16>>(this.addressOf(index));
  }

  /** Adds the locations of a piece whose first word is on the bus in this cycle. */
  @inline add(busAt: i64, locations: i32): void {
    const count = this.count;
    const to = this.addressOf(count);
    const firstAt = i32(busAt - this.start);
    this.count = count + locations;
    Departures.put(to, firstAt);
    // Spares a usual burst the loop's stack check.
    if (locations <= DEPARTURE_LANES) return;
    for (let i = DEPARTURE_LANES; i < locations; i += DEPARTURE_LANES)
      Departures.put(to + i * DEPARTURE_BYTES, firstAt + i * CREDIT_WORDS);
  }

  @inline private static put(to: usize, firstAt: i32): void {
    const base = i16x8.splat(i16(firstAt));
    v128.store(to, i16x8.add(base, v128.load(STEPS)));
    v128.store(to, i16x8.add(base, v128.load(STEPS, 16)), 16);
  }

  /** The index must be below `count`. */
  @inline sentAt(index: i32): i64 {
    return this.start + load<i16>(this.addressOf(index));
  }

  /** How many of the departures at this address, at most DEPARTURE_LANES, surely come in time for a write from `cycle` on. */
  @inline inTime(from: usize, cycle: i64): i32 {
    const lags = this.lags;
    const base = i16x8.splat(i16(cycle - this.start));
    const low = i16x8.lt_s(v128.load(from), i16x8.add(base, v128.load(lags)));
    const high = i16x8.lt_s(v128.load(from, 16), i16x8.add(base, v128.load(lags, 16)));
    return ctz(~i8x16.bitmask(i8x16.narrow_i16x8_s(low, high)));
  }

  /** How many locations from this index on, at most DEPARTURE_LANES, leave at even intervals. */
  @inline evenFrom(index: i32): i32 {
    const from = this.addressOf(index);
    const first = v128.load16_splat(from);
    const low = i16x8.eq(v128.load(from), i16x8.add(first, v128.load(STEPS)));
    const high = i16x8.eq(v128.load(from, 16), i16x8.add(first, v128.load(STEPS, 16)));
    return ctz(~i8x16.bitmask(i8x16.narrow_i16x8_s(low, high)));
  }

  /** Starts the next stretch, and returns how many locations were freed in this one. */
  restart(start: i64): i32 {
    const count = this.count;
    const lastAt = this.sentAt(count - 1);
    // Only the piece begun last can reach beyond the stretch, and it began by its end.
    const unsent = count > 0 && lastAt >= start ? i32(lastAt - start) / CREDIT_WORDS + 1 : 0;
    this.start = start;
    this.count = 0;
    if (unsent > 0) this.add(lastAt - (unsent - 1) * CREDIT_WORDS, unsent);
    return count - unsent;
  }
}
