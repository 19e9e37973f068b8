// The SIMD passes over payload. They work on groups of four vectors, masking the last, so that a packet of up
// to 64 bytes needs no loop. They read and write up to a group beyond the bytes asked for.
// The loops test at the bottom, so that a single group also skips the stack check that V8 puts at the top.
import { Dip4 } from './parity';

export const VECTOR_BYTES = 16;
export const GROUP_BYTES = 64;

/** A group of FF, then a group of 00: a window on it keeps the first n bytes of a group. */
const KEEP = memory.data<i64>([-1, -1, -1, -1, -1, -1, -1, -1, 0, 0, 0, 0, 0, 0, 0, 0], 64);

enum Pass {
  Pack,
  Unpack,
  Sum,
}

export class Packing {
  /**
   * Makes bus words of `source` XOR a repeating key, padding an odd length with a zero. Returns the DIP-4 sum with
   * them added.
   *
   *     user's bytes   b0 b1 | b2 b3 | ...     TDATA[7:0] is the first byte
   *     bus words      b1 b0 | b3 b2 | ...     in memory, since it rides on bits 15:8
   */
  @inline static pack(target: usize, source: usize, key: u32, bytes: i32, sum: u32): u32 {
    return Dip4.addData(sum, Packing.pass(Pass.Pack, target, source, key, bytes), (bytes + 1) >> 1);
  }

  /** Makes bytes of bus words, and returns the DIP-4 sum with them added. */
  @inline static unpack(target: usize, source: usize, words: i32, sum: u32): u32 {
    return Dip4.addData(sum, Packing.pass(Pass.Unpack, target, source, 0, words << 1), words);
  }

  /** The DIP-4 sum with these bus words added. */
  @inline static sum(source: usize, words: i32, sum: u32): u32 {
    return Dip4.addData(sum, Packing.pass(Pass.Sum, 0, source, 0, words << 1), words);
  }

  /** Writes `source` XOR a repeating key, in whole groups. */
  @inline static copy(target: usize, source: usize, key: u32, bytes: i32): void {
    const keys = i32x4.splat(key);
    const end = target + bytes;
    let to = target;
    let from = source;
    do {
      v128.store(to, v128.xor(v128.load(from), keys));
      v128.store(to, v128.xor(v128.load(from, 16), keys), 16);
      v128.store(to, v128.xor(v128.load(from, 32), keys), 32);
      v128.store(to, v128.xor(v128.load(from, 48), keys), 48);
      to += GROUP_BYTES;
      from += GROUP_BYTES;
    } while (to < end);
  }

  /** Whether `received` holds `source` XOR a repeating key. */
  @inline static matches(received: usize, source: usize, key: u32, bytes: i32): bool {
    const keys = i32x4.splat(key);
    let actual = received;
    let from = source;
    let left = bytes;
    let wrong = i32x4.splat(0);
    if (left > GROUP_BYTES)
      do {
        wrong = v128.or(wrong, v128.xor(v128.xor(v128.load(actual), v128.load(from)), keys));
        wrong = v128.or(wrong, v128.xor(v128.xor(v128.load(actual, 16), v128.load(from, 16)), keys));
        wrong = v128.or(wrong, v128.xor(v128.xor(v128.load(actual, 32), v128.load(from, 32)), keys));
        wrong = v128.or(wrong, v128.xor(v128.xor(v128.load(actual, 48), v128.load(from, 48)), keys));
        actual += GROUP_BYTES;
        from += GROUP_BYTES;
        left -= GROUP_BYTES;
      } while (left > GROUP_BYTES);
    const keep = KEEP + GROUP_BYTES - left;
    wrong = Packing.addWrong(wrong, v128.load(actual), v128.load(from), keys, v128.load(keep));
    wrong = Packing.addWrong(wrong, v128.load(actual, 16), v128.load(from, 16), keys, v128.load(keep, 16));
    wrong = Packing.addWrong(wrong, v128.load(actual, 32), v128.load(from, 32), keys, v128.load(keep, 32));
    wrong = Packing.addWrong(wrong, v128.load(actual, 48), v128.load(from, 48), keys, v128.load(keep, 48));
    return !v128.any_true(wrong);
  }

