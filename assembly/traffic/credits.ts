import { MAX_CALENDAR_LENGTH, MAX_CHANNELS } from '../abi/limits';
import { Status } from '../abi/reports';
import { NEVER } from '../base/clock';
import { Records, Table } from '../base/table';
import { Calendar } from '../status/calendar';

const NONE = -1;
const FRACTION_BITS = 40;
const RECIPROCAL_CYCLES = 1 << 24;

@unmanaged
export class Account {
  /** The first status slot that has not been applied and grants anything. */
  grantAt: i64;
  credit: i32;
  /** A grant makes the credit `max(credit & kept, granted)`. */
  kept: i32;
  granted: i32;
  /** The channel's first calendar entry. */
  firstEntry: i16;
}

const ACCOUNTS = changetype<Records<Account>>(
  memory.data(MAX_CHANNELS * ((offsetof<Account>() + 7) & ~7), 64),
);

/**
 * Each channel's credit. A repeated grant changes nothing, so grants are not applied as they come: only changes
 * of status are, and the calendar tells whether a channel has had a slot since it was last looked at.
 */
@unmanaged
export class Credits {
  /** The cycle of the first status of some past frame. */
  private frameAt: i64;
  private frameCycles: i64;
  private framesPerCycle: i64;
  /** A channel's slots are a frame apart, and the reciprocal is exact, over this many cycles. 0 for uneven calendars. */
  private regularWithin: i64;
  private calendar: Calendar;
  /** For each calendar entry, the next one of the same channel. */
  private nextEntries: Table<i16>;
  private clockShift: i32;
  private maxBurst1: i32;
  private maxBurst2: i32;

  configure(calendar: Calendar, clockShift: i32, maxBurst1: i32, maxBurst2: i32): void {
    this.calendar = calendar;
    this.clockShift = clockShift;
    this.frameCycles = calendar.frameSymbols << clockShift;
    this.maxBurst1 = maxBurst1;
    this.maxBurst2 = maxBurst2;
    this.framesPerCycle = (i64(1) << FRACTION_BITS) / this.frameCycles + 1;
    this.nextEntries = Table.make<i16>(MAX_CALENDAR_LENGTH);
    this.regularWithin = calendar.slots === calendar.length ? RECIPROCAL_CYCLES : 0;
    for (let i = 0; i < MAX_CHANNELS; i++) ACCOUNTS.at(i).firstEntry = i16(NONE);
    for (let entry = calendar.length - 1; entry >= 0; entry--) {
      const account = ACCOUNTS.at(calendar.channels.at(entry));
      if (account.firstEntry !== NONE) this.regularWithin = 0;
      this.nextEntries.put(entry, account.firstEntry);
      account.firstEntry = i16(entry);
    }
    this.restart(0);
  }

  /** Clears all credit. If frame was gained, `now` is the cycle of that DIP-2. */
  restart(now: i64): void {
    this.frameAt = now + (2 << this.clockShift) - this.frameCycles;
    for (let i = 0; i < MAX_CHANNELS; i++) {
      ACCOUNTS.at(i).credit = 0;
      ACCOUNTS.at(i).grantAt = NEVER;
    }
  }

  /** The channel's account with all grants up to and including `now`, which must not fall from call to call. */
  @inline of(channel: i32, now: i64): Account {
    const account = ACCOUNTS.at(channel);
    const behind = now - account.grantAt;
    if (behind < 0) return account;
    account.credit = max(account.credit & account.kept, account.granted);
    if (behind < this.regularWithin)
      account.grantAt += (((behind * this.framesPerCycle) >> FRACTION_BITS) + 1) * this.frameCycles;
    else account.grantAt = this.slotAfter(account.firstEntry, now);
    return account;
  }

  changeStatus(channel: i32, status: i32, at: i64): void {
    const account = this.of(channel, at - 1);
    account.kept = status === Status.Starving ? 0 : -1;
    account.granted = status === Status.Starving ? this.maxBurst1 : this.maxBurst2;
    account.grantAt = status <= Status.Hungry ? at : NEVER;
  }

  @inline private slotAfter(firstEntry: i32, now: i64): i64 {
    const into = (now - this.frameAt) % this.frameCycles;
    return now - into + (this.nextSlot(firstEntry, i32(into) >> this.clockShift) << this.clockShift);
  }

  @inline private nextSlot(firstEntry: i32, passed: i32): i32 {
    const calendar = this.calendar;
    const round = passed - (passed % calendar.length);
    let entry = firstEntry;
    while (entry !== NONE && round + entry <= passed) entry = this.nextEntries.at(entry);
    const slot = entry === NONE ? round + calendar.length + firstEntry : round + entry;
    return slot < calendar.slots ? slot : calendar.frameSymbols + firstEntry;
  }
}

export const credits = changetype<Credits>(memory.data(offsetof<Credits>(), 8));
