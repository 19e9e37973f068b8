// Pairs of one scenario may differ.

import { parseIndices } from './quantities/units.js';
import { MAX_PAIRS } from './schema/limits.js';
import type { Scenario } from './schema/schema.js';
import { SettingError, valueAt } from './setting-error.js';

type Override = Scenario['overrides'][number];

const SECTIONS = ['link', 'source', 'sink', 'traffic', 'faults'] as const;
const members = new WeakMap<Override, Set<number>>();

function covers(override: Override, pair: number): boolean {
  const pairs = members.get(override) ?? new Set(parseIndices(override.pairs, MAX_PAIRS));
  members.set(override, pairs);
  return pairs.has(pair);
}

/** One pair for each combination of overrides that occurs. Overrides of pairs beyond the last do nothing. */
export function distinctPairs({ pairs, overrides }: Scenario): number[] {
  const firsts = new Map<string, number>();
  for (let pair = overrides.length === 0 ? 0 : pairs - 1; pair >= 0; pair--) {
    firsts.set(overrides.map((override) => Number(covers(override, pair))).join(''), pair);
  }
  return [...firsts.values()];
}

/** Calls `use` with the pair's own settings. An error in one that an override gave names that override. */
export function withPairSettings<T>(scenario: Scenario, pair: number, use: (settings: Scenario) => T): T {
  const settings = { ...scenario };
  for (const override of scenario.overrides.filter((candidate) => covers(candidate, pair))) {
    for (const name of SECTIONS)
      Object.assign(settings, { [name]: { ...settings[name], ...override[name] } });
  }
  try {
    return use(settings);
  } catch (error) {
    if (!(error instanceof SettingError) || scenario.overrides.length === 0) throw error;
    const key = error.path.slice(0, 2);
    const index = scenario.overrides.findLastIndex((o) => covers(o, pair) && valueAt(o, key) !== undefined);
    if (index < 0) throw new SettingError(error.path, `for pair ${pair}, ${error.problem}`);
    throw new SettingError(['overrides', index, ...error.path], error.problem);
  }
}
