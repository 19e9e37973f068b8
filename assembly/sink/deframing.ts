import { SinkFifo } from './sink-fifo';
import { Sync } from './sync';

/** Where a Sink is in the stream of words: what its general code and its short paths both move on. */
@unmanaged
export class Deframing {
  /** The next cycle to take. */
  now: i64;
  /** `receive` returns on reaching this cycle. */
  stopAt: i64;
  lastSopAt: i64;
  sync: Sync;
  fifo: SinkFifo;
  /** DIP-4, since the last control word. */
  sum: u32;
  lastControl: u32;
  /** PayloadDip4 if the last control word had wrong parity. */
  lastControlFlag: i32;
  /** The last word was a data word. */
  afterData: bool;
  inBurst: bool;

  @inline get inFrame(): bool {
    return this.sync.inFrame;
  }
}
