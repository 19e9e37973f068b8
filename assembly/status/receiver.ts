import { Counter } from '../abi/counters';
import {
  ADDRESSABLE_DELAY_CLOCKS,
  FRAMING_WORDS_TO_LOSE_FRAME,
  MAX_CHANNELS,
  TRANSPARENT_DELAY_CLOCKS,
} from '../abi/limits';
import { Event, Status } from '../abi/reports';
import { CoreSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { events } from '../base/journal';
import { Settings } from '../base/settings';
import { Table } from '../base/table';
import { Dip2 } from '../wire/parity';
import { Calendar } from './calendar';

const UNLOCKED = -1;

/** What a symbol did. Values from 0 up are the channel whose status it stored. */
export enum Taken {
  Nothing = -1,
  Error = -2,
  FrameChange = -3,
}

/** The Source's end of the status bus, and with it the HUNT and SYNC states. */
@unmanaged
export class StatusReceiver {
  /** The latest status of each channel. */
  memory: Table<u8>;
  calendar: Calendar;
  /** Status clocks from TStat to `take`. */
  delayClocks: i32;
  inFrame: bool;
  /** The last symbol stored differed from the status before it. */
  statusChanged: bool;
  private enabled: bool;
  /** 0 is the first status; DIP-2 and the framing word come last. */
  private position: i32;
  private entry: i32;
  private sum: u32;
  /** `11` symbols in a row, up to the number that matters. */
  private framingRun: i32;
  /** DIP-2 matches in a row while hunting, and mismatches in frame. */
  private streak: i32;
  private numDip2Errors: i32;
  private numDip2Matches: i32;

  static create(settings: Settings): StatusReceiver {
    const receiver = Arena.make<StatusReceiver>();
    receiver.calendar = Calendar.create(settings);
    receiver.memory = Table.make<u8>(MAX_CHANNELS);
    receiver.configure(settings);
    receiver.setEnabled(false, 0);
    receiver.setEnabled(true, 0);
    return receiver;
  }

  configure(settings: Settings): void {
    this.calendar.configure(settings);
    this.numDip2Errors = settings.int(CoreSetting.NumDip2Errors);
    this.numDip2Matches = settings.int(CoreSetting.NumDip2Matches);
    this.delayClocks = settings.flag(CoreSetting.Transparent)
      ? TRANSPARENT_DELAY_CLOCKS
      : ADDRESSABLE_DELAY_CLOCKS;
  }

  /** Enabled means that both SrcEn and Reset_n are high. */
  setEnabled(enabled: bool, now: i64): void {
    this.enabled = enabled;
    if (enabled) return;
    this.loseFrame(now);
    this.framingRun = FRAMING_WORDS_TO_LOSE_FRAME;
  }

  @inline take(symbol: u32, now: i64): i32 {
    const position = this.position;
    if (!this.inFrame || position >= this.calendar.slots || symbol === Status.Framing)
      return this.examine(symbol, now);
    this.framingRun = 0;
    return this.store(symbol);
  }

  /**
   * Takes up to `limit` symbols at once that change nothing: statuses that it has already, and a sound end of their
   * frame. Returns how many: none if the next symbol needs `take`.
   */
  @inline takeRun(from: usize, limit: i32): i32 {
    const calendar = this.calendar;
    if (this.position >= calendar.slots || !this.inFrame) return 0;
    const entry = this.entry;
    const symbols = v128.load(from);
    const framing = i8x16.eq(symbols, i8x16.splat(i8(Status.Framing)));
    const news = i8x16.ne(symbols, calendar.statusesFrom(entry, this.memory));
    const count = min(calendar.runFrom(entry, limit), ctz(i8x16.bitmask(v128.or(framing, news))));
    if (count === 0) return 0;
    const sum = Dip2.addRun(this.sum, symbols, count);
    const code = Dip2.code(sum);
    const position = this.position + count;
    if (
      position === calendar.slots &&
      count + 2 <= limit &&
      load<u16>(from + count) === u16(code | (Status.Framing << 8))
    ) {
      this.startFrame();
      this.streak = 0;
      this.framingRun = code === Status.Framing ? 2 : 1;
      return count + 2;
    }
    this.sum = sum;
    this.entry = entry + count === calendar.length ? 0 : entry + count;
    this.position = position;
    this.framingRun = 0;
    return count;
  }

  @inline private store(symbol: u32): i32 {
    const channel: i32 = this.calendar.channels.at(this.entry);
    this.statusChanged = u32(this.memory.at(channel)) !== symbol;
    this.memory.put(channel, u8(symbol));
    this.pass(symbol);
    return channel;
  }

  /** Moves past a status slot. */
  @inline private pass(symbol: u32): void {
    this.sum = Dip2.add(this.sum, symbol);
    this.entry = this.entry + 1 >= this.calendar.length ? 0 : this.entry + 1;
    this.position++;
  }

  private examine(symbol: u32, now: i64): i32 {
    if (!this.enabled) return Taken.Nothing;
    const framing = symbol === Status.Framing;
    const startsFrame = this.framingRun > 0 && !framing;
    this.framingRun = framing ? min(this.framingRun + 1, FRAMING_WORDS_TO_LOSE_FRAME) : 0;
    if (this.inFrame && this.framingRun === FRAMING_WORDS_TO_LOSE_FRAME) return this.loseFrame(now);

    const slots = this.calendar.slots;
    let taken = Taken.Nothing;
    if (this.position === slots) return this.checkParity(symbol, now);
    if (this.position > slots) {
      this.startFrame();
      if (framing) return taken;
      events.raise(Event.FrameError, Counter.FrameErrors, now);
      taken = Taken.Error;
      if (this.inFrame) return taken;
      this.unlock();
    }
    if (this.inFrame) return this.store(symbol);

    if (framing) this.unlock();
    else if (this.position === UNLOCKED && startsFrame) this.startFrame();
    if (this.position !== UNLOCKED) this.pass(symbol);
    return taken;
  }

  private checkParity(symbol: u32, now: i64): i32 {
    const matches = symbol === Dip2.code(this.sum);
    this.position++;
    this.streak = matches === this.inFrame ? 0 : this.streak + 1;
    if (!matches) {
      events.raise(Event.Dip2Error, Counter.Dip2Errors, now);
      return this.inFrame && this.streak >= this.numDip2Errors ? this.loseFrame(now) : Taken.Error;
    }
    if (this.inFrame || this.streak < this.numDip2Matches) return Taken.Nothing;
    this.inFrame = true;
    this.streak = 0;
    events.log(Event.SourceInFrame, now);
    return Taken.FrameChange;
  }

  private startFrame(): void {
    this.position = 0;
    this.entry = 0;
    this.sum = 0;
  }

  private unlock(): void {
    this.position = UNLOCKED;
    this.streak = 0;
  }

  private loseFrame(now: i64): Taken {
    if (this.inFrame) events.raise(Event.SourceOutOfFrame, Counter.SourceSyncLosses, now);
    this.inFrame = false;
    this.unlock();
    this.memory.fill(MAX_CHANNELS, u8(Status.Satisfied));
    return Taken.FrameChange;
  }
}
