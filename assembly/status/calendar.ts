import { MAX_CALENDAR_LENGTH } from '../abi/limits';
import { CoreSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { Settings } from '../base/settings';
import { Table } from '../base/table';

/** The order in which a status frame names channels. */
@unmanaged
export class Calendar {
  channels: Table<u8>;
  length: i32;
  /** Statuses in a frame. */
  slots: i32;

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
  }

  /** With DIP-2 and the framing word. */
  @inline get frameSymbols(): i32 {
    return this.slots + 2;
  }
}
