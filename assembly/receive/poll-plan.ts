import { MAX_CHANNELS } from '../abi/limits';
import { VECTOR_BYTES } from '../wire/packing';

const LONGEST_WAIT: f64 = 255;
const WAITS = memory.data(MAX_CHANNELS, VECTOR_BYTES);

/** For each receive queue, how many polls can pass it over because its status cannot have changed. */
export class PollPlan {
  @inline static lookAt(channel: i32): void {
    store<u8>(WAITS + channel, 0);
  }

  @inline static passOver(channel: i32, polls: f64): void {
    store<u8>(WAITS + channel, i32(polls < LONGEST_WAIT ? polls : LONGEST_WAIT));
  }

  /** Counts a poll for a vector of channels from `first` on. Returns a bit for each one that it must look at. */
  @inline static countPoll(first: i32): u32 {
    const waits = v128.load(WAITS + first);
    v128.store(WAITS + first, i8x16.sub_sat_u(waits, i8x16.splat(1)));
    return i8x16.bitmask(i8x16.eq(waits, i8x16.splat(0)));
  }
}
