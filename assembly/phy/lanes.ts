import { LANES, PhySetting } from '../abi/phy';
import { Arena } from '../base/arena';
import { Random } from '../base/random';
import { Settings } from '../base/settings';
import { Table } from '../base/table';
import { CTL_BIT, IDLE_WORD } from '../wire/control-word';

export const ALL_LANES: u32 = (1 << LANES) - 1;
/** More words than the largest delays can put between two lanes at the top rate. */
export const HISTORY_WORDS = 64;
const JITTER_GENERATOR = 0x1a9e;

/** The board: how late each line is, how much its edges wander, and the words that are still on their way. */
@unmanaged
export class Lanes {
  bitPs: f64;
  /** Peak to peak. */
  jitterPs: f64;
  private driftCycles: i64;
  random: Random;
  private skews: Table<f64>;
  private drifts: Table<f64>;
  private history: Table<u32>;

  static create(settings: Settings): Lanes {
    const lanes = Arena.make<Lanes>();
    lanes.bitPs = settings.real(PhySetting.BitPs);
    lanes.jitterPs = settings.real(PhySetting.JitterPs);
    lanes.driftCycles = settings.cycles(PhySetting.DriftCycles);
    lanes.random = Random.create(settings.int(PhySetting.Seed), JITTER_GENERATOR);
    lanes.skews = Table.make<f64>(LANES);
    lanes.drifts = Table.make<f64>(LANES);
    lanes.history = Table.make<u32>(HISTORY_WORDS);
    for (let lane = 0; lane < LANES; lane++) {
      lanes.skews.put(lane, settings.real(PhySetting.LanePairs + 2 * lane));
      lanes.drifts.put(lane, settings.real(PhySetting.LanePairs + 2 * lane + 1));
    }
    lanes.forget();
    return lanes;
  }

  /** From the middle of an eye to either edge. */
  get halfEyePs(): f64 {
    return (this.bitPs - this.jitterPs) / 2;
  }

  /** Drift is a triangle wave: from 0 to its peak, down to the opposite peak, and back. */
  delayPs(lane: i32, cycle: i64): f64 {
    const quarters = (4 * f64(cycle % this.driftCycles)) / f64(this.driftCycles);
    const wave = quarters < 3 ? 1 - abs(quarters - 1) : quarters - 4;
    return this.skews.at(lane) + wave * this.drifts.at(lane);
  }

  /** The fewest cycles in which a lane can drift this far; infinite if it does not drift. */
  cyclesToDrift(lane: i32, ps: f64): f64 {
    const peak = abs(this.drifts.at(lane));
    return peak === 0 ? Infinity : (ps * f64(this.driftCycles)) / (4 * peak);
  }

  /** The nearest whole number of words. */
  wordsIn(ps: f64): i32 {
    return i32(floor(ps / this.bitPs + 0.5));
  }

  @inline push(cycle: i64, word: u32): void {
    this.history.put(i32(cycle) & (HISTORY_WORDS - 1), word);
  }

  @inline wordAt(cycle: i64): u32 {
    return this.history.at(i32(cycle) & (HISTORY_WORDS - 1));
  }

  forget(): void {
    this.history.fill(HISTORY_WORDS, CTL_BIT | IDLE_WORD);
  }
}
