// The SIMD kernels on their own, each over a buffer of full bursts that stays in the first-level cache.
import { Packing } from '../../assembly/wire/packing';
import { Dip2, Dip4 } from '../../assembly/wire/parity';

const BURST_BYTES = 256;
const BUFFER_BYTES = 8192;
const INPUT = memory.data(BUFFER_BYTES + BURST_BYTES, 64);
const OUTPUT = memory.data(BUFFER_BYTES + BURST_BYTES, 64);
const KEY: u32 = 0x12345678;
const STATUS_CYCLES = 8;

/** Each kernel returns something that depends on all its work, so that none is optimised away. */
export function pack(words: i32): u32 {
  let codes: u32 = 0;
  for (let done = 0; done < words * 2; done += BURST_BYTES) {
    const at = done % BUFFER_BYTES;
    codes += Dip4.code(Packing.pack(OUTPUT + at, INPUT + at, KEY, BURST_BYTES, 0), 0);
  }
  return codes;
}

export function unpack(words: i32): u32 {
  let right: u32 = 0;
  for (let done = 0; done < words * 2; done += BURST_BYTES) {
    const at = done % BUFFER_BYTES;
    right += u32(Dip4.isRight(Packing.unpack(OUTPUT + at, INPUT + at, BURST_BYTES / 2, 0), 0));
  }
  return right;
}

export function compare(words: i32): u32 {
  let equal: u32 = 0;
  for (let done = 0; done < words * 2; done += BURST_BYTES) {
    const at = done % BUFFER_BYTES;
    equal += u32(Packing.matches(OUTPUT + at, INPUT + at, KEY, BURST_BYTES));
  }
  return equal;
}

/** Counts the bus cycles that the symbols take. */
export function dip2(words: i32): u32 {
  let sum: u32 = 0;
  for (let done = 0; done < words / STATUS_CYCLES; done += 16) {
    sum = Dip2.addRun(sum, v128.load(INPUT + (done % BUFFER_BYTES)), 16);
  }
  return sum;
}
