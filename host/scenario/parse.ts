import { isMapping, type Mapping } from './normalize.js';
import { distinctPairs } from './overrides.js';
import { resolvePair } from './resolve/resolve.js';
import { type Scenario, scenarioSchema } from './schema/schema.js';
import { formatPath, SettingError, valueAt } from './setting-error.js';
import { applySetting, normalizer, type Settings, settingPath, shorthandPath } from './settings.js';

/** Checks each value of `input` by itself, then applies `settings`, and fills in the fixed defaults. */
export function parseValues(input: unknown, settings: Settings = {}): Scenario {
  const entries = isMapping(input) ? Object.entries(input).filter(([key]) => key !== '$schema') : [];
  const proper = isMapping(input)
    ? Object.fromEntries(entries.filter(([key]) => !shorthandPath(key)))
    : input;
  const tree = normalizer.normalize(proper, scenarioSchema, []) as Mapping;
  for (const [name, value] of entries) {
    const path = shorthandPath(name);
    if (!path || value === undefined) continue;
    if (valueAt(tree, path) !== undefined) throw new SettingError(path, `is given twice, once as ${name}`);
    applySetting(tree, name, value);
  }

  const changes = Object.entries(settings).filter(([, value]) => value !== undefined);
  // Either way of ending a run replaces the scenario's own, whichever that was.
  if (changes.some(([name]) => ['duration', 'packets'].includes(formatPath(settingPath(name))))) {
    tree.duration = tree.packets = undefined;
  }
  for (const [name, value] of changes) applySetting(tree, name, value);
  return scenarioSchema.parse(normalizer.normalize(tree, scenarioSchema, []));
}

/**
 * Checks a scenario, with `settings` on top, and gives it as plain JSON. Throws a SettingError.
 * Defaults that depend on other settings stay absent, so they follow when the result is parsed with new settings.
 */
export function parseScenario(input: unknown = {}, settings: Settings = {}): Scenario {
  const scenario = parseValues(input, settings);
  for (const pair of distinctPairs(scenario)) resolvePair(scenario, pair);
  return scenario;
}
