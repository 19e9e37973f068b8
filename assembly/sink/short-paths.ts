import { SINK_DELAY_CYCLES } from '../abi/limits';
import { Flag } from '../abi/reports';
import { Run } from '../wire/block';
import {
  ADDRESS_BITS,
  ADDRESS_SHIFT,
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
import { Packing } from '../wire/packing';
import { Dip4 } from '../wire/parity';
import { Deframing } from './deframing';
import { SinkState } from './sync';
import { TrainingDetector } from './training-detector';
import { Violations } from './violations';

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
   * Takes whole, faultless bursts and the idle words between them, while the FIFO surely has room. Returns the first
   * run that is anything else, untouched. `first` must start soundly, and the burst before it must be closed.
   *
   * A burst is closed as soon as the control word after it is seen to be sound. That word is taken with the next burst.
   */
  static takeBursts(sink: Deframing, first: Run): Run {
    const fifo = sink.fifo;
    const ring = fifo.ring;
    const locationBytes = 2 << fifo.beatShift;
    const stopAt = sink.stopAt;
    const dataLimit = ring.freeData + fifo.headroom * locationBytes;
    const lastSopAt = sink.lastSopAt;
    let run = first;
    let word = first.control;
    let data = ring.freeData;
    let now = sink.now;
    let isOpen = false;
    for (;;) {
      let burst = run;
      let controlAt = now;
      if (!(word & PAYLOAD_BIT)) {
        // The idle word that ends the burst before, and perhaps plain ones.
        if ((word & (SOP_BIT | ADDRESS_BITS)) | run.dataWords) break;
        if (word !== IDLE_WORD) if (run.repeats !== 1) break;
        controlAt += run.repeats;
        if (controlAt >= stopAt) break;
        burst = run.following;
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
      const nextData = data + (((words << 1) + locationBytes - 1) & -locationBytes);
      const sop = word & SOP_BIT;
      if (burst.repeats !== 1) break;
      if (words === 0) break;
      if (nextData > dataLimit) break;
      if (controlAt + words >= stopAt) break;
      if (controlAt - sink.lastSopAt < MIN_SOP_SPACING && burst.control & SOP_BIT) break;

      // Selects, not branches, from here on: mixed sizes make SOP and EOP unpredictable.
      sink.lastSopAt = select(controlAt, sink.lastSopAt, sop);
      const piece = ring.at(ring.tail);
      piece.flags = u16(sop / (SOP_BIT / Flag.Sop));
      piece.channel = u16((word & ADDRESS_BITS) >> ADDRESS_SHIFT);
      piece.busAt = controlAt + 1;
      piece.data = data;
      now = controlAt + 1 + words;
      run = burst.following;
      const sum = Packing.unpack(data, burst.data, words, 0);
      sink.sum = sum;
      data = nextData;

      isOpen = true;
      if (now === stopAt) break;
      if (run.repeats === 0) break;
      word = run.control;
      if (!Dip4.isRight(sum, word)) break;
      // The high bit of EOPS marks a normal end, and then the low bit a pad byte.
      const normalEnd = word & EOP_TWO_BYTES;
      const lowBit = word & EOP_ABORT;
      if (select(0, lowBit | (words & (CREDIT_WORDS - 1)), normalEnd)) break;
      piece.bytes = (words << 1) - lowBit / EOP_ABORT;
      piece.flags |= u16(normalEnd / (EOP_TWO_BYTES / Flag.Eop));
      piece.readyAt = now + SINK_DELAY_CYCLES;
      ring.tail++;
      isOpen = false;
    }
    if (run === first) return first;

    const last = run.preceding;
    sink.now = now;
    if (sink.lastSopAt > lastSopAt) fifo.sopsDoneAt = sink.lastSopAt + MIN_SOP_SPACING;
    sink.lastControl = last.control;
    sink.lastControlFlag = 0;
    sink.afterData = true;
    sink.inBurst = isOpen;
    sink.sync.followBursts();
    fifo.followBursts(data, last.dataWords, isOpen);
    return run;
  }

  /** Takes a whole, faultless training pattern while in frame. Anything else is left alone. */
  @inline static takePattern(sink: Deframing, run: Run): bool {
    const now = sink.now;
    if (run.control !== TRAINING_CONTROL || run.repeats !== TRAINING_HALF || run.dataWords !== TRAINING_HALF)
      return false;
    if (!sink.inFrame || sink.lastControl & PAYLOAD_BIT || sink.inBurst || now + TRAINING_WORDS > sink.stopAt)
      return false;
    if (
      !Dip4.isRight(sink.sum, TRAINING_CONTROL) ||
      !TrainingDetector.isTrainingData(run.data, TRAINING_HALF)
    )
      return false;
    sink.sync.takeControl(TRAINING_CONTROL, TRAINING_HALF, false, now);
    sink.sync.takeData(run.data, TRAINING_HALF, now + TRAINING_HALF, false);
    sink.now = now + TRAINING_WORDS;
    sink.sum = 0;
    sink.afterData = true;
    sink.lastControl = TRAINING_CONTROL;
    sink.lastControlFlag = 0;
    return true;
  }
}
