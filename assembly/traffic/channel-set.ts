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

  /** The lowest member from `from` up to but not including `end`; `end` or more if there is none. */
  @inline next(from: i32, end: i32): i32 {
    let channel = from;
    while (channel < end) {
      const members = load<u64>(this.wordOf(channel)) >> channel;
      if (members) return channel + i32(ctz(members));
      channel = (channel | 63) + 1;
    }
    return end;
  }

  @inline private wordOf(channel: i32): usize {
    return changetype<usize>(this) + ((channel >> 6) << 3);
  }
}
