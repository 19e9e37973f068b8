// Single settings, named as a flag (`burst-len`) or by their whole key (`source.burstLen`).
import * as z from 'zod';
import { type Mapping, Normalizer, unwrap } from './normalize.js';
import { type ScenarioInput, scenarioSchema } from './schema/schema.js';
import { type Path, SettingError } from './setting-error.js';
import { findWord } from './spelling.js';

/** The section of each key that may stand alone. */
export const SHORTHANDS = {
  rate: 'link',
  userClock: 'link',
  channels: 'link',
  width: 'link',
  burstLen: 'source',
  dataMaxT: 'source',
  alphaData: 'source',
  drain: 'sink',
  size: 'traffic',
  load: 'traffic',
  ber: 'faults',
} as const;

type Shorthand = keyof typeof SHORTHANDS;
type Section<Key extends Shorthand> = NonNullable<ScenarioInput[(typeof SHORTHANDS)[Key]]>;

/** A scenario, in which the flags' names may stand at the top: `{ channels: 4, width: 128 }`. */
export type ScenarioOptions = ScenarioInput & { [Key in Shorthand]?: Section<Key>[Key & keyof Section<Key>] };

/** Values by the name of a flag or key. `null` restores a default. */
export type Settings = Readonly<Record<string, unknown>>;

export const normalizer = new Normalizer(scenarioSchema, Object.keys(SHORTHANDS));

export function shorthandPath(typed: string): Path | undefined {
  const key = findWord(typed, Object.keys(SHORTHANDS)) as Shorthand | undefined;
  return key && [SHORTHANDS[key], key];
}

function locate(name: string): { path: Path; field: z.ZodType } {
  const parts = shorthandPath(name) ?? name.replace(/\[(\d+)\]/g, '.$1').split('.');
  const path: (string | number)[] = [];
  let field: z.ZodType = scenarioSchema;
  for (const part of parts.map(String)) {
    const schema = unwrap(field);
    if (schema instanceof z.ZodObject) {
      const key = normalizer.keyOf(part, schema, path);
      path.push(key);
      field = schema.shape[key];
    } else if (schema instanceof z.ZodArray && /^\d+$/.test(part)) {
      path.push(Number(part));
      field = schema.element as z.ZodType;
    } else {
      throw new SettingError(path, `has no part named "${part}"`);
    }
  }
  return { path, field };
}

/** The whole key that a name stands for. Throws if it names no setting. */
export function settingPath(name: string): Path {
  return locate(name).path;
}

/** Changes a normalized scenario in place. */
export function applySetting(tree: Mapping, name: string, value: unknown): void {
  const { path, field } = locate(name);
  let node = tree;
  for (const [depth, key] of path.entries()) {
    if (Array.isArray(node) && Number(key) > node.length) {
      throw new SettingError(path.slice(0, depth), `has ${node.length} entries, so there is no entry ${key}`);
    }
    if (depth < path.length - 1) {
      node[key] ??= typeof path[depth + 1] === 'number' ? [] : {};
      node = node[key] as Mapping;
    } else {
      node[key] = value === null ? undefined : normalizer.normalize(value, field, path);
    }
  }
}
