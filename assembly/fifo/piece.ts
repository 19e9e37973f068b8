/** Where a Source notes when a packet was on the bus, for whoever wrote it. */
@unmanaged
export class BusTimes {
  /** The cycle of its first data word. */
  firstWordAt: i64;
  /** The cycle after its last. */
  endAt: i64;
}

/** For a writer that does not ask. */
export const UNREAD_TIMES = changetype<BusTimes>(memory.data(offsetof<BusTimes>(), 8));

/** Consecutive FIFO locations of one packet: a burst, or part of one. */
@unmanaged
export class Piece {
  /** The first cycle in which the read side may start it. */
  readyAt: i64;
  /** Sink only: the cycle in which its first word was on the bus. */
  busAt: i64;
  data: usize;
  bytes: i32;
  /** Source only. */
  times: BusTimes;
  flags: u16;
  channel: u16;

  /** Source only: the DIP-4 sum of its words. It takes the place of `busAt`, which keeps a piece to 32 bytes. */
  @inline get sum(): u32 {
    return u32(this.busAt);
  }

  @inline set sum(value: u32) {
    this.busAt = value;
  }
}
