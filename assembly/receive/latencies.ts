import { BINS_PER_OCTAVE, LATENCY_BINS } from '../abi/reports';
import { Table } from '../base/table';

const OCTAVE_BITS = 6;

/** A log-linear histogram for each channel. */
@unmanaged
export class Latencies {
  static create(channels: i32): Latencies {
    return changetype<Latencies>(Table.make<i64>(channels * LATENCY_BINS));
  }

  @inline static binOf(cycles: i64): i32 {
    const shift = 63 - OCTAVE_BITS - i32(clz(cycles | BINS_PER_OCTAVE));
    return min((shift << OCTAVE_BITS) + i32(cycles >> shift), LATENCY_BINS - 1);
  }

  static lowestIn(bin: i32): i64 {
    const shift = max((bin >> OCTAVE_BITS) - 1, 0);
    return i64(bin - (shift << OCTAVE_BITS)) << shift;
  }

  @inline record(channel: i32, cycles: i64): void {
    changetype<Table<i64>>(this).add(channel * LATENCY_BINS + Latencies.binOf(cycles), 1);
  }

  count(channel: i32, bin: i32): i64 {
    return changetype<Table<i64>>(this).at(channel * LATENCY_BINS + bin);
  }
}
