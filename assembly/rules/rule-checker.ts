import { MAX_CHANNELS } from '../abi/limits';
import { Breach, RuleReading, RuleSetting, Situation } from '../abi/rules';
import { Arena } from '../base/arena';
import { LONG_AGO } from '../base/clock';
import { Settings } from '../base/settings';
import { Table } from '../base/table';
import { Violations } from '../sink/violations';
import { Calendar } from '../status/calendar';
import {
  ADDRESS_BITS,
  ADDRESS_SHIFT,
  CREDIT_WORDS,
  CTL_BIT,
  EOP_ABORT,
  EOP_ONE_BYTE,
  EOPS_BITS,
  MIN_SOP_SPACING,
  PAYLOAD_BIT,
  SOP_BIT,
} from '../wire/control-word';
import { CreditRule } from './credit-rule';
import { NO_CHANNEL, RuleRecord } from './record';
import { StatusRules } from './status-rules';
import { TrainingRules } from './training-rules';

const PAD_BITS = 0xff;

/**
 * Watches both buses for what a Sink lets pass: the rules that no error flag of the core covers. It may join them
 * anywhere, and judges only what it has seen. Without a scenario the limits are 0 and there is no calendar.
 */
@unmanaged
export class RuleChecker {
  private now: i64;
  private lastSopAt: i64;
  private burstWords: i64;
  private longestBurst: i64;
  private frameAllowance: i64;
  record: RuleRecord;
  /** Of the burst under way. */
  private channel: i32;
  private lastWord: u32;
  private hasJoined: bool;
  private isBurstReported: bool;
  /** For each channel: the calendar names it; a packet has begun and not ended. */
  private isListed: Table<bool>;
  private isOpen: Table<bool>;
  private openPackets: i32;
  private credit: CreditRule;
  private status: StatusRules;
  private training: TrainingRules;

  static create(limits: Settings, calendar: Calendar | null): RuleChecker {
    const checker = Arena.make<RuleChecker>();
    const record = RuleRecord.create();
    checker.record = record;
    checker.credit = CreditRule.create(limits, record);
    checker.status = StatusRules.create(calendar, checker.credit, record);
    checker.training = TrainingRules.create(limits, checker.status, record);
    checker.longestBurst = limits.cycles(RuleSetting.BurstWords);
    checker.frameAllowance = limits.cycles(RuleSetting.FrameAllowance);
    checker.isOpen = Table.make<bool>(MAX_CHANNELS);
    checker.isListed = Table.make<bool>(MAX_CHANNELS);
    if (!calendar) checker.isListed.fill(MAX_CHANNELS, true);
    else for (let i = 0; i < calendar.length; i++) checker.isListed.put(calendar.channels.at(i), true);
    checker.cut();
    return checker;
  }

  /** Words and symbols are missing here. */
  cut(): void {
    this.hasJoined = false;
    this.channel = NO_CHANNEL;
    this.lastSopAt = LONG_AGO;
    this.isOpen.fill(MAX_CHANNELS, false);
    this.openPackets = 0;
    this.status.cut();
  }

  /** Takes a symbol that was on the status bus by the next word. */
  takeStatus(symbol: u32): void {
    this.status.take(symbol, this.now);
  }

  takeWords(words: Table<u32>, count: i32): void {
    for (let i = 0; i < count; i++) {
      const word = words.at(i);
      if (word & CTL_BIT) this.takeControl(word & ~CTL_BIT);
      else if (this.hasJoined) this.takeData(word);
      if (this.hasJoined && !this.training.isActive) {
        this.training.watchInterval(this.now);
        this.credit.clock++;
      }
      this.lastWord = word;
      this.now++;
    }
    this.record.readings.put(RuleReading.OpenPackets, f64(this.openPackets));
  }

