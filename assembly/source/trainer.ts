import { Counter } from '../abi/counters';
import { LONG_AGO, NEVER } from '../base/clock';
import { Table } from '../base/table';
import { Block } from '../wire/block';
import { TRAINING_CONTROL, TRAINING_HALF, TRAINING_WORDS } from '../wire/control-word';

/** Ten F000 words. Their DIP-4 sum is zero. */
const DATA_HALF = memory.data<u64>([0xf000f000f000f000, 0xf000f000f000f000, 0xf000f000], 16);

/** Decides when the Source trains, and sends the patterns. */
@unmanaged
export class Trainer {
  /** From this cycle on, the next burst boundary starts training. */
  startAt: i64;
  private dueAt: i64;
  /** Between the idle word that leads a sequence and the cycle after its last pattern. */
  active: bool;
  private outOfFrame: bool;
  private requestLevel: bool;
  private requested: bool;
  private patternsOwed: i32;
  /** Words of the current pattern that have been sent. */
  private position: i32;
  private interval: i32;
  private alpha: i32;

  configure(dataMaxT: i32, alphaData: i32, now: i64): void {
    this.interval = alphaData > 0 ? dataMaxT : 0;
    this.alpha = alphaData;
    this.startInterval(now);
  }

  /** The cycles of a periodic sequence, with the idle word before it. */
  get sequenceCycles(): i32 {
    return this.interval > 0 ? 1 + this.alpha * TRAINING_WORDS : 0;
  }

  /** An idle bus repeats after this many cycles. */
  get idlePeriod(): i32 {
    return max(this.interval + this.sequenceCycles, 1);
  }

  reset(now: i64): void {
    this.requested = false;
    this.position = 0;
    this.finish(now);
  }

  setOutOfFrame(outOfFrame: bool): void {
    this.outOfFrame = outOfFrame;
    this.plan();
  }

  /** TrainingRequest. */
  setRequest(level: bool): void {
    if (level && !this.requestLevel) this.requested = true;
    this.requestLevel = level;
    this.plan();
  }

  postpone(cycles: i64): void {
    this.dueAt += cycles;
    this.plan();
  }

  /** The leading idle word is on the bus in cycle `now`. */
  begin(now: i64): void {
    this.patternsOwed = this.requested || this.dueAt <= now ? max(this.alpha, 1) : 1;
    this.requested = false;
    this.active = true;
  }

  /** Sends patterns until they are done or `end` is reached, and returns the next cycle to fill. */
  send(block: Block, budget: Table<i64>, start: i64, end: i64): i64 {
    let now = start;
    while (now < end) {
      if (this.position === 0) {
        if (this.patternsOwed > 0) this.patternsOwed--;
        else if (!this.continuous) {
          this.finish(now);
          break;
        }
      }
      const from = this.position;
      const words = i32(min(i64(TRAINING_WORDS - from), end - now));
      const controlWords = min(max(TRAINING_HALF - from, 0), words);
      block.add(TRAINING_CONTROL, controlWords, DATA_HALF, words - controlWords);
      this.position = from + words === TRAINING_WORDS ? 0 : from + words;
      now += words;
    }
    budget.add(Counter.TrainingCycles, now - start);
    return now;
  }

  private get continuous(): bool {
    return this.outOfFrame || (this.requestLevel && this.alpha === 0);
  }

  private finish(now: i64): void {
    this.active = false;
    this.startInterval(now);
  }

  private startInterval(now: i64): void {
    this.dueAt = this.interval > 0 ? now + this.interval : NEVER;
    this.plan();
  }

  private plan(): void {
    this.startAt = this.requested || this.continuous ? LONG_AGO : this.dueAt;
  }
}
