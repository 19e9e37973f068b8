import { Counter } from '../abi/counters';
import { Event } from '../abi/reports';
import { CoreSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { events } from '../base/journal';
import { Settings } from '../base/settings';
import { PAYLOAD_BIT, SOP_BIT, TRAINING_CONTROL } from '../wire/control-word';
import { TrainingDetector } from './training-detector';
import { Violations } from './violations';

export enum SinkState {
  Reset,
  Hunt,
  SyncWait,
  SyncData,
  SyncTrain,
}

/** The Sink's five states: training gains frame, and parity errors lose it. */
@unmanaged
export class Sync {
  /** The last cycle of the latest whole training pattern. */
  patternEndedAt: i64;
  state: SinkState;
  /** Parity errors in a row. */
  parityErrors: i32;
  private training: TrainingDetector;
  private numDip4Errors: i32;
  private numTrainSequences: i32;

  static create(): Sync {
    const sync = Arena.make<Sync>();
    sync.training = Arena.make<TrainingDetector>();
    return sync;
  }

  configure(settings: Settings): void {
    this.numDip4Errors = settings.int(CoreSetting.NumDip4Errors);
    this.numTrainSequences = settings.int(CoreSetting.NumTrainSequences);
  }

  @inline get inFrame(): bool {
    return this.state >= SinkState.SyncWait;
  }

  leaveFrame(state: SinkState, now: i64): void {
    if (this.inFrame) events.raise(Event.SinkOutOfFrame, Counter.SinkSyncLosses, now);
    this.state = state;
    this.parityErrors = 0;
    this.training.clear();
  }

  /** Takes `count` of the same control word, of which only a single one can have wrong parity. Returns whether that lost frame. */
  takeControl(word: u32, count: i32, parityWrong: bool, now: i64): bool {
    if (word === TRAINING_CONTROL && this.state !== SinkState.Reset) this.training.takeControl(count);
    else this.training.clear();
    if (!this.inFrame) return false;
    if (this.state === SinkState.SyncData && Violations.isTraining(word)) this.state = SinkState.SyncTrain;
    this.parityErrors = parityWrong ? this.parityErrors + 1 : 0;
    if (!parityWrong) return false;
    events.raise(Event.Dip4Error, Counter.Dip4Errors, now);
    if (this.parityErrors < this.numDip4Errors) return false;
    this.leaveFrame(SinkState.Hunt, now);
    return true;
  }

  /** Catches up after faultless bursts that it was not shown. */
  @inline followBursts(): void {
    this.state = SinkState.SyncData;
    this.parityErrors = 0;
    this.training.clear();
  }

  /** The same for whole patterns that came in frame, where their count does not matter, and ended before `now`. */
  @inline followPatterns(now: i64): void {
    if (this.state === SinkState.SyncData) this.state = SinkState.SyncTrain;
    this.parityErrors = 0;
    this.patternEndedAt = now - 1;
    this.training.clear();
  }

  /** Whether the data after this control word is stored. If so, the state becomes SYNC_DATA. */
  @inline admitsBurst(control: u32): bool {
    if (this.state === SinkState.SyncData) return true;
    const needed: u32 = this.state === SinkState.SyncWait ? PAYLOAD_BIT | SOP_BIT : PAYLOAD_BIT;
    if (!this.inFrame || (control & needed) !== needed) return false;
    this.state = SinkState.SyncData;
    return true;
  }

  /** Takes data words that are not stored, from cycle `now`, up to the end of a pattern. Returns how many. */
  takeData(data: usize, words: i32, now: i64, mayGainFrame: bool): i32 {
    const taken = this.training.takeData(data, words);
    if (!this.training.justCompleted) return taken;
    this.patternEndedAt = now + taken - 1;
    if (mayGainFrame && this.state === SinkState.Hunt && this.training.patterns >= this.numTrainSequences) {
      this.state = SinkState.SyncWait;
      events.log(Event.SinkInFrame, this.patternEndedAt);
    }
    return taken;
  }
}
