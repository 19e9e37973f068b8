import { LANES, MAX_SLIP } from '../abi/phy';
import { Arena } from '../base/arena';
import { Table } from '../base/table';
import { CTL_BIT, TRAINING_DATA, TRAINING_HALF, TRAINING_WORDS } from '../wire/control-word';
import { ALL_LANES } from './lanes';

const CTL_LANE = 31 - clz(CTL_BIT);
/** One lane a word out spoils a tenth of the words; line noise spoils far fewer. */
const WORDS_PER_MISFIT = 16;

/** Lines the lanes up by whole words. In a training pattern all 17 change at once, every ten words. */
@unmanaged
export class Deskew {
  /** Where in the pattern each lane last began its control half. */
  private places: Table<i32>;
  private previous: u32;
  private words: i32;
  private controlWords: i32;
  private dataWords: i32;

  static create(): Deskew {
    const deskew = Arena.make<Deskew>();
    deskew.places = Table.make<i32>(LANES);
    return deskew;
  }

  clear(): void {
    this.previous = ALL_LANES;
    this.words = this.controlWords = this.dataWords = 0;
  }

  @inline take(word: u32, cycle: i64): void {
    const inControlHalf = word ^ TRAINING_DATA;
    for (let rising = inControlHalf & ~this.previous; rising; rising &= rising - 1)
      this.places.put(ctz(rising), i32(cycle % TRAINING_WORDS));
    this.previous = inControlHalf;
    this.words++;
    this.controlWords += i32(inControlHalf === ALL_LANES);
    this.dataWords += i32(inControlHalf === 0);
  }

  /** The words since `clear` were training patterns, but for a few. */
  get sawTraining(): bool {
    const misfits = this.words - this.controlWords - this.dataWords;
    return (
      misfits * WORDS_PER_MISFIT <= this.words && 3 * min(this.controlWords, this.dataWords) > this.words
    );
  }

  /** Holds each lane back to meet the latest. If that is too far, returns the lanes furthest from the others. */
  solve(slips: Table<i32>): u32 {
    let latest = 0;
    let earliest = 0;
    let total = 0;
    for (let lane = 0; lane < LANES; lane++) {
      latest = max(latest, this.behindCtl(lane));
      earliest = min(earliest, this.behindCtl(lane));
      total += this.behindCtl(lane);
    }
    const furthest = 2 * total < (latest + earliest) * LANES ? latest : earliest;
    let outliers: u32 = 0;
    for (let lane = 0; lane < LANES; lane++) {
      if (latest - earliest <= MAX_SLIP) slips.put(lane, latest - this.behindCtl(lane));
      else if (this.behindCtl(lane) === furthest) outliers |= 1 << lane;
    }
    return outliers;
  }

  private behindCtl(lane: i32): i32 {
    const words = this.places.at(lane) - this.places.at(CTL_LANE);
    return ((words + TRAINING_WORDS + TRAINING_HALF) % TRAINING_WORDS) - TRAINING_HALF;
  }
}
