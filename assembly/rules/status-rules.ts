import { FRAMING_WORDS_TO_LOSE_FRAME, MAX_CHANNELS } from '../abi/limits';
import { Status } from '../abi/reports';
import { Breach, RuleReading, Situation } from '../abi/rules';
import { Arena } from '../base/arena';
import { LONG_AGO, NEVER } from '../base/clock';
import { Table } from '../base/table';
import { Calendar } from '../status/calendar';
import { Dip2 } from '../wire/parity';
import { CreditRule } from './credit-rule';
import { RuleRecord } from './record';

const UNLOCKED = -1;
/** DIP-2 and the framing word. */
const FRAME_OVERHEAD = 2;

/**
 * Follows the status bus as the most eager transmitter could: it locks on any frame at once, and takes each grant
 * before DIP-2 has confirmed it. Whatever a real one may have been granted, this has been too.
 */
@unmanaged
export class StatusRules {
  /** NEVER unless the bus is out of frame. */
  lostAt: i64;
  /** The last cycle in which something could have put a transmitter out of frame. */
  troubleAt: i64;
  /** The bus is there at all. */
  isHeard: bool;
  /** Null without a scenario. Each slot of a frame then stands for a channel. */
  private calendar: Calendar | null;
  private slots: i32;
  /** Symbols since the frame's first status. */
  private position: i32;
  private sum: u32;
  private framingRun: i32;
  /** Frames in a row with the length `lastLength`, if that is wrong. */
  private wrongRun: i32;
  private lastLength: i32;
  private latest: Table<u8>;
  private credit: CreditRule;
  private record: RuleRecord;

  static create(calendar: Calendar | null, credit: CreditRule, record: RuleRecord): StatusRules {
    const rules = Arena.make<StatusRules>();
    rules.calendar = calendar;
    rules.slots = calendar ? calendar.slots : 0;
    rules.latest = Table.make<u8>(MAX_CHANNELS);
    rules.credit = credit;
    rules.record = record;
    rules.troubleAt = LONG_AGO;
    rules.cut();
    return rules;
  }

  /** Symbols are missing here. */
  cut(): void {
    this.unlock();
    this.framingRun = 0;
    this.lostAt = NEVER;
    this.credit.suspend();
  }

  take(symbol: u32, now: i64): void {
    this.isHeard = true;
    if (symbol !== Status.Framing) {
      if (this.framingRun > 0) this.startFrame(now);
      this.framingRun = 0;
    } else if (this.framingRun < FRAMING_WORDS_TO_LOSE_FRAME) {
      if (++this.framingRun === FRAMING_WORDS_TO_LOSE_FRAME) this.loseFrame(now);
    }
    if (this.lostAt !== NEVER) this.troubleAt = now;
    if (this.position === UNLOCKED) return;

    const position = this.position++;
    if (position < this.slots) this.takeStatus(position, symbol);
    else if (symbol !== (position === this.slots ? Dip2.code(this.sum) : Status.Framing)) {
      this.troubleAt = now;
      if (position > this.slots) this.credit.suspend();
    }
  }

  private takeStatus(slot: i32, status: u32): void {
    const calendar = this.calendar;
    const channel = calendar ? i32(calendar.channels.at(slot % calendar.length)) : slot;
    this.sum = Dip2.add(this.sum, status);
    if (channel >= MAX_CHANNELS || status === Status.Framing) return;
    this.credit.grant(channel, status);
    const before: u32 = this.latest.at(channel);
    this.latest.put(channel, u8(status));
    if (before === status || before === Status.Framing) return;
    this.record.reach(Situation.StarvingToHungry + 2 * before + status - u32(status > before));
  }

  private startFrame(now: i64): void {
    const length = this.position - FRAME_OVERHEAD;
    if (!this.calendar) this.slots = max(length, 0);
    else if (this.position === UNLOCKED) this.credit.resume();
    else this.judgeLength(length, now);
    this.position = 0;
    this.sum = 0;
    this.lostAt = NEVER;
  }

  private judgeLength(length: i32, now: i64): void {
    const isFirst = this.record.readings.at(RuleReading.FramesJudged) === 0;
    this.record.readings.add(RuleReading.FramesJudged, 1);
    if (length === this.slots) {
      this.wrongRun = 0;
      this.credit.resume();
      return;
    }
    this.credit.suspend();
    this.troubleAt = now;
    // One odd frame among good ones is damage, which the check of DIP-2 and framing reports.
    this.wrongRun = isFirst ? 2 : length === this.lastLength ? min(this.wrongRun + 1, 3) : 1;
    this.lastLength = length;
    if (this.wrongRun === 2) this.record.breach(Breach.FrameLength, now, length);
  }

  private loseFrame(now: i64): void {
    if (this.position !== UNLOCKED) this.record.reach(Situation.StatusFrameLost);
    this.unlock();
    this.lostAt = now;
    if (this.calendar) this.credit.clear();
  }

  private unlock(): void {
    this.position = UNLOCKED;
    this.latest.fill(MAX_CHANNELS, u8(Status.Framing));
  }
}