  private takeControl(word: u32): void {
    const training = this.training;
    const isFirst = !this.hasJoined;
    const endsBurst = this.channel !== NO_CHANNEL;
    if (isFirst) training.join(this.now);
    this.hasJoined = true;
    if (endsBurst) this.endBurst(word);
    if (Violations.isTraining(word)) {
      if (!training.isActive && !isFirst) this.beginTraining(endsBurst || !(this.lastWord & CTL_BIT));
      training.takeTrainingControl(isFirst, this.now);
      return;
    }
    const isPayload = (word & PAYLOAD_BIT) !== 0;
    if (isPayload && training.isActive) this.record.reach(Situation.BurstAfterTraining);
    training.takeOtherControl(isPayload, this.now);
    if (isPayload) this.beginBurst(word);
  }

  private beginTraining(lacksIdle: bool): void {
    if (lacksIdle) this.record.breach(Breach.TrainingWithoutIdle, this.now, 0);
    // The idle word belongs to the sequence.
    else this.credit.clock--;
    if (this.openPackets > 0) this.record.reach(Situation.TrainingInPacket);
  }

  private beginBurst(word: u32): void {
    const record = this.record;
    const channel: i32 = (word & ADDRESS_BITS) >> ADDRESS_SHIFT;
    const wasOpen = this.isOpen.at(channel);
    this.channel = channel;
    this.burstWords = 0;
    const readings = record.readings;
    readings.put(RuleReading.FirstBurstAt, min(readings.at(RuleReading.FirstBurstAt), f64(this.now)));
    readings.put(RuleReading.LastBurstAt, f64(this.now));
    if (word & SOP_BIT) {
      if (word & EOPS_BITS) record.reach(Situation.EopWithSop);
      if (this.now - this.lastSopAt === MIN_SOP_SPACING) record.reach(Situation.LeastSopSpacing);
      this.lastSopAt = this.now;
    } else if (wasOpen) record.reach(Situation.ContinuedPacket);
    if (this.openPackets > i32(wasOpen)) record.reach(Situation.InterleavedPackets);
    this.isOpen.put(channel, true);
    this.openPackets += i32(!wasOpen);

    // Such a burst has no credit either, which is not worth a second finding.
    const outOfFrameFor = this.now - this.status.lostAt;
    this.isBurstReported = true;
    if (!this.isListed.at(channel)) record.breach(Breach.UnlistedChannel, this.now, 0, channel);
    else if (this.frameAllowance > 0 && outOfFrameFor > this.frameAllowance)
      record.breach(Breach.OutOfFrame, this.now, outOfFrameFor, channel);
    else this.isBurstReported = false;
  }

  private endBurst(word: u32): void {
    const record = this.record;
    const channel = this.channel;
    const eops = word & EOPS_BITS;
    this.channel = NO_CHANNEL;
    if (this.burstWords === 0) return;
    if (this.burstWords === this.longestBurst) record.reach(Situation.FullBurst);
    if (!eops) return;
    this.isOpen.put(channel, false);
    this.openPackets--;
    if (eops !== EOP_ONE_BYTE) {
      record.reach(eops === EOP_ABORT ? Situation.EopAbort : Situation.EopEven);
      return;
    }
    record.reach(Situation.EopOdd);
    if (this.lastWord & PAD_BITS) record.breach(Breach.Pad, this.now - 1, this.lastWord & PAD_BITS, channel);
  }

  @inline private takeData(word: u32): void {
    const channel = this.channel;
    if (this.training.isActive) this.training.takeTrainingData(word, this.now);
    if (channel === NO_CHANNEL) return;
    const before = this.burstWords++;
    if (before & (CREDIT_WORDS - 1)) return;
    if (before > 0 && before === this.longestBurst)
      this.record.breach(Breach.LongBurst, this.now, 0, channel);
    if (this.credit.spend(channel) || this.isBurstReported) return;
    this.isBurstReported = true;
    this.record.breach(Breach.NoCredit, this.now, 0, channel);
  }
}
