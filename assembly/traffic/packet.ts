import { Pool } from '../base/arena';
import { NEVER } from '../base/clock';
import { BusTimes } from '../fifo/piece';
import { Packing } from '../wire/packing';

/** A packet from when it is offered until it is accounted for. Its bytes are `data` XOR a repeating `key`. */
@unmanaged
export class Packet extends BusTimes {
  /** NEVER for a saturated stream's packet until its first chunk is picked. */
  sentAt: i64;
  tag: f64;
  next: Packet | null;
  data: usize;
  key: u32;
  size: i32;
  channel: u8;
  /** `data` is a pool block that the caller filled, not the noise table. */
  ownsData: bool;
  accounted: bool;
  /** A fault made the Source abort it or spoil its DIP-4. */
  forced: bool;

  @inline static take(): Packet {
    return changetype<Packet>(Pool.take(offsetof<Packet>()));
  }

  /** The one that `take` would give, or null if that would need new memory. Call `reuse` on it. */
  @inline static get spare(): Packet | null {
    return changetype<Packet | null>(Pool.spare(offsetof<Packet>()));
  }

  @inline reuse(): Packet {
    return changetype<Packet>(Pool.reuse(changetype<usize>(this), offsetof<Packet>()));
  }

  @inline describe(channel: i32, data: usize, key: u32, size: i32, sentAt: i64): Packet {
    this.firstWordAt = NEVER;
    this.endAt = NEVER;
    this.sentAt = sentAt;
    this.tag = 0;
    this.next = null;
    this.data = data;
    this.key = key;
    this.size = size;
    // One store sets the channel and clears the three marks after it.
    store<u32>(changetype<usize>(this), channel, offsetof<Packet>('channel'));
    return this;
  }

  @inline release(): void {
    if (this.ownsData) Pool.give(this.data, this.size);
    Pool.give(changetype<usize>(this), offsetof<Packet>());
  }

  /** `accounted` as 0 or 1, without the test that converting it costs. */
  @inline get accountedBit(): u32 {
    return load<u8>(changetype<usize>(this), offsetof<Packet>('accounted'));
  }

  /** The Source is done with it: its end has gone out, or a reset has dropped it. */
  @inline get hasLeft(): bool {
    return this.endAt !== NEVER;
  }

  /** SOPs are 8 cycles apart, and deskew may shift the bus by a word or two. */
  @inline beganAt(cycle: i64): bool {
    return u64(cycle - this.firstWordAt + 3) < 7;
  }

  /** Stands for the content in a digest. */
  @inline get identity(): u32 {
    return this.key ^ load<u8>(this.data);
  }

  startsAs(data: usize, bytes: i32): bool {
    return Packing.matches(data, this.data, this.key, min(bytes, this.size));
  }

  equals(data: usize, bytes: i32): bool {
    return bytes === this.size && Packing.matches(data, this.data, this.key, bytes);
  }
}
