import { MAX_CHANNELS } from '../abi/limits';

export const SET_BYTES = MAX_CHANNELS / 8;
export const CHANNELS_PER_WORD = 64;

/** One bit a channel. */
@unmanaged
export class ChannelSet {
  @inline add(channel: i32): void {
    const word = this.wordOf(channel);
    store<u64>(word, load<u64>(word) | (u64(1) << channel));
  }

  @inline remove(channel: i32): void {
    const word = this.wordOf(channel);
    store<u64>(word, load<u64>(word) & ~(u64(1) << channel));
  }

  /** Moves all members of `other` into this set. */
  @inline absorb(other: ChannelSet): void {
    const to = changetype<usize>(this);
    const from = changetype<usize>(other);
    for (let i = 0; i < SET_BYTES; i += 8) {
      store<u64>(to + i, load<u64>(to + i) | load<u64>(from + i));
      store<u64>(from + i, 0);
    }
  }

  /** The first member around the ring, from `from` on; -1 if there is none. */
  @inline firstFrom(from: i32): i32 {
    const above = load<u64>(this.wordOf(u8(from))) >> from;
    if (above) return u8(from + i32(ctz(above)));
    for (let step = CHANNELS_PER_WORD; step <= MAX_CHANNELS; step += CHANNELS_PER_WORD) {
      const first = u8((from & -CHANNELS_PER_WORD) + step);
      const members = load<u64>(this.wordOf(first));
      if (members) return i32(first) + i32(ctz(members));
    }
    return -1;
  }

  /** The same for a set whose members are all in its first word. It has no branch to mispredict where the ring closes. */
  @inline firstInWordFrom(from: i32): i32 {
    const members = load<u64>(changetype<usize>(this));
    if (!members) return -1;
    return (from + i32(ctz(rotr<u64>(members, u32(from))))) & (CHANNELS_PER_WORD - 1);
  }

  @inline private wordOf(channel: i32): usize {
    return changetype<usize>(this) + ((channel >> 6) << 3);
  }
}
