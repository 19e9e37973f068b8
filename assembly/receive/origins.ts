import { Arena } from '../base/arena';
import { LONG_AGO, NEVER } from '../base/clock';
import { Records } from '../base/table';
import { BusTimes } from '../fifo/piece';
import { PieceRing } from '../fifo/piece-ring';
import { Packet } from '../traffic/packet';

/** More than the packets that two FIFOs and a block can hold. */
const CAPACITY = 2048;

@unmanaged
class Origin extends BusTimes {
  /** The cycle of the packet's first word on the first bus. */
  firstBusAt: i64;
}

/** Maps a packet's time on a loopback's second bus to its time on the first, by which the checker knows it. */
@unmanaged
export class Origins {
  /** The last time traced. The buses keep order, so nothing that follows was on the first one earlier. */
  latest: i64;
  private ring: Records<Origin>;
  /** The second Sink's. */
  private pieces: PieceRing;
  private head: i32;
  private tail: i32;

  static create(pieces: PieceRing): Origins {
    const origins = Arena.make<Origins>();
    origins.ring = Records.make<Origin>(CAPACITY);
    origins.pieces = pieces;
    return origins;
  }

  /** Returns where the second Source notes its own times. */
  add(firstBusAt: i64): BusTimes {
    if (this.tail - this.head === CAPACITY) this.forgetDropped();
    const origin = this.ring.at(this.tail++ & (CAPACITY - 1));
    origin.firstBusAt = firstBusAt;
    origin.firstWordAt = NEVER;
    return origin;
  }

  /** Whether the packet's beginning has yet to leave the second Sink, or was the last to. */
  holds(packet: Packet): bool {
    for (let i = this.head; i !== this.tail; i++) {
      if (packet.beganAt(this.ring.at(i & (CAPACITY - 1)).firstBusAt)) return true;
    }
    return false;
  }

  /** Times must rise from call to call. */
  trace(secondBusAt: i64): i64 {
    for (; this.head !== this.tail; this.head++) {
      const origin = this.ring.at(this.head & (CAPACITY - 1));
      if (origin.firstWordAt === secondBusAt) {
        this.latest = origin.firstBusAt;
        return origin.firstBusAt;
      }
      if (origin.firstWordAt > secondBusAt) break;
    }
    return LONG_AGO;
  }

  /** Only overflow fills the ring. Its older half has crossed the second bus, and is in the Sink or was dropped. */
  private forgetDropped(): void {
    const pieces = this.pieces;
    let piece = pieces.tail - 1;
    let kept = this.head + CAPACITY / 2;
    for (let i = kept - 1; i - this.head >= 0; i--) {
      const origin = this.ring.at(i & (CAPACITY - 1));
      while (piece - pieces.head >= 0 && pieces.at(piece).busAt > origin.firstWordAt) piece--;
      if (piece - pieces.head < 0 || pieces.at(piece).busAt !== origin.firstWordAt) continue;
      memory.copy(
        changetype<usize>(this.ring.at(--kept & (CAPACITY - 1))),
        changetype<usize>(origin),
        offsetof<Origin>(),
      );
    }
    this.head = kept;
  }
}
