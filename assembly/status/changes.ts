import { BLOCK_CYCLES } from '../abi/limits';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { Records } from '../base/table';

/** Twice the symbols in a block, as a power of two. */
const CAPACITY = BLOCK_CYCLES / 4;

@unmanaged
export class StatusChange {
  at: i64;
  channel: i32;
  status: i32;
}

/** Statuses that the Source has stored and that differ from the one before, oldest first. */
@unmanaged
export class StatusChanges {
  /** The cycle of the oldest. */
  nextAt: i64;
  private ring: Records<StatusChange>;
  private head: i32;
  private tail: i32;

  static create(): StatusChanges {
    const changes = Arena.make<StatusChanges>();
    changes.ring = Records.make<StatusChange>(CAPACITY);
    changes.clear();
    return changes;
  }

  @inline get pushed(): i32 {
    return this.tail;
  }

  clear(): void {
    this.head = this.tail;
    this.nextAt = NEVER;
  }

  @inline push(at: i64, channel: i32, status: i32): void {
    const change = this.ring.at(this.tail++ & (CAPACITY - 1));
    change.at = at;
    change.channel = channel;
    change.status = status;
    this.nextAt = min(this.nextAt, at);
  }

  @inline shift(): StatusChange {
    const change = this.ring.at(this.head++ & (CAPACITY - 1));
    this.nextAt = this.head === this.tail ? NEVER : this.ring.at(this.head & (CAPACITY - 1)).at;
    return change;
  }
}
