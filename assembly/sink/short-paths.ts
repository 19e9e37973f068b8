import { CREDIT_BYTES, SINK_DELAY_CYCLES } from '../abi/limits';
import { Flag } from '../abi/reports';
import { LONG_AGO } from '../base/clock';
import { Piece } from '../fifo/piece';
import { Run } from '../wire/block';
import {
  ADDRESS_BITS,
  ADDRESS_SHIFT,
  EOP_ABORT,
  EOP_TWO_BYTES,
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

/** What a sound bus carries nearly all the time, taken a run at a time. `Sink` has the rules for everything. */
export class ShortPaths {
  /**
   * The busy bus: whole, faultless bursts with one payload control word between them, while the FIFO surely has
   * room. Returns the first run that is anything else, untouched.
   */
  static takeBackToBack(sink: Deframing, first: Run): Run {
    const fifo = sink.fifo;
    const open = fifo.piece;
    if (!open || !ShortPaths.isUntroubled(sink)) return first;
    const ring = fifo.ring;
    const shift = fifo.beatShift;
    const stopAt = sink.stopAt;
    const headroom = fifo.headroom;
    let piece: Piece = open;
    // What the ring and the open piece hold is kept here too, since a store makes V8 load them again.
    let tail = ring.tail;
    let data = open.data;
    let bytes = open.bytes;
    let run = first;
    let room = headroom;
    let now = sink.now;
    let sum = sink.sum;
    let lastSopAt = sink.lastSopAt;
    do {
      const word = run.control;
      const words = run.dataWords;
      const locations = ((words - 1) >> shift) + 1;
      if (run.repeats !== 1) break;
      if (!(word & PAYLOAD_BIT)) break;
      if (u32(locations - 1) >= u32(room)) break;
      if (now + words >= stopAt) break;
      if (!Dip4.isRight(sum, word)) break;
      // The high bit of EOPS marks a normal end, and then the low bit a pad byte.
      const normalEnd = i32(word & EOP_TWO_BYTES) / EOP_TWO_BYTES;
      const lowBit = i32(word & EOP_ABORT) / EOP_ABORT;
      if ((normalEnd - 1) & (lowBit | (bytes & (CREDIT_BYTES - 1)))) break;
      const sop = i32(word & SOP_BIT) / SOP_BIT;
      if (sop & i32(now - lastSopAt < MIN_SOP_SPACING)) break;

      lastSopAt = select(now, lastSopAt, sop);
      room -= locations;
      piece.bytes = bytes - lowBit;
      piece.flags |= u16(normalEnd * Flag.Eop);
      piece.readyAt = now + SINK_DELAY_CYCLES;
      data = ring.after(data + bytes);
      bytes = words << 1;
      piece = ring.at(++tail);
      piece.data = data;
      piece.flags = u16(sop * Flag.Sop);
      piece.channel = u16((word & ADDRESS_BITS) >> ADDRESS_SHIFT);
      piece.busAt = now + 1;
      now += words + 1;
      sum = Packing.unpack(data, run.data, words, 0);
      run = run.following;
    } while (now < stopAt);
    if (run === first) return first;

    piece.bytes = bytes;
    ring.tail = tail;
    ring.freeData = data;
    fifo.resumeBurst(piece, headroom - room, lastSopAt > sink.lastSopAt ? lastSopAt : LONG_AGO);
    sink.now = now;
    sink.sum = sum;
    sink.lastSopAt = lastSopAt;
    sink.lastControl = run.preceding.control;
    sink.sync.parityErrors = 0;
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

  /** The open burst is a normal one, and nothing out of the ordinary is pending. */
  @inline private static isUntroubled(sink: Deframing): bool {
    return (
      sink.sync.state === SinkState.SyncData &&
      (sink.lastControl & PAYLOAD_BIT) !== 0 &&
      sink.lastControlFlag === 0 &&
      sink.fifo.takesWholeBursts(sink.lastSopAt)
    );
  }
}
