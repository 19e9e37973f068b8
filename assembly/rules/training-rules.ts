import { Breach, RuleReading, RuleSetting, Situation } from '../abi/rules';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { Settings } from '../base/settings';
import { TRAINING_DATA, TRAINING_HALF } from '../wire/control-word';
import { RuleRecord } from './record';
import { StatusRules } from './status-rules';

/** The shape of each training pattern, their number in a sequence, and the time between sequences. */
@unmanaged
export class TrainingRules {
  /** The cycle after the last sequence, or the one in which the bus was joined. */
  private endedAt: i64;
  /** NEVER while the bus has only idled, as it does in reset, and once it has been reported as missed. */
  private dueAt: i64;
  private interval: i64;
  private frameAllowance: i64;
  /** Between the first word of a sequence and the control word after its last. */
  isActive: bool;
  /** A burst or a sequence has gone by, so the next sequence is not that of start-up. */
  private isRunning: bool;
  private mayResync: bool;
  /** The first words of this pattern were not seen. */
  private isPartial: bool;
  private isPatternBroken: bool;
  private isSequenceBroken: bool;
  private controlWords: i32;
  private dataWords: i32;
  private patterns: i32;
  private repeats: i32;
  private status: StatusRules;
  private record: RuleRecord;

  static create(limits: Settings, status: StatusRules, record: RuleRecord): TrainingRules {
    const rules = Arena.make<TrainingRules>();
    rules.interval = limits.cycles(RuleSetting.TrainingInterval);
    rules.repeats = limits.int(RuleSetting.TrainingRepeats);
    rules.mayResync = limits.flag(RuleSetting.MayResync);
    rules.frameAllowance = limits.cycles(RuleSetting.FrameAllowance);
    rules.status = status;
    rules.record = record;
    return rules;
  }

  /** Nothing is known of the bus before this cycle. */
  join(now: i64): void {
    this.endedAt = now;
    this.dueAt = NEVER;
    this.isActive = false;
    this.isRunning = false;
  }

  takeTrainingControl(isFirstWord: bool, now: i64): void {
    if (!this.isActive) {
      this.isActive = true;
      this.isSequenceBroken = false;
      this.patterns = 0;
      this.record.reach(Situation.Training);
      this.startPattern(isFirstWord);
    } else if (this.dataWords > 0) {
      this.endPattern(now);
      this.startPattern(false);
    }
    if (this.controlWords === TRAINING_HALF) this.breakPattern(Breach.TooManyTrainingControls, now, 0);
    else this.controlWords++;
  }

  takeTrainingData(word: u32, now: i64): void {
    if (this.dataWords === 0) this.judgeControlWords(now);
    if (this.dataWords === TRAINING_HALF) this.breakPattern(Breach.TooManyTrainingData, now, 0);
    else this.dataWords++;
    if (word !== TRAINING_DATA) this.breakPattern(Breach.WrongTrainingData, now, word);
  }

  /** Takes an idle or payload control word. */
  takeOtherControl(isPayload: bool, now: i64): void {
    if (this.isActive) this.endSequence(now);
    else if (isPayload && !this.isRunning) this.startInterval(this.endedAt);
  }

  /** Call for each word that is not training. */
  @inline watchInterval(now: i64): void {
    if (now <= this.dueAt) return;
    this.dueAt = NEVER;
    this.record.breach(Breach.LateTraining, now, now - this.endedAt);
  }

  private startInterval(from: i64): void {
    this.isRunning = true;
    this.endedAt = from;
    this.dueAt = this.interval > 0 ? from + this.interval : NEVER;
  }

  private startPattern(isPartial: bool): void {
    this.isPartial = isPartial;
    this.isPatternBroken = false;
    this.controlWords = 0;
    this.dataWords = 0;
    this.patterns = min(this.patterns, i32.MAX_VALUE - 1) + 1;
  }

  private judgeControlWords(now: i64): void {
    if (this.controlWords < TRAINING_HALF && !this.isPartial)
      this.breakPattern(Breach.TooFewTrainingControls, now, this.controlWords);
  }

  private endPattern(now: i64): void {
    this.judgeControlWords(now);
    if (this.dataWords < TRAINING_HALF) this.breakPattern(Breach.TooFewTrainingData, now, this.dataWords);
  }

  private endSequence(now: i64): void {
    this.endPattern(now);
    this.isActive = false;
    if (this.isPeriodic) {
      this.record.readings.add(RuleReading.SequencesJudged, 1);
      // With no status bus to show otherwise, a long sequence may be a resync.
      if (this.patterns < this.repeats || (this.patterns > this.repeats && this.status.isHeard))
        this.record.breach(Breach.TrainingRepeats, now, this.patterns);
    }
    this.startInterval(now);
  }

  /** Out of frame, a transmitter trains for as long as it takes. */
  private get isPeriodic(): bool {
    if (this.interval === 0 || !this.isRunning || this.isSequenceBroken) return false;
    return this.status.isHeard ? this.status.troubleAt < this.endedAt - this.frameAllowance : !this.mayResync;
  }

  private breakPattern(breach: Breach, now: i64, seen: i64): void {
    if (!this.isPatternBroken) this.record.breach(breach, now, seen);
    this.isPatternBroken = true;
    this.isSequenceBroken = true;
  }
}
