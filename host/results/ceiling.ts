// The most payload that a pair could carry, by arithmetic alone. Training, credits and queues can only lower it.
import type { SizeClass, SourceConfig } from '../kernel/config.js';
import { meanSize } from '../scenario/quantities/sizes.js';
import { sum } from '../scenario/resolve/ratios.js';
import { type ResolvedPair, resolvePair } from '../scenario/resolve/resolve.js';
import type { Scenario } from '../scenario/schema/schema.js';

const BYTES_PER_WORD = 2;
const BYTES_PER_CREDIT = 16;
const SOP_SPACING_CYCLES = 8;

export interface Ceilings {
  /** A control word for each burst, a pad byte after an odd length, and eight cycles from SOP to SOP. */
  busGbps: number;
  /** Whole beats of the slower FIFO interface. */
  userClockGbps: number;
}

/** The sum of ceil(size / unit) over the sizes from 1 to `last`. */
function unitsUpTo(last: number, unit: number): number {
  const full = Math.floor(last / unit);
  return (unit * full * (full + 1)) / 2 + (last % unit) * (full + 1);
}

/** How many words, bursts or beats of `unit` bytes the mean packet takes. */
function meanUnits(sizes: readonly SizeClass[], unit: number): number {
  const weighted = sizes.map(
    ({ min, max, weight }) => (weight * (unitsUpTo(max, unit) - unitsUpTo(min - 1, unit))) / (max - min + 1),
  );
  return sum(weighted) / sum(sizes.map(({ weight }) => weight));
}

export function ceilings({ config, rate }: ResolvedPair, sizes: readonly SizeClass[]): Ceilings {
  const gbps = (cyclesPerPacket: number): number => (meanSize(sizes) * 8 * rate) / cyclesPerPacket / 1e9;
  const beatCycles = ({ width, userClock }: Pick<SourceConfig, 'width' | 'userClock'>): number =>
    (meanUnits(sizes, width / 8) * userClock.cycles) / userClock.edges;
  const bursts = meanUnits(sizes, config.source.burstLen * BYTES_PER_CREDIT);
  return {
    busGbps: gbps(Math.max(SOP_SPACING_CYCLES, meanUnits(sizes, BYTES_PER_WORD) + bursts)),
    userClockGbps: gbps(Math.max(beatCycles(config.source), beatCycles(config.sink))),
  };
}

/** Over all pairs. Null when pairs or streams differ, since the mix of sizes is then an outcome of the run. */
export function scenarioCeilingGbps(scenario: Scenario): number | null {
  const pair = resolvePair(scenario);
  const mixes = pair.config.streams.map(({ sizes }) => sizes);
  const isAlike =
    scenario.overrides.length === 0 && new Set(mixes.map((mix) => JSON.stringify(mix))).size === 1;
  if (!isAlike || !mixes[0]) return null;
  const { busGbps, userClockGbps } = ceilings(pair, mixes[0]);
  return scenario.pairs * Math.min(busGbps, userClockGbps);
}
