import { MAX_CALENDAR_LENGTH, MAX_CHANNELS } from '../abi/limits';
import { Status } from '../abi/reports';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { Records, Table } from '../base/table';
import { Calendar } from '../status/calendar';

const NONE = -1;

@unmanaged
export class Account {
  /** The first status slot that has not been applied and grants anything. */
  grantAt: i64;
  credit: i32;
  starving: bool;
  /** The channel's first calendar entry. */
  firstEntry: i16;
}

/**
 * Each channel's credit. A repeated grant changes nothing, so grants are not applied as they come: only changes
 * of status are, and the calendar tells whether a channel has had a slot since it was last looked at.
 */
@unmanaged
export class Credits {
  /** The cycle of the first status of a frame, recent or under way. */
  private frameAt: i64;
  private frameCycles: i64;
  private accounts: Records<Account>;
  private calendar: Calendar;
  /** For each calendar entry, the next one of the same channel. */
  private nextEntries: Table<i16>;
  private clockShift: i32;
  private maxBurst1: i32;
  private maxBurst2: i32;
  private oneSlotEach: bool;

  static create(calendar: Calendar, clockShift: i32, maxBurst1: i32, maxBurst2: i32): Credits {
    const credits = Arena.make<Credits>();
    credits.calendar = calendar;
    credits.clockShift = clockShift;
    credits.frameCycles = calendar.frameSymbols << clockShift;
    credits.maxBurst1 = maxBurst1;
    credits.maxBurst2 = maxBurst2;
    credits.accounts = Records.make<Account>(MAX_CHANNELS);
    credits.nextEntries = Table.make<i16>(MAX_CALENDAR_LENGTH);
    credits.oneSlotEach = calendar.slots === calendar.length;
    for (let i = 0; i < MAX_CHANNELS; i++) credits.accounts.at(i).firstEntry = i16(NONE);
    for (let entry = calendar.length - 1; entry >= 0; entry--) {
      const account = credits.accounts.at(calendar.channels.at(entry));
      if (account.firstEntry !== NONE) credits.oneSlotEach = false;
      credits.nextEntries.put(entry, account.firstEntry);
      account.firstEntry = i16(entry);
    }
    credits.restart(0);
    return credits;
  }

  /** Clears all credit. If frame was gained, `now` is the cycle of that DIP-2. */
  restart(now: i64): void {
    this.frameAt = now + (2 << this.clockShift) - this.frameCycles;
    for (let i = 0; i < MAX_CHANNELS; i++) {
      this.accounts.at(i).credit = 0;
      this.accounts.at(i).grantAt = NEVER;
    }
  }

  /** The channel's account with all grants up to and including `now`, which must not fall from call to call. */
  @inline of(channel: i32, now: i64): Account {
    const account = this.accounts.at(channel);
    if (now >= account.grantAt) {
      account.credit = account.starving ? this.maxBurst1 : max(account.credit, this.maxBurst2);
      account.grantAt = this.slotAfter(account.firstEntry, now);
    }
    return account;
  }

  changeStatus(channel: i32, status: i32, at: i64): void {
    const account = this.of(channel, at - 1);
    account.starving = status === Status.Starving;
    account.grantAt = status <= Status.Hungry ? at : NEVER;
  }

  @inline private slotAfter(firstEntry: i32, now: i64): i64 {
    let into = now - this.frameAt;
    if (into >= this.frameCycles) {
      into = into < 2 * this.frameCycles ? into - this.frameCycles : into % this.frameCycles;
      this.frameAt = now - into;
    }
    const passed = i32(into) >> this.clockShift;
    const slot = this.oneSlotEach
      ? firstEntry + select(this.calendar.frameSymbols, 0, firstEntry <= passed)
      : this.searchSlotAfter(firstEntry, passed);
    return this.frameAt + (slot << this.clockShift);
  }

  private searchSlotAfter(firstEntry: i32, passed: i32): i32 {
    const calendar = this.calendar;
    const round = passed - (passed % calendar.length);
    let entry = firstEntry;
    while (entry !== NONE && round + entry <= passed) entry = this.nextEntries.at(entry);
    const slot = entry === NONE ? round + calendar.length + firstEntry : round + entry;
    return slot < calendar.slots ? slot : calendar.frameSymbols + firstEntry;
  }
}
