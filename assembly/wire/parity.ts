import { Status } from '../abi/reports';

/**
 * DIP-4, on a sum that is already folded to four bits. Folding first is exact: it makes the rotation count
 * modulo 4, and a byte swap changes nothing.
 */
export class Dip4 {
  /**
   * Adds `words` data words, given as the XOR of the vectors that held them.
   *
   *     lane            0   1   2   3   4   5   6   7
   *     turns behind    0   1   2   3   0   1   2   3     the first word, so it is shifted left as far
   */
  @inline static addData(sum: u32, lanes: v128, words: i32): u32 {
    let x = u64(i64x2.extract_lane(lanes, 0) ^ i64x2.extract_lane(lanes, 1));
    x ^= x >> 8;
    x = (x ^ (x >> 4)) & 0x000f000f000f000f;
    x ^= x >> 30;
    // The first word is one turn behind the sum so far.
    const wide = u32(x ^ (x >> 15)) << 1;
    return Dip4.turn((sum ^ wide ^ (wide >> 4)) & 15, words);
  }

  /** The code that a control word must carry after data with this sum. Its own low nibble is ignored. */
  @inline static code(sum: u32, word: u32): u32 {
    return (((sum * 0x11) >> 1) ^ (word >> 12) ^ (word >> 8) ^ (word >> 4) ^ 15) & 15;
  }

  /** One word of the sum as a design makes it that has the rotation the wrong way round. */
  @inline static addRotatingLeft(sum: u32, word: u32): u32 {
    return (Dip4.turn(sum, 3) ^ (word >> 12) ^ (word >> 8) ^ (word >> 4) ^ word) & 15;
  }

  @inline private static turn(sum: u32, turns: i32): u32 {
    return ((sum * 0x11) >> (turns & 3)) & 15;
  }
}

export class Dip2 {
  @inline static add(sum: u32, symbol: u32): u32 {
    return (((sum * 5) >> 1) & 3) ^ symbol;
  }

  /** Adds the first `count` symbols of a vector. Those an odd number from the last have their bits swapped. */
  @inline static addRun(sum: u32, symbols: v128, count: i32): u32 {
    const all = (1 << count) - 1;
    const low = i8x16.bitmask(i16x8.shl(symbols, 7)) & all;
    const high = i8x16.bitmask(i16x8.shl(symbols, 6)) & all;
    const swapped = (low ^ high) & (0x5555 << (count & 1));
    const run = (popcnt(low ^ swapped) & 1) | ((popcnt(high ^ swapped) & 1) << 1);
    return (((sum * 5) >> (count & 1)) & 3) ^ run;
  }

  @inline static code(sum: u32): u32 {
    return Dip2.add(sum, Status.Framing);
  }
}
