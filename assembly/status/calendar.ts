import { MAX_CALENDAR_LENGTH } from '../abi/limits';
import { CoreSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { Settings } from '../base/settings';
import { Table } from '../base/table';
import { VECTOR_BYTES } from '../wire/packing';

/** The order in which a status frame names channels. */
@unmanaged
export class Calendar {
  channels: Table<u8>;
  length: i32;
  /** Statuses in a frame. */
  slots: i32;
  /** Entry `i` is channel `i`, so a run of statuses is a run of status memory. */
  private isRoundRobin: bool;
  /** It names no channel beyond the first vector of status memory. */
  private isNarrow: bool;

  static create(settings: Settings): Calendar {
    const calendar = Arena.make<Calendar>();
    calendar.channels = Table.make<u8>(MAX_CALENDAR_LENGTH);
    calendar.configure(settings);
    return calendar;
  }

  configure(settings: Settings): void {
    this.length = settings.int(CoreSetting.CalendarLength);
    this.slots = this.length * settings.int(CoreSetting.CalendarM);
    for (let i = 0; i < this.length; i++) this.channels.put(i, u8(settings.int(CoreSetting.Calendar + i)));
    this.review();
  }

  /** Call after writing to `channels`. */
  review(): void {
    this.isRoundRobin = true;
    this.isNarrow = true;
    for (let i = 0; i < this.length; i++) {
      const channel: i32 = this.channels.at(i);
      if (channel !== i) this.isRoundRobin = false;
      if (channel >= VECTOR_BYTES) this.isNarrow = false;
    }
  }

  equals(other: Calendar): bool {
    if (this.length !== other.length || this.slots !== other.slots) return false;
    return (
      memory.compare(changetype<usize>(this.channels), changetype<usize>(other.channels), this.length) === 0
    );
  }

  /** How many statuses from this entry on, of at most `limit`, can move as one vector. */
  @inline runFrom(entry: i32, limit: i32): i32 {
    return this.isNarrow || this.isRoundRobin ? min(min(this.length - entry, limit), VECTOR_BYTES) : 0;
  }

  /** What status memory holds for those entries. */
  @inline statusesFrom(entry: i32, memory: Table<u8>): v128 {
    if (this.isRoundRobin) return v128.load(changetype<usize>(memory) + entry);
    return i8x16.swizzle(
      v128.load(changetype<usize>(memory)),
      v128.load(changetype<usize>(this.channels) + entry),
    );
  }

  /** With DIP-2 and the framing word. */
  @inline get frameSymbols(): i32 {
    return this.slots + 2;
  }
}
