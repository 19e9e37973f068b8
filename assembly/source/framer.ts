import { Counter } from '../abi/counters';
import { Flag } from '../abi/reports';
import { CoreSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { LONG_AGO, NEVER } from '../base/clock';
import { Settings } from '../base/settings';
import { Table } from '../base/table';
import { Disturbances } from '../faults/disturbances';
import { BusTimes, Piece, UNREAD_TIMES } from '../fifo/piece';
import { PieceRing } from '../fifo/piece-ring';
import { Block } from '../wire/block';
import {
  ADDRESS_SHIFT,
  CREDIT_WORDS,
  DIP4_BITS,
  EOP_ABORT,
  EOP_ONE_BYTE,
  EOP_TWO_BYTES,
  IDLE_WORD,
  MIN_SOP_SPACING,
  PAYLOAD_BIT,
  SOP_BIT,
} from '../wire/control-word';
import { Packing } from '../wire/packing';
import { Dip4 } from '../wire/parity';
import { Departures } from './departures';
import { Trainer } from './trainer';

/** Turns the FIFO's closed pieces into bus words. It may be run to any cycle, even into the middle of a burst. */
@unmanaged
export class Framer {
  /** The next cycle to fill. */
  now: i64;
  /** The cycle after the last payload word of the latest piece begun. */
  payloadEndAt: i64;
  private nextSopAt: i64;
  /** The next piece to send. */
  private next: i32;
  dip4ErrorsSent: i32;
  /** If set, it is told of each forced DIP-4 error, which also marks the burst after. */
  disturbances: Disturbances | null;
  idleRequest: bool;
  trainer: Trainer;
  /** Cycles by use, in `Counter` slots. DataCycles is left out: it is what the others leave. */
  budget: Table<i64>;
  block: Block;
  departures: Departures;
  private fifo: PieceRing;
  private data: usize;
  private wordsLeft: i32;
  /** DIP-4, from the last control word to the end of the current piece. */
  sum: u32;
  /** What the control word after the current piece is XORed with: its EOP status, and a forced DIP-4 error. */
  private ending: u32;
  /** The last word was payload data. */
  private inBurst: bool;

  static create(fifo: PieceRing, block: Block, departures: Departures): Framer {
    const framer = Arena.make<Framer>();
    framer.fifo = fifo;
    framer.block = block;
    framer.departures = departures;
    framer.trainer = Arena.make<Trainer>();
    framer.budget = Table.make<i64>(Counter.PadBytes + 1);
    return framer;
  }

  configure(settings: Settings): void {
    this.trainer.configure(settings.int(CoreSetting.DataMaxT), settings.int(CoreSetting.AlphaData), this.now);
  }

  @inline get isEmpty(): bool {
    return this.next === this.fifo.tail && this.wordsLeft === 0 && !this.inBurst;
  }

  /** What Reset_n does. */
  reset(): void {
    this.next = 0;
    this.wordsLeft = 0;
    this.sum = 0;
    this.ending = 0;
    this.inBurst = false;
    this.nextSopAt = LONG_AGO;
    this.payloadEndAt = min(this.payloadEndAt, this.now);
    this.trainer.reset(this.now);
  }

  /** The FIFO has been emptied under it. */
  abandonPieces(): void {
    this.departures.count = 0;
    this.next = 0;
    if (this.wordsLeft === 0) return;
    // A payload control word must be followed by data.
    const kept = this.inBurst ? 0 : 1;
    const dropped = this.wordsLeft - kept;
    this.sum = Dip4.remove(this.sum, Packing.sum(this.data + (kept << 1), dropped, 0), dropped);
    this.wordsLeft = kept;
    this.ending = EOP_ABORT;
  }

  holdInReset(end: i64): void {
    const cycles = i32(end - this.now);
    if (cycles === 0) return;
    this.block.add(IDLE_WORD, cycles, 0, 0);
    this.budget.add(Counter.ResetCycles, cycles);
    this.now = end;
    this.reset();
  }

  /** Passes whole periods of an idle bus without making their words. */
  skip(periods: i64): void {
    const cycles = periods * this.trainer.idlePeriod;
    const training = periods * this.trainer.sequenceCycles;
    this.budget.add(Counter.TrainingCycles, training);
    this.budget.add(Counter.IdleCycles, cycles - training);
    this.trainer.postpone(cycles);
    this.now += cycles;
  }

  /**
   * Fills the bus up to `end`. While the writer may still close a piece before then, `writerDone` is false and
   * the framer stops at an empty FIFO instead of idling.
   */
  run(end: i64, writerDone: bool): void {
    const trainer = this.trainer;
    while (this.now < end) {
      if (this.wordsLeft > 0) this.block.resume(this.data, this.passData(this.now, end));
      else if (trainer.active) this.now = trainer.send(this.block, this.budget, this.now, end);
      else if (this.next !== this.fifo.tail) {
        if (!(this.isBetweenBursts && this.sendBursts(end))) this.offer(this.fifo.at(this.next), end);
      } else if (writerDone) this.wait(NEVER, NEVER, end);
      else return;
    }
  }

  /** It has sent all that the FIFO has closed, and `sendBurst` may follow at once. */
  @inline get isCaughtUp(): bool {
    return this.next === this.fifo.tail && this.isBetweenBursts;
  }

  /**
   * The short path: sends a whole, faultless burst, and any idle words before it. It does nothing and returns false
   * if training or `end` is in the way. Otherwise the caller must set `sum` to that of the burst's words.
   */
  @inline sendBurst(
    channel: i32,
    flags: u32,
    times: BusTimes,
    data: usize,
    bytes: u32,
    readyAt: i64,
    end: i64,
  ): bool {
    const words = (bytes + 1) >> 1;
    const sop = flags & Flag.Sop;
    let startAt = this.now;
    if (max(readyAt, this.nextSopAt) > startAt) {
      startAt = max(readyAt, select(max(this.nextSopAt, startAt), startAt, sop));
      if (startAt >= this.trainer.startAt || startAt + words >= end) return false;
      if (startAt > this.now) this.idleUntil(readyAt, startAt);
    } else if (startAt >= this.trainer.startAt) return false;
    const endAt = startAt + words + 1;
    if (endAt > end) return false;

    this.now = this.payloadEndAt = endAt;
    // A select, since mixed sizes make SOP unpredictable.
    select(times, UNREAD_TIMES, sop).firstWordAt = startAt + 1;
    // A longer burst keeps SOPs apart by itself.
    if (i32(words) < MIN_SOP_SPACING - 1)
      this.nextSopAt = select(startAt + MIN_SOP_SPACING, this.nextSopAt, sop);
    this.departures.add(startAt + 1, (words + CREDIT_WORDS - 1) / CREDIT_WORDS);
    const control = PAYLOAD_BIT | (sop * (SOP_BIT / Flag.Sop)) | (channel << ADDRESS_SHIFT) | this.ending;
    this.block.add(control | Dip4.code(this.sum, control), 1, data, words);
    this.budget.add(Counter.ControlCycles, 1);
    this.ending = 0;
    if (flags & Flag.Eop) this.endPacket(times, bytes, endAt);
    return true;
  }

  @inline private endPacket(times: BusTimes, bytes: u32, endAt: i64): void {
    const padBytes = bytes & 1;
    times.endAt = endAt;
    this.ending = EOP_TWO_BYTES + padBytes * (EOP_ONE_BYTE - EOP_TWO_BYTES);
    this.budget.add(Counter.PadBytes, padBytes);
  }

  /** A burst has just ended, and nothing out of the ordinary is asked of the next control word. */
  @inline private get isBetweenBursts(): bool {
    return this.inBurst && this.wordsLeft === 0 && !this.idleRequest && !(this.ending & DIP4_BITS);
  }

  /** Gives `sendBurst` the pieces that wait in the FIFO. Returns whether it sent any. */
  private sendBursts(end: i64): bool {
    const fifo = this.fifo;
    const first = this.next;
    let next = first;
    do {
      const piece = fifo.at(next);
      if (piece.flags & ~(Flag.Sop | Flag.Eop)) break;
      if (
        !this.sendBurst(piece.channel, piece.flags, piece.times, piece.data, piece.bytes, piece.readyAt, end)
      )
        break;
      this.sum = piece.sum;
    } while (++next !== fifo.tail);
    this.next = next;
    return next !== first;
  }

  /** Ends a burst with an idle word, and sends more up to `startAt`. */
  @inline private idleUntil(readyAt: i64, startAt: i64): void {
    this.block.add(this.seal(0), 1, 0, 0);
    this.budget.add(Counter.ControlCycles, 1);
    if (startAt > this.now + 1) this.sendIdles(this.now + 1, readyAt, startAt);
  }

  @inline private offer(piece: Piece, end: i64): void {
    const now = this.now;
    const flags = piece.flags;
    const readyAt = this.idleRequest ? NEVER : piece.readyAt;
    const startAt = flags & Flag.Sop ? max(readyAt, this.nextSopAt) : readyAt;
    let control: u32 = 0;
    let controlWords = 0;
    if (!(flags & Flag.Joins && this.inBurst && piece.readyAt <= now)) {
      if (startAt > now || this.trainer.startAt <= now) {
        this.wait(readyAt, startAt, end);
        return;
      }
      control = PAYLOAD_BIT | (u32(piece.channel) << ADDRESS_SHIFT);
      if (flags & Flag.Sop) {
        control |= SOP_BIT;
        this.nextSopAt = now + MIN_SOP_SPACING;
      }
      control = this.seal(control);
      controlWords = 1;
      this.budget.add(Counter.ControlCycles, 1);
    }
    this.begin(piece, now + controlWords);
    this.block.add(control, controlWords, piece.data, this.passData(now + controlWords, end));
  }

  @inline private begin(piece: Piece, busAt: i64): void {
    const flags = piece.flags;
    const bytes = piece.bytes;
    const words = (bytes + 1) >> 1;
    const times = piece.times;
    this.next++;
    this.departures.add(busAt, (words + CREDIT_WORDS - 1) >> 3);
    this.payloadEndAt = busAt + words;
    this.data = piece.data;
    this.wordsLeft = words;
    this.sum = Dip4.append(this.sum, piece.sum, words);
    if (flags & Flag.Sop) times.firstWordAt = busAt;
    if (!(flags & Flag.Eop)) return;
    this.endPacket(times, bytes, busAt + words);
    if (!(flags & (Flag.Abort | Flag.Dip4Err))) return;
    this.ending = flags & Flag.Abort ? EOP_ABORT : this.ending | DIP4_BITS;
    const log = this.disturbances;
    if (this.ending & 1 && log) log.note(busAt + words, busAt + words);
  }

  /** Moves past the words of the current piece that can go from `dataAt` up to `end`, and returns how many they are. */
  @inline private passData(dataAt: i64, end: i64): i32 {
    const words = i32(min(i64(this.wordsLeft), end - dataAt));
    this.now = dataAt + words;
    this.inBurst = words > 0;
    this.data += words << 1;
    this.wordsLeft -= words;
    return words;
  }

  /** Adds the ending of the burst before, and DIP-4. */
  @inline private seal(word: u32): u32 {
    const sealed = word ^ this.ending;
    const code = Dip4.code(this.sum, sealed);
    this.dip4ErrorsSent += sealed & 1;
    this.sum = 0;
    this.ending = 0;
    return sealed ^ code;
  }

  /** Sends idle words, at least one, for a piece that is ready at `readyAt` and may start at `startAt`. */
  private wait(readyAt: i64, startAt: i64, end: i64): void {
    const now = this.now;
    const trainAt = this.trainer.startAt;
    if (this.inBurst || trainAt <= now) {
      this.budget.add(this.inBurst ? Counter.ControlCycles : Counter.TrainingCycles, 1);
      this.block.add(this.seal(0), 1, 0, 0);
      this.inBurst = false;
      this.now = now + 1;
      if (trainAt <= now) this.trainer.begin(now);
      return;
    }
    const until = min(min(startAt, trainAt), end);
    this.sendIdles(now, readyAt, until);
    this.now = until;
  }

  /** Plain idle words. From `readyAt` on, only SOP spacing holds the next piece back. */
  @inline private sendIdles(from: i64, readyAt: i64, until: i64): void {
    const spacing = max(until - max(readyAt, from), 0);
    this.budget.add(Counter.SopSpacingCycles, spacing);
    this.budget.add(Counter.IdleCycles, until - from - spacing);
    this.block.add(IDLE_WORD, i32(until - from), 0, 0);
  }
}
