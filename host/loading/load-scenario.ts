import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { InputError } from '../errors.js';
import { inputName, isStandardInput } from '../formats/byte-source.js';
import { readCalendar } from '../formats/calendar.js';
import { readText } from '../formats/text.js';
import {
  findPreset,
  PRESETS,
  parseScenario,
  type Scenario,
  type Settings,
  settingPath,
} from '../scenario/index.js';
import { parseValues } from '../scenario/parse.js';
import { type Path, SettingError } from '../scenario/setting-error.js';
import { nearestWord } from '../scenario/spelling.js';
import type { ScenarioFile } from './scenario-file.js';

async function readSource(source: string): Promise<ScenarioFile | undefined> {
  if (!isStandardInput(source) && !existsSync(source)) {
    if (findPreset(source)) return undefined;
    const guess = nearestWord(source, Object.keys(PRESETS));
    const hint = guess ? `did you mean ${guess}?` : `the presets are ${Object.keys(PRESETS).join(', ')}`;
    throw new InputError(`${source}: no such file or preset; ${hint}`);
  }
  // The YAML parser takes long to load, and many runs have only flags.
  const { MAX_SCENARIO_BYTES, parseScenarioFile } = await import('./scenario-file.js');
  return parseScenarioFile(await readText(source, MAX_SCENARIO_BYTES), inputName(source));
}

/** Replaces each calendar file's name with its entries. */
async function inlineCalendars(
  scenario: Scenario,
  folderOf: (path: Path) => string,
  onCalendar?: (file: string) => void,
): Promise<void> {
  for (const [index, owner] of [scenario, ...scenario.overrides].entries()) {
    for (const name of ['link', 'source', 'sink'] as const) {
      const section = owner[name];
      if (typeof section?.calendar !== 'string') continue;
      const path = [...(index === 0 ? [] : ['overrides', index - 1]), name, 'calendar'];
      const file = isAbsolute(section.calendar) ? section.calendar : join(folderOf(path), section.calendar);
      onCalendar?.(file);
      section.calendar = await readCalendar(file, section.calendarLen ?? scenario.link.calendarLen).catch(
        (error) => {
          throw error instanceof InputError ? new SettingError(path, error.message) : error;
        },
      );
    }
  }
}

async function load(
  source: string | undefined,
  settings: Settings,
  onCalendar: ((file: string) => void) | undefined,
  check: (scenario: Scenario) => Scenario,
): Promise<Scenario> {
  const names = Object.keys(settings).filter((name) => settings[name] !== undefined);
  const changed = names.map(settingPath);
  const isChanged = (path: Path): boolean =>
    changed.some((keys) => keys.every((key, at) => key === path[at]));
  const file = source === undefined ? undefined : await readSource(source);
  const folder = file && source ? dirname(source) : '.';
  try {
    const scenario = parseValues(file ? file.data : (findPreset(source ?? '') ?? {}), settings);
    await inlineCalendars(scenario, (path) => (isChanged(path) ? '.' : folder), onCalendar);
    return check(scenario);
  } catch (error) {
    if (!(error instanceof SettingError) || source === undefined || isChanged(error.path)) throw error;
    const line = file?.lineOf(error.path);
    throw new InputError(`${inputName(source)}${line === undefined ? '' : `:${line}`}: ${error.message}`);
  }
}

/**
 * Reads a scenario from a YAML or JSON file, standard input (`-`) or a preset's name, and applies `settings`.
 * Without a source it starts from the defaults. The result names no file, so it can be stored and sent.
 * `onCalendar` is told of each calendar file before it is read.
 */
export function loadScenario(
  source?: string,
  settings: Settings = {},
  onCalendar?: (file: string) => void,
): Promise<Scenario> {
  return load(source, settings, onCalendar, parseScenario);
}

/** The same for a scenario that is yet to be changed, so its values need not suit each other. */
export function loadBase(
  source?: string,
  settings: Settings = {},
  onCalendar?: (file: string) => void,
): Promise<Scenario> {
  return load(source, settings, onCalendar, (scenario) => scenario);
}

/** Applies `settings`, which may name calendar files. Each value is checked only by itself. */
export async function withSettings(base: Scenario, settings: Settings): Promise<Scenario> {
  const scenario = parseValues(base, settings);
  await inlineCalendars(scenario, () => '.');
  return scenario;
}
