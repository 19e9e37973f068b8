// The SIMD passes over payload. Each reads and writes whole vectors, so buffers need 16 bytes of slack.
import { Dip4 } from './parity';

export const VECTOR_BYTES = 16;

/** Sixteen FF then sixteen 00: a window on it keeps the first n bytes of a vector. */
const KEEP = memory.data<i64>([-1, -1, 0, 0], 32);

export class Packing {
  /**
   * Moves words between a FIFO and the bus, either way, and returns the DIP-4 sum with them added.
   *
   *     FIFO bytes   b0 b1 | b2 b3 | ...     TDATA[7:0] is the first byte
   *     bus words    b1 b0 | b3 b2 | ...     in memory, since it rides on bits 15:8
   */
  @inline static swapWords(to: usize, from: usize, words: i32, sum: u32): u32 {
    const last = usize((words * 2 - 1) & -VECTOR_BYTES);
    let lanes = Packing.keep(v128.load(from + last), words * 2 - i32(last));
    v128.store(to + last, Packing.swap(lanes));
    for (let at: usize = 0; at < last; at += VECTOR_BYTES) {
      const vector = v128.load(from + at);
      lanes = v128.xor(lanes, vector);
      v128.store(to + at, Packing.swap(vector));
    }
    return Dip4.addData(sum, lanes, words);
  }

  /** Writes `from` XOR a repeating key, and zeros to the end of the last vector. */
  @inline static fill(to: usize, from: usize, key: u32, bytes: i32): void {
    const keys = i32x4.splat(key);
    const last = usize((bytes - 1) & -VECTOR_BYTES);
    for (let at: usize = 0; at < last; at += VECTOR_BYTES) {
      v128.store(to + at, v128.xor(v128.load(from + at), keys));
    }
    v128.store(to + last, Packing.keep(v128.xor(v128.load(from + last), keys), bytes - i32(last)));
  }

  /** Whether `actual` holds what `fill` would write. */
  @inline static matches(actual: usize, from: usize, key: u32, bytes: i32): bool {
    const keys = i32x4.splat(key);
    const last = usize((bytes - 1) & -VECTOR_BYTES);
    let differing = Packing.keep(Packing.difference(actual + last, from + last, keys), bytes - i32(last));
    for (let at: usize = 0; at < last; at += VECTOR_BYTES) {
      differing = v128.or(differing, Packing.difference(actual + at, from + at, keys));
    }
    return !v128.any_true(differing);
  }

  @inline private static difference(actual: usize, from: usize, keys: v128): v128 {
    return v128.xor(v128.xor(v128.load(actual), v128.load(from)), keys);
  }

  @inline private static keep(vector: v128, bytes: i32): v128 {
    return v128.and(vector, v128.load(KEEP + VECTOR_BYTES - bytes));
  }

  @inline private static swap(vector: v128): v128 {
    return i8x16.shuffle(vector, vector, 1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14);
  }
}
