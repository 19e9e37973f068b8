import { LANES, MAX_DRIFT_PS, MAX_SKEW_PS, TAP_PS, TAPS } from '../abi/phy';
import { Arena } from '../base/arena';
import { Table } from '../base/table';
import { HISTORY_WORDS, Lanes } from './lanes';

/** No lane can be earlier than this against the clock. */
const EARLIEST_PS = -(MAX_SKEW_PS + MAX_DRIFT_PS + TAPS * TAP_PS);

/** A flip-flop on each lane, behind a delay line. Set the taps, the slips and the clock, then `aim`. */
@unmanaged
export class Sampler {
  /** How much later than the middle of an undelayed bit the clock comes. */
  clockPs: f64;
  taps: Table<i32>;
  /** Whole words of further delay. */
  slips: Table<i32>;
  private lanes: Lanes;
  /** For each age in words, the lanes that give a bit of that age. */
  private byAge: Table<u32>;
  private youngest: i32;
  private oldest: i32;
  /** The lanes that are sampled among their jittering edges, and how often each then takes the wrong side. */
  private shaky: u32;
  private chances: Table<f64>;

  static create(lanes: Lanes): Sampler {
    const sampler = Arena.make<Sampler>();
    sampler.lanes = lanes;
    sampler.taps = Table.make<i32>(LANES);
    sampler.slips = Table.make<i32>(LANES);
    sampler.byAge = Table.make<u32>(HISTORY_WORDS);
    sampler.chances = Table.make<f64>(LANES);
    return sampler;
  }

  /** Every sample is a word that was sent. */
  get isFaithful(): bool {
    return this.shaky === 0 && this.youngest === this.oldest;
  }

  /** How late the middle of a lane's bit is for the clock edge of its cycle. */
  latenessPs(lane: i32, cycle: i64): f64 {
    const added = f64(this.taps.at(lane) * TAP_PS) + f64(this.slips.at(lane)) * this.lanes.bitPs;
    return this.lanes.delayPs(lane, cycle) + added - this.clockPs;
  }

  /** From the sampling point to the nearer edge of the eye of the word that most lanes give. Negative outside it. */
  marginPs(lane: i32, cycle: i64): f64 {
    let common = this.youngest;
    for (let age = common + 1; age <= this.oldest; age++)
      if (popcnt(this.byAge.at(age)) > popcnt(this.byAge.at(common))) common = age;
    const middlePs = f64(common + this.leastWords) * this.lanes.bitPs;
    return this.lanes.halfEyePs - abs(this.latenessPs(lane, cycle) - middlePs);
  }

  /** Fixes the delays as they are in `cycle`. */
  aim(cycle: i64): void {
    const lanes = this.lanes;
    const leastWords = this.leastWords;
    for (let age = this.youngest; age <= this.oldest; age++) this.byAge.put(age, 0);
    this.youngest = HISTORY_WORDS;
    this.oldest = 0;
    this.shaky = 0;
    for (let lane = 0; lane < LANES; lane++) {
      const lateness = this.latenessPs(lane, cycle);
      const words = lanes.wordsIn(lateness);
      const age = words - leastWords;
      this.byAge.add(age, 1 << lane);
      this.youngest = min(this.youngest, age);
      this.oldest = max(this.oldest, age);
      const depth = abs(lateness - f64(words) * lanes.bitPs) - lanes.halfEyePs;
      if (depth <= 0 || lanes.jitterPs === 0) continue;
      this.shaky |= 1 << lane;
      this.chances.put(lane, depth / lanes.jitterPs);
    }
  }

  /** With a latency that is the same for all samplers, so that two can be compared. */
  @inline sample(cycle: i64): u32 {
    const lanes = this.lanes;
    let word: u32 = 0;
    let before: u32 = 0;
    for (let age = this.youngest; age <= this.oldest; age++) {
      word |= lanes.wordAt(cycle - age) & this.byAge.at(age);
      before |= lanes.wordAt(cycle - age - 1) & this.byAge.at(age);
    }
    for (let edges = (word ^ before) & this.shaky; edges; edges &= edges - 1)
      if (lanes.random.unit() < this.chances.at(ctz(edges))) word ^= edges & -edges;
    return word;
  }

  /** Without the latency that all lanes share, so that a faithful sampler gives the word of `cycle`. */
  @inline sampleAtOnce(cycle: i64): u32 {
    return this.sample(cycle + this.youngest);
  }

  private get leastWords(): i32 {
    return this.lanes.wordsIn(EARLIEST_PS) - 1;
  }
}
