import { MAX_CALENDAR_LENGTH, MAX_CHANNELS } from '../abi/limits';
import { Status } from '../abi/reports';
import { NEVER } from '../base/clock';
import { Records, Table } from '../base/table';
import { Calendar } from '../status/calendar';

const NONE = -1;
const FRACTION_BITS = 40;
const RECIPROCAL_CYCLES = 1 << 24;

/** Calendars of uneven slots remember this many answers of `nextSlot`. */
const MAX_REMEMBERED = 1 << 15;

@unmanaged
export class Account {
  /** The first of the channel's status slots that has not been applied. */
  slotAt: i64;
  credit: i32;
  /** A slot makes the credit `max(credit & kept, granted)`. */
  kept: i32;
  granted: i32;
  /** The channel's first calendar entry. */
  firstEntry: i32;

  /** The next slot that can raise the credit, unless the status changes. */
  @inline get grantAt(): i64 {
    return this.granted > 0 ? this.slotAt : NEVER;
  }
}

const ACCOUNTS = changetype<Records<Account>>(memory.data(MAX_CHANNELS * offsetof<Account>(), 64));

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
  /** `nextSlot` for each channel and symbol of a frame, once it has been asked for. Null if they are too many. */
  private remembered: Table<u16> | null;
  private clockShift: i32;
  private maxBurst1: i32;
  private maxBurst2: i32;

  configure(channels: i32, calendar: Calendar, clockShift: i32, maxBurst1: i32, maxBurst2: i32): void {
    this.calendar = calendar;
    this.clockShift = clockShift;
    this.frameCycles = calendar.frameSymbols << clockShift;
    this.maxBurst1 = maxBurst1;
    this.maxBurst2 = maxBurst2;
    this.framesPerCycle = (i64(1) << FRACTION_BITS) / this.frameCycles + 1;
    this.nextEntries = Table.make<i16>(MAX_CALENDAR_LENGTH);
    this.regularWithin = calendar.slots === calendar.length ? RECIPROCAL_CYCLES : 0;
    for (let i = 0; i < MAX_CHANNELS; i++) ACCOUNTS.at(i).firstEntry = NONE;
    for (let entry = calendar.length - 1; entry >= 0; entry--) {
      const account = ACCOUNTS.at(calendar.channels.at(entry));
      if (account.firstEntry !== NONE) this.regularWithin = 0;
      this.nextEntries.put(entry, i16(account.firstEntry));
      account.firstEntry = entry;
    }
    const answers = channels * calendar.frameSymbols;
    if (this.regularWithin === 0 && answers <= MAX_REMEMBERED) this.remembered = Table.make<u16>(answers);
    this.restart(0);
  }

  /** Clears all credit. If frame was gained, `now` is the cycle of that DIP-2. */
  restart(now: i64): void {
    this.frameAt = now + (2 << this.clockShift) - this.frameCycles;
    for (let i = 0; i < MAX_CHANNELS; i++) {
      const account = ACCOUNTS.at(i);
      account.credit = account.kept = account.granted = 0;
      account.slotAt = now;
    }
  }

  @inline of(channel: i32): Account {
    return ACCOUNTS.at(channel);
  }

  /**
   * Passes the channel's slots up to and including `now`, which must not fall from call to call. Returns the credit
   * that they leave, for the caller to store.
   */
  @inline collect(channel: i32, now: i64): i32 {
    const account = ACCOUNTS.at(channel);
    const slotAt = account.slotAt;
    const behind = now - slotAt;
    if (behind < this.regularWithin) {
      const frameCycles = this.frameCycles;
      account.slotAt =
        slotAt + (((behind + frameCycles) * this.framesPerCycle) >> FRACTION_BITS) * frameCycles;
    } else account.slotAt = this.slotAfter(channel, now);
    // A select, since it is hard to predict whether a slot has passed.
    const credit = account.credit;
    return select(credit, max(credit & account.kept, account.granted), behind < 0);
  }

  /** The credit that `of` would give, with nothing changed. */
  peek(channel: i32, now: i64): i32 {
    const account = ACCOUNTS.at(channel);
    return now < account.grantAt ? account.credit : max(account.credit & account.kept, account.granted);
  }

  changeStatus(channel: i32, status: i32, at: i64): void {
    const account = ACCOUNTS.at(channel);
    account.credit = this.collect(channel, at - 1);
    account.kept = status === Status.Starving ? 0 : -1;
    account.granted = status > Status.Hungry ? 0 : select(this.maxBurst2, this.maxBurst1, status);
    account.slotAt = at;
  }

  private slotAfter(channel: i32, now: i64): i64 {
    const into = (now - this.frameAt) % this.frameCycles;
    const passed = i32(into) >> this.clockShift;
    const remembered = this.remembered;
    const index = channel * this.calendar.frameSymbols + passed;
    let slot: i32 = remembered ? remembered.at(index) : 0;
    if (slot === 0) {
      const firstEntry = ACCOUNTS.at(channel).firstEntry;
      slot = firstEntry === NONE ? this.calendar.frameSymbols : this.nextSlot(firstEntry, passed);
      if (remembered) remembered.put(index, u16(slot));
    }
    return now - into + (slot << this.clockShift);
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
