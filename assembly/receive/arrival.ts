import { MAX_CHANNELS } from '../abi/limits';
import { Pool } from '../base/arena';
import { Records } from '../base/table';
import { Packet } from '../traffic/packet';
import { GROUP_BYTES, Packing } from '../wire/packing';

/**
 * What has come out of the Sink for one channel since its last SOP. While it matches the packet expected, it is
 * only compared; it gets a buffer once it does not, or if the host wants its bytes.
 */
@unmanaged
export class Arrival {
  /** The cycle in which its first word left the first Source. */
  startedAt: i64;
  expected: Packet | null;
  buffer: usize;
  capacity: i32;
  /** 0 when none is open. */
  bytes: i32;
  flags: i32;
  channel: i32;

  /** Makes room for `more` bytes, rebuilding those that were only compared. */
  keep(more: i32): void {
    const expected = this.expected;
    const needed = this.bytes + more + GROUP_BYTES;
    if (needed <= this.capacity) return;
    const wanted = expected ? max(needed, expected.size + GROUP_BYTES) : needed;
    const buffer = Pool.take(wanted);
    if (this.buffer) {
      memory.copy(buffer, this.buffer, this.bytes);
      Pool.give(this.buffer, this.capacity);
    } else if (expected && this.bytes > 0) Packing.copy(buffer, expected.data, expected.key, this.bytes);
    this.buffer = buffer;
    this.capacity = Pool.capacity(wanted);
    this.expected = null;
  }

  /** Over the flags and the bytes kept. */
  get checksum(): u32 {
    let sum = u32(this.flags);
    for (let i = 0; i < this.bytes; i++) sum = sum * 31 + load<u8>(this.buffer + i);
    return sum;
  }
}

export const arrivals = changetype<Records<Arrival>>(
  memory.data(MAX_CHANNELS * ((offsetof<Arrival>() + 7) & ~7), 64),
);
