export { scenarioJsonSchema } from './json-schema.js';
export { parseScenario } from './parse.js';
export { findPreset, PRESETS } from './presets.js';
export { busRate, type ResolvedPair, resolvePair, trafficLimit } from './resolve/resolve.js';
export type { Scenario, ScenarioInput } from './schema/schema.js';
export { formatPath, SettingError } from './setting-error.js';
export { type ScenarioOptions, type Settings, settingPath } from './settings.js';
