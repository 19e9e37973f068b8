import { ChannelCounter } from '../abi/counters';
import { BINS_PER_OCTAVE, LATENCY_BINS } from '../abi/reports';
import { Table } from '../base/table';
import { sendQueues } from '../traffic/send-queues';

const OCTAVE_BITS = 6;
const MANTISSA_BITS = 52;
/** The biased exponent that bin 0 would have. */
const FIRST_EXPONENT = 1023 + OCTAVE_BITS - 1;
/** The last bin takes every latency from this one on, too. */
const BEYOND_BINS: u64 = u64(1) << (LATENCY_BINS / BINS_PER_OCTAVE + OCTAVE_BITS - 1);
/** With more channels each count misses the cache, so they are made in batches, which wait for it together. */
const CHANNELS_IN_CACHE = 32;
const BATCH = 128;
const PENDING = changetype<Table<i32>>(memory.data(BATCH * 4, 64));

/** A log-linear histogram for each channel. They are interleaved, as channels tend to hit the same bins. */
@unmanaged
export class Latencies {
  private counts: Table<i64>;
  private channels: i32;
  private pending: i32;

  configure(channels: i32): void {
    this.counts = Table.makeScratch<i64>(channels * LATENCY_BINS);
    this.channels = channels;
  }

  @inline static binOf(cycles: i64): i32 {
    if (u64(cycles - BINS_PER_OCTAVE) >= BEYOND_BINS - BINS_PER_OCTAVE)
      return cycles < BINS_PER_OCTAVE ? i32(cycles) : LATENCY_BINS - 1;
    // A double's exponent and leading bits are the bin, but for an offset.
    return (
      i32(reinterpret<u64>(f64(cycles)) >> (MANTISSA_BITS - OCTAVE_BITS)) - FIRST_EXPONENT * BINS_PER_OCTAVE
    );
  }

  static lowestIn(bin: i32): i64 {
    const shift = max((bin >> OCTAVE_BITS) - 1, 0);
    return i64(bin - (shift << OCTAVE_BITS)) << shift;
  }

  @inline record(channel: i32, cycles: i64): void {
    const queue = sendQueues.at(channel);
    queue.count(ChannelCounter.LatencySum, cycles);
    // A minimum of 0 means none yet, and wraps to the largest number.
    if (u64(cycles) <= u64(queue.counted(ChannelCounter.LatencyMin) - 1))
      queue.counters.put(ChannelCounter.LatencyMin, cycles);
    if (cycles > queue.counted(ChannelCounter.LatencyMax))
      queue.counters.put(ChannelCounter.LatencyMax, cycles);
    const slot = Latencies.binOf(cycles) * this.channels + channel;
    if (this.channels <= CHANNELS_IN_CACHE) this.counts.add(slot, 1);
    else {
      PENDING.put(this.pending++, slot);
      if (this.pending === BATCH) this.flush();
    }
  }

  count(channel: i32, bin: i32): i64 {
    this.flush();
    return this.counts.at(bin * this.channels + channel);
  }

  @inline private flush(): void {
    for (let i = this.pending - 1; i >= 0; i--) this.counts.add(PENDING.at(i), 1);
    this.pending = 0;
  }
}

export const latencies = changetype<Latencies>(memory.data(offsetof<Latencies>(), 8));
