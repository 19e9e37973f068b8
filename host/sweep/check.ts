// Looks at every point before any runs, so that a bad one is not found hours in.
import { InputError } from '../errors.js';
import { turns } from '../jobs/run-job.js';
import { withSettings } from '../loading/load-scenario.js';
import { describeSettings, formatValue, type SkippedPoint } from '../results/sweep-result.js';
import { parseScenario } from '../scenario/parse.js';
import type { Scenario } from '../scenario/schema/schema.js';
import { SettingError } from '../scenario/setting-error.js';
import type { Settings } from '../scenario/settings.js';
import { type Axis, valuesOf } from './axis.js';
import type { SweepPlan } from './plan.js';

/** Of a longer search, only the ends are checked beforehand. */
const MAX_CHECKED_VALUES = 1000;

export interface CheckedGrid {
  /** The jobs that could run side by side. */
  jobs: number;
  /** In the order of the grid. */
  skipped: SkippedPoint[];
  /** By point, where only a part of the search's values suits the other settings. */
  searches: Map<number, Axis>;
}

const errorAt = (settings: Settings, message: string): InputError =>
  new InputError(`at ${describeSettings(settings)}: ${message}`);

/** Gives an error for values that are each allowed, but not together. A value that is wrong by itself throws. */
async function tryScenarioAt(base: Scenario, settings: Settings): Promise<Scenario | SettingError> {
  const changed = await withSettings(base, settings).catch((error) => {
    throw error instanceof InputError ? errorAt(settings, error.message) : error;
  });
  try {
    return parseScenario(changed);
  } catch (error) {
    if (error instanceof SettingError) return error;
    throw error;
  }
}

/** An error names the point. */
export async function scenarioAt(base: Scenario, settings: Settings): Promise<Scenario> {
  const outcome = await tryScenarioAt(base, settings);
  if (outcome instanceof SettingError) throw errorAt(settings, outcome.message);
  return outcome;
}

/** The values from one valid end of a search up to the last that is valid, which is found by halving. */
async function validPart(base: Scenario, settings: Settings, search: Axis, validEnd: number): Promise<Axis> {
  let [valid, invalid] = [validEnd, search.count - 1 - validEnd];
  while (Math.abs(valid - invalid) > 1) {
    const middle = Math.floor((valid + invalid) / 2);
    const outcome = await tryScenarioAt(base, { ...settings, [search.name]: search.at(middle) });
    if (outcome instanceof SettingError) invalid = middle;
    else valid = middle;
  }
  const first = Math.min(valid, validEnd);
  return { ...search, count: Math.abs(valid - validEnd) + 1, at: (index) => search.at(first + index) };
}

function describeNarrowing(settings: Settings, { name, count, at }: Axis, why: string): string {
  const where = Object.keys(settings).length > 0 ? `at ${describeSettings(settings)}, ` : '';
  return `${where}${name} is searched only from ${formatValue(at(0))} to ${formatValue(at(count - 1))}, since beyond that ${why}`;
}

/** Throws if no point can run. */
export async function checkGrid(
  base: Scenario,
  plan: SweepPlan,
  { signal, onWarning }: { signal?: AbortSignal; onWarning?: (message: string) => void },
): Promise<CheckedGrid> {
  const grid: CheckedGrid = { jobs: 0, skipped: [], searches: new Map() };
  let hasCheckedValues = false;
  for (let step = 0; step < plan.points && !signal?.aborted; step++) {
    // From both ends inwards, since that is where a range leaves what is allowed.
    const index = step % 2 === 0 ? step / 2 : plan.points - (step + 1) / 2;
    const settings = plan.settingsAt(index);
    const ends = await Promise.all(plan.firstRunsAt(index).map((first) => tryScenarioAt(base, first)));
    const pairs = ends.map((end) => (end instanceof SettingError ? 0 : end.pairs));
    const reason = ends.find((end) => end instanceof SettingError)?.message;
    grid.jobs += Math.max(...pairs);
    if (turns.isOver) await turns.next();
    if (reason && Math.max(...pairs) === 0) {
      grid.skipped.push({ index, settings, reason });
      continue;
    }
    let { search } = plan;
    if (search && reason) {
      search = await validPart(base, settings, search, pairs[0] ? 0 : search.count - 1);
      if (grid.searches.size === 0) onWarning?.(describeNarrowing(settings, search, reason));
      grid.searches.set(index, search);
    }
    if (!search || search.count > MAX_CHECKED_VALUES || hasCheckedValues) continue;
    for (const value of valuesOf(search)) await scenarioAt(base, { ...settings, [search.name]: value });
    hasCheckedValues = true;
  }
  const [first] = grid.skipped.sort((a, b) => a.index - b.index);
  if (first && grid.skipped.length === plan.points) throw errorAt(plan.firstRunsAt(0)[0] ?? {}, first.reason);
  return grid;
}