  /**
   * `unpack` and `matches` in one pass, which stores nothing. Returns the DIP-4 sum of the bus words, or -1 unless they
   * hold `source` XOR a repeating key and any pad byte is zero.
   */
  @inline static unpackAndMatch(words: usize, source: usize, key: u32, bytes: i32): i64 {
    const keys = i32x4.splat(key);
    let bus = words;
    let from = source;
    let left = bytes;
    let lanes = i32x4.splat(0);
    let wrong = i32x4.splat(0);
    if (left > GROUP_BYTES)
      do {
        const a = Packing.swap(v128.load(bus));
        const b = Packing.swap(v128.load(bus, 16));
        const c = Packing.swap(v128.load(bus, 32));
        const d = Packing.swap(v128.load(bus, 48));
        lanes = v128.xor(lanes, Packing.xorOf(a, b, c, d));
        wrong = v128.or(wrong, v128.xor(v128.xor(a, v128.load(from)), keys));
        wrong = v128.or(wrong, v128.xor(v128.xor(b, v128.load(from, 16)), keys));
        wrong = v128.or(wrong, v128.xor(v128.xor(c, v128.load(from, 32)), keys));
        wrong = v128.or(wrong, v128.xor(v128.xor(d, v128.load(from, 48)), keys));
        bus += GROUP_BYTES;
        from += GROUP_BYTES;
        left -= GROUP_BYTES;
      } while (left > GROUP_BYTES);
    const mask = KEEP + GROUP_BYTES - left;
    const keepA = v128.load(mask);
    const keepB = v128.load(mask, 16);
    const keepC = v128.load(mask, 32);
    const keepD = v128.load(mask, 48);
    const a = v128.and(Packing.swap(v128.load(bus)), keepA);
    const b = v128.and(Packing.swap(v128.load(bus, 16)), keepB);
    const c = v128.and(Packing.swap(v128.load(bus, 32)), keepC);
    const d = v128.and(Packing.swap(v128.load(bus, 48)), keepD);
    wrong = Packing.addWrong(wrong, a, v128.load(from), keys, keepA);
    wrong = Packing.addWrong(wrong, b, v128.load(from, 16), keys, keepB);
    wrong = Packing.addWrong(wrong, c, v128.load(from, 32), keys, keepC);
    wrong = Packing.addWrong(wrong, d, v128.load(from, 48), keys, keepD);
    // After an odd length the last byte in memory but one is the pad.
    const pad = load<u8>(bus + left - 1) * (left & 1);
    if (i32(v128.any_true(wrong)) | pad) return -1;
    return Dip4.addData(0, v128.xor(lanes, Packing.xorOf(a, b, c, d)), (left + 1) >> 1);
  }

  @inline private static xorOf(a: v128, b: v128, c: v128, d: v128): v128 {
    return v128.xor(v128.xor(a, b), v128.xor(c, d));
  }

  @inline private static addWrong(wrong: v128, actual: v128, source: v128, keys: v128, keep: v128): v128 {
    return v128.or(wrong, v128.and(v128.xor(v128.xor(actual, source), keys), keep));
  }

  /** Returns the XOR of the vectors. `pass` is a constant wherever this is inlined. */
  @inline private static pass(pass: Pass, target: usize, source: usize, key: u32, bytes: i32): v128 {
    const keys = i32x4.splat(key);
    let to = target;
    let from = source;
    let left = bytes;
    let lanes = i32x4.splat(0);
    if (left > GROUP_BYTES)
      do {
        const group = Packing.passGroup(
          pass,
          to,
          Packing.keyed(pass, v128.load(from), keys),
          Packing.keyed(pass, v128.load(from, 16), keys),
          Packing.keyed(pass, v128.load(from, 32), keys),
          Packing.keyed(pass, v128.load(from, 48), keys),
        );
        lanes = v128.xor(lanes, group);
        to += GROUP_BYTES;
        from += GROUP_BYTES;
        left -= GROUP_BYTES;
      } while (left > GROUP_BYTES);
    const keep = KEEP + GROUP_BYTES - left;
    const last = Packing.passGroup(
      pass,
      to,
      v128.and(Packing.keyed(pass, v128.load(from), keys), v128.load(keep)),
      v128.and(Packing.keyed(pass, v128.load(from, 16), keys), v128.load(keep, 16)),
      v128.and(Packing.keyed(pass, v128.load(from, 32), keys), v128.load(keep, 32)),
      v128.and(Packing.keyed(pass, v128.load(from, 48), keys), v128.load(keep, 48)),
    );
    return v128.xor(lanes, last);
  }

  @inline private static keyed(pass: Pass, vector: v128, keys: v128): v128 {
    return pass === Pass.Pack ? v128.xor(vector, keys) : vector;
  }

  @inline private static passGroup(pass: Pass, to: usize, a: v128, b: v128, c: v128, d: v128): v128 {
    if (pass !== Pass.Sum) {
      v128.store(to, Packing.swap(a));
      v128.store(to, Packing.swap(b), 16);
      v128.store(to, Packing.swap(c), 32);
      v128.store(to, Packing.swap(d), 48);
    }
    return Packing.xorOf(a, b, c, d);
  }

  // V8 makes one instruction of this swizzle, and five of the same shuffle.
  @inline private static swap(vector: v128): v128 {
    return i8x16.swizzle(vector, i8x16(1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14));
  }
}
