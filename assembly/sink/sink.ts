import { Counter } from '../abi/counters';
import { BLOCK_CYCLES } from '../abi/limits';
import { Event, Flag } from '../abi/reports';
import { CoreSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { Clock, LONG_AGO } from '../base/clock';
import { events } from '../base/journal';
import { Settings } from '../base/settings';
import { SenderMode } from '../status/sender';
import { Block, Run } from '../wire/block';
import {
  ControlWord,
  CREDIT_WORDS,
  EOP_ABORT,
  EOP_ONE_BYTE,
  EOPS_BITS,
  IDLE_WORD,
  MIN_SOP_SPACING,
  PAYLOAD_BIT,
  SOP_BIT,
  TRAINING_CONTROL,
} from '../wire/control-word';
import { GROUP_BYTES, Packing } from '../wire/packing';
import { Dip4 } from '../wire/parity';
import { Deframing } from './deframing';
import { filler } from './filler';
import { ShortPaths } from './short-paths';
import { SinkFifo } from './sink-fifo';
import { SinkState, Sync } from './sync';
import { Violations } from './violations';

const ALMOST_FULL_SAMPLE_CYCLES = 8;
const AF_MODE_FRAMING = 0;
const AF_MODE_SATISFIED = 1;

/** The Sink core's data path: bus words in, a FIFO of pieces out. It sees the 17 lines and nothing else. */
@unmanaged
export class Sink extends Deframing {
  /** The reader has run up to this cycle. */
  private readerAt: i64;
  /** Before this cycle `receive` pauses ahead of sound bursts, so that the caller can give them to a `BurstTaker`. */
  pausesBefore: i64;
  isPaused: bool;
  /** `receive` may stop before a burst that `end` cuts, and take it whole from the next block. */
  mayLag: bool;
  clock: Clock;
  /** Where words that are not stored are unpacked to, for their parity. */
  private discard: usize;
  private fifoAFMode: i32;
  /** Reset_n, and the FIFO's own reset, are low. */
  inReset: bool;
  private fifoInReset: bool;

  static create(settings: Settings): Sink {
    const sink = Arena.make<Sink>();
    sink.clock = Clock.create(settings.int(CoreSetting.ClockCycles), settings.int(CoreSetting.ClockEdges));
    sink.fifo = SinkFifo.create(settings.int(CoreSetting.Width));
    sink.sync = Sync.create();
    sink.discard = Arena.take(BLOCK_CYCLES * 2 + GROUP_BYTES);
    sink.configure(settings);
    sink.reset();
    return sink;
  }

  configure(settings: Settings): void {
    this.sync.configure(settings);
    this.fifoAFMode = settings.int(CoreSetting.FifoAFMode);
    this.fifo.configure(settings);
  }

  @inline get senderMode(): SenderMode {
    if (!this.inFrame) return SenderMode.Framing;
    return this.fifo.almostFull && this.fifoAFMode === AF_MODE_SATISFIED
      ? SenderMode.Satisfied
      : SenderMode.Status;
  }

  /** The levels of Reset_n and SnkEn, and whether alignment is complete. They hold from the next cycle. */
  control(resetN: bool, enabled: bool, aligned: bool): void {
    if (!resetN) this.reset();
    else if (!aligned) this.closeBurst(IDLE_WORD, false);
    this.inReset = !resetN;
    if (!(resetN && enabled && aligned)) this.sync.leaveFrame(SinkState.Reset, this.now);
    else if (this.sync.state === SinkState.Reset) this.sync.state = SinkState.Hunt;
  }

  /** The word last taken was lost to an overflow. */
  get isDropping(): bool {
    return this.inBurst && this.fifo.piece === null;
  }

  /** Goes in frame in the middle of a stream, and takes on trust what came before this control word, the next one. */
  join(word: u32): void {
    this.reset();
    this.sync.state = SinkState.SyncTrain;
    this.afterData = true;
    this.sum = Dip4.sumThatFits(word);
  }

  /** The stream is cut off here. */
  leave(): void {
    if (this.inBurst) this.fifo.closePiece(0, 0, this.now);
    this.inBurst = false;
  }

  holdFifoInReset(held: bool): void {
    this.fifoInReset = held;
    if (!held) return;
    this.fifo.reset(this.now);
    this.inBurst = false;
    if (this.inFrame) this.sync.state = SinkState.SyncWait;
  }

  /**
   * Takes words up to cycle `end`. It returns early after a cycle that changes `senderMode`, whenever it must know
   * the FIFO's exact level, and as `pausesBefore` and `mayLag` allow. Before each call, the reader must have run up to `now`.
   */
  receive(block: Block, end: i64): void {
    if (this.inReset) {
      this.now = end;
      return;
    }
    this.readerAt = this.now;
    this.isPaused = false;
    this.stopAt = this.fifo.almostFull ? min(end, this.sampleAlmostFull()) : end;
    let run = block.next;
    while (this.now < this.stopAt) {
      if (run.control === TRAINING_CONTROL) {
        run = ShortPaths.takePatterns(this, run);
        if (this.now === this.stopAt) break;
      }
      if (this.takesWholeBursts && ShortPaths.startsSoundly(this, run)) {
        this.closeBurst(run.control, false);
        this.isPaused = this.now > this.readerAt && this.now < this.pausesBefore;
        if (this.isPaused) break;
        run = this.storeBursts(run);
        block.isCarriedOver =
          this.mayLag &&
          run.following === block.end &&
          run.repeats === 1 &&
          (run.control & PAYLOAD_BIT) !== 0;
        if (block.isCarriedOver) break;
        // Once the reader has made room, the short path can go on.
        if (this.now > this.readerAt && this.fifo.needsExactLevel(run.dataWords)) break;
      }
      if (run.repeats > 0) this.takeControls(run);
      if (run.repeats > 0) continue;
      if (run.dataWords > 0 && this.now < this.stopAt) this.takeData(run);
      if (run.dataWords === 0) run = run.following;
    }
    block.next = run;
    this.fifo.closeEarlierLocations();
  }

  private storeBursts(first: Run): Run {
    filler.open(this.fifo);
    const run = ShortPaths.takeBursts(this, first, filler);
    filler.close(this.fifo);
    return run;
  }

  @inline private get takesWholeBursts(): bool {
    return !this.fifoInReset && this.fifo.takesWholeBursts(this.lastSopAt);
  }

  private reset(): void {
    this.fifo.reset(this.now);
    this.fifo.openBurst(0, 0, this.now);
    this.inBurst = false;
    this.afterData = false;
    this.sum = 0;
    this.lastControl = IDLE_WORD;
    this.lastControlFlag = 0;
    this.lastSopAt = LONG_AGO;
    this.sync.patternEndedAt = LONG_AGO;
  }

  /** Returns the cycle at which to look again. */
  private sampleAlmostFull(): i64 {
    const phase = this.now & (ALMOST_FULL_SAMPLE_CYCLES - 1);
    if (phase === 0 && this.fifo.sampleAlmostFull(this.now)) return this.now + 1;
    return this.now - phase + ALMOST_FULL_SAMPLE_CYCLES;
  }

  @inline private takeControls(run: Run): void {
    const word = run.control;
    let count = 1;
    if (word === this.lastControl && !this.afterData && (word === IDLE_WORD || word === TRAINING_CONTROL)) {
      count = i32(min(i64(run.repeats), this.stopAt - this.now));
      // More of a harmless word, in constant time.
      this.sync.takeControl(word, count, false, this.now);
      this.lastControlFlag = 0;
    } else this.takeControl(word);
    run.repeats -= count;
    this.now += count;
  }

  @inline private takeControl(word: u32): void {
    const parityWrong = !Dip4.isRight(this.sum, word);
    this.closeBurst(word, parityWrong);
    if (this.inFrame) {
      Violations.check(word, parityWrong, this.lastControl, this.afterData, this.now);
      if (word & SOP_BIT && word & PAYLOAD_BIT) this.checkSopSpacing();
    }
    if (this.sync.takeControl(word, 1, parityWrong, this.now)) this.stopAt = this.now + 1;
    this.sum = 0;
    this.afterData = false;
    this.lastControl = word;
    this.lastControlFlag = parityWrong ? Flag.PayloadDip4 : 0;
  }

  @inline private checkSopSpacing(): void {
    if (this.now - this.lastSopAt < MIN_SOP_SPACING)
      events.raise(Event.SopSpacing, Counter.SopSpacing, this.now);
    this.lastSopAt = this.now;
  }

  @inline private closeBurst(word: u32, parityWrong: bool): void {
    if (!this.inBurst) return;
    const eops = word & EOPS_BITS;
    let flags = this.lastControl & PAYLOAD_BIT ? this.lastControlFlag : 0;
    if (parityWrong) flags |= Flag.Dip4Err;
    if (eops) flags |= eops === EOP_ABORT ? Flag.Eop | Flag.Abort : Flag.Eop;
    else if (this.fifo.burstWords & (CREDIT_WORDS - 1)) flags |= Flag.BurstErr;
    this.fifo.closePiece(flags, i32(eops === EOP_ONE_BYTE), this.now);
    this.inBurst = false;
  }

  @inline private openBurst(): void {
    const control = this.lastControl;
    this.afterData = true;
    if (this.fifoInReset || !this.sync.admitsBurst(control)) return;
    this.inBurst = true;
    const channel = ControlWord.channelOf(control);
    if (control & PAYLOAD_BIT) this.fifo.openBurst(channel, control & SOP_BIT ? Flag.Sop : 0, this.now);
    else this.fifo.openBurst(this.fifo.lastChannel, Flag.PayloadErr, this.now);
  }

  @inline private takeData(run: Run): void {
    const fifo = this.fifo;
    let words = i32(min(i64(run.dataWords), this.stopAt - this.now));
    if (!this.afterData) this.openBurst();
    if (!this.inBurst) words = this.watchTraining(run.data, words);
    else if (!fifo.admitAll(words, this.now)) words = this.admitSome(words);
    if (words === 0) return;

    const piece = fifo.piece;
    let to = this.discard;
    if (piece) {
      to = piece.data + piece.bytes;
      piece.bytes += words << 1;
    }
    fifo.burstWords += words;
    this.sum = Packing.unpack(to, run.data, words, this.sum);
    run.data += words << 1;
    run.dataWords -= words;
    this.now += words;
  }

  /** Returns how many words may be stored now; none if the reader must run first. */
  private admitSome(words: i32): i32 {
    const fifo = this.fifo;
    if (this.now !== this.readerAt && fifo.needsExactLevel(words)) {
      this.stopAt = this.now;
      return 0;
    }
    const wasAlmostFull = fifo.almostFull;
    const admitted = fifo.admitSome(words, this.now);
    if (fifo.almostFull !== wasAlmostFull) {
      this.stopAt = this.now + 1;
      if (this.fifoAFMode === AF_MODE_FRAMING && this.inFrame) this.sync.leaveFrame(SinkState.Hunt, this.now);
    }
    return admitted;
  }

  /** Returns how many of the words it looked at. */
  private watchTraining(data: usize, words: i32): i32 {
    const wasInFrame = this.inFrame;
    const heldOut = this.fifo.almostFull && this.fifoAFMode === AF_MODE_FRAMING;
    const taken = this.sync.takeData(data, words, this.now, !heldOut);
    if (this.inFrame !== wasInFrame) this.stopAt = this.now + taken;
    return taken;
  }
}
