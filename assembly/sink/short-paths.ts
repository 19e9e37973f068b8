import { LONG_AGO } from '../base/clock';
import { Run } from '../wire/block';
import {
  ADDRESS_BITS,
  ControlWord,
  CREDIT_WORDS,
  EOP_ABORT,
  EOP_TWO_BYTES,
  EOPS_BITS,
  IDLE_WORD,
  MIN_SOP_SPACING,
  PAYLOAD_BIT,
  SOP_BIT,
  TRAINING_CONTROL,
  TRAINING_HALF,
  TRAINING_WORDS,
} from '../wire/control-word';
import { Dip4 } from '../wire/parity';
import { Deframing } from './deframing';
import { SinkState } from './sync';
import { TrainingDetector } from './training-detector';
import { Violations } from './violations';

/**
 * Where the short path puts bursts. Each kind gets a loop of its own, with its `take` inlined. None says `implements`,
 * which an unmanaged class cannot.
 */
export interface BurstTaker {
  /**
   * Takes the data words between two control words, which were on the bus from cycle `busAt` up to `endAt`. It must
   * refuse them if the parity of `closing` is wrong. A refusal changes nothing.
   */
  take(opening: u32, words: usize, bytes: i32, closing: u32, busAt: i64, endAt: i64): bool;
}

/** What a sound bus carries nearly all the time, taken a run at a time. `Sink` has the rules for everything. */
export class ShortPaths {
  /** Whether the run begins with a control word that raises no error and needs no care, whatever follows it. */
  @inline static startsSoundly(sink: Deframing, run: Run): bool {
    const word = run.control;
    if (run.repeats === 0 || sink.sync.state < SinkState.SyncData || !Dip4.isRight(sink.sum, word))
      return false;
    if (sink.afterData) return !(word & EOPS_BITS && Violations.isTraining(sink.lastControl));
    return !(word & EOPS_BITS || sink.lastControl & PAYLOAD_BIT);
  }

  /**
   * Hands whole, faultless bursts to `taker` for as long as it takes them, and passes the idle words and training between
   * them. Returns the first run that is anything else, untouched. `first` must start soundly, and no burst may be open.
   *
   * The control word after a burst is checked with that burst, by `taker` for its parity, and taken with the next.
   */
  @inline static takeBursts<Taker extends BurstTaker>(sink: Deframing, first: Run, taker: Taker): Run {
    const stopAt = sink.stopAt;
    const lastSopAt = sink.lastSopAt;
    let run = first;
    let now = sink.now;
    for (;;) {
      let word = run.control;
      let burst = run;
      let controlAt = now;
      if (!(word & PAYLOAD_BIT)) {
        // The idle word that ends the burst before, and perhaps training and plain idle words.
        if ((word & (SOP_BIT | ADDRESS_BITS)) | run.dataWords) break;
        if (word !== IDLE_WORD) if (run.repeats !== 1) break;
        controlAt += run.repeats;
        burst = run.following;
        while (controlAt < stopAt && ShortPaths.isPattern(burst)) {
          controlAt += TRAINING_WORDS;
          burst = burst.following;
        }
        if (controlAt >= stopAt) break;
        if (!((burst.control ^ IDLE_WORD) | burst.dataWords)) {
          controlAt += burst.repeats;
          if (controlAt >= stopAt) break;
          burst = burst.following;
        }
        word = burst.control;
        if ((word & (PAYLOAD_BIT | EOPS_BITS)) !== PAYLOAD_BIT) break;
        if (!Dip4.isRight(0, word)) break;
      }
      const words: u32 = burst.dataWords;
      const endAt = controlAt + words + 1;
      if (burst.repeats !== 1) break;
      if (words === 0) break;
      if (endAt >= stopAt) break;
      if (controlAt - sink.lastSopAt < MIN_SOP_SPACING) {
        if (burst.control & SOP_BIT) break;
      }
      const following = burst.following;
      if (following.repeats === 0) break;
      // The high bit of EOPS marks a normal end, and then the low bit a pad byte.
      const closing = following.control;
      const lowBit = closing & EOP_ABORT;
      // Selects, not branches: mixed sizes make SOP and EOP unpredictable.
      if (select(0, lowBit | (words & (CREDIT_WORDS - 1)), closing & EOP_TWO_BYTES)) break;
      if (!taker.take(word, burst.data, (words << 1) - lowBit / EOP_ABORT, closing, controlAt + 1, endAt))
        break;
      // After a longer burst no SOP can come too soon.
      if (i32(words) < MIN_SOP_SPACING - 1)
        sink.lastSopAt = select(controlAt, sink.lastSopAt, word & SOP_BIT);
      now = endAt;
      run = following;
    }
    if (run === first) return first;

    const last = run.preceding.control;
    sink.now = now;
    sink.sum = Dip4.sumThatFits(run.control);
    sink.lastControl = last;
    sink.lastControlFlag = 0;
    sink.afterData = true;
    sink.sync.followBursts();
    sink.fifo.followBursts(
      ControlWord.channelOf(last),
      sink.lastSopAt > lastSopAt ? sink.lastSopAt : LONG_AGO,
    );
    return run;
  }

  /** Takes whole, faultless training patterns while in frame. Returns the first run that is anything else, untouched. */
  @inline static takePatterns(sink: Deframing, first: Run): Run {
    if (!sink.inFrame || sink.lastControl & PAYLOAD_BIT || sink.inBurst) return first;
    if (!Dip4.isRight(sink.sum, TRAINING_CONTROL)) return first;
    let run = first;
    let now = sink.now;
    while (now + TRAINING_WORDS <= sink.stopAt && ShortPaths.isPattern(run)) {
      now += TRAINING_WORDS;
      run = run.following;
    }
    if (run === first) return first;
    sink.sync.followPatterns(now);
    sink.now = now;
    sink.sum = 0;
    sink.afterData = true;
    sink.lastControl = TRAINING_CONTROL;
    sink.lastControlFlag = 0;
    return run;
  }

  @inline private static isPattern(run: Run): bool {
    if (run.control !== TRAINING_CONTROL || run.repeats !== TRAINING_HALF || run.dataWords !== TRAINING_HALF)
      return false;
    return TrainingDetector.isTrainingData(run.data, TRAINING_HALF);
  }
}
