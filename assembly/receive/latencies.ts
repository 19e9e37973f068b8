import { BINS_PER_OCTAVE, LATENCY_BINS } from '../abi/reports';
import { Arena } from '../base/arena';
import { Table } from '../base/table';

const OCTAVE_BITS = 6;

/** A log-linear histogram for each channel. They are interleaved, as channels tend to hit the same bins. */
@unmanaged
export class Latencies {
  private counts: Table<i64>;
  private channels: i32;

  static create(channels: i32): Latencies {
    const latencies = Arena.make<Latencies>();
    latencies.counts = Table.make<i64>(channels * LATENCY_BINS);
    latencies.channels = channels;
    return latencies;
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
    this.counts.add(Latencies.binOf(cycles) * this.channels + channel, 1);
  }

  count(channel: i32, bin: i32): i64 {
    return this.counts.at(bin * this.channels + channel);
  }
}
