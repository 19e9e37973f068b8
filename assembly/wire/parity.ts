import { Status } from '../abi/reports';

/**
 * DIP-4. The code is the XOR of a sum's nibbles, so only a bit's place modulo 4 matters. The sum can therefore
 * turn in 32 bits in place of 16, and a byte swap changes nothing. A sum is kept turned, ready for the next word.
 */
export class Dip4 {
  /**
   * Adds `words` data words, given as the XOR of the vectors that held them.
   *
   *     lane            0   1   2   3   4   5   6   7
   *     turns behind    0   1   2   3   0   1   2   3     the first word, so it is shifted left as far
   */
  @inline static addData(sum: u32, lanes: v128, words: i32): u32 {
    const four = i32x4.extend_low_i16x8_u(v128.xor(lanes, i64x2.shuffle(lanes, lanes, 1, 0)));
    const two = u64(i64x2.extract_lane(four, 0) ^ (i64x2.extract_lane(four, 1) << 2));
    return rotr<u32>(sum ^ u32(two ^ (two >> 31)), words);
  }

  /** Adds `words` data words, given as their own sum. */
  @inline static append(sum: u32, added: u32, words: i32): u32 {
    return rotr<u32>(sum, words) ^ added;
  }

  /** The reverse of `append`. */
  @inline static remove(sum: u32, added: u32, words: i32): u32 {
    return rotl<u32>(sum ^ added, words);
  }

  /** The code that a control word must carry after data with this sum. Its own low nibble is ignored. */
  @inline static code(sum: u32, word: u32): u32 {
    return Dip4.fold(sum ^ (word | 15));
  }

  /** A sum after which this control word is right. */
  @inline static sumThatFits(word: u32): u32 {
    return word ^ 15;
  }

  @inline static isRight(sum: u32, word: u32): bool {
    return Dip4.fold(sum ^ word) === 15;
  }

  /** One word of the sum, folded, as a design makes it that has the rotation the wrong way round. */
  @inline static addRotatingLeft(sum: u32, word: u32): u32 {
    return Dip4.fold((sum << 1) ^ (word & 0xffff));
  }

  @inline static addRotatingRight(sum: u32, word: u32): u32 {
    return Dip4.fold(rotr<u32>(sum, 1) ^ (word & 0xffff));
  }

  @inline private static fold(sum: u32): u32 {
    let x = sum ^ (sum >> 16);
    x ^= x >> 8;
    return (x ^ (x >> 4)) & 15;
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
