import { InputError } from '../errors.js';
import { QuantityError } from './quantities/units.js';

export type Path = readonly (string | number)[];

const QUOTED_CHARACTERS = 40;

export function formatPath(path: Path): string {
  return path.map((key, at) => (typeof key === 'number' ? `[${key}]` : at === 0 ? key : `.${key}`)).join('');
}

export function valueAt(tree: unknown, path: Path): unknown {
  return path.reduce((node, key) => (node as Record<string, unknown> | undefined)?.[key], tree);
}

/** A setting that is wrong. Whoever knows where it was written can find that place from `path`. */
export class SettingError extends InputError {
  constructor(
    readonly path: Path,
    readonly problem: string,
  ) {
    super(`${formatPath(path) || 'scenario'}: ${problem}`);
  }
}

/** A user's value, shortened and escaped to stand in a message. */
export function quote(value: unknown): string {
  if (Array.isArray(value)) return value.length === 0 ? 'an empty list' : 'this list';
  if (typeof value === 'object' && value !== null) return 'a mapping';
  if (typeof value !== 'string') return String(value);
  return JSON.stringify(value.length > QUOTED_CHARACTERS ? `${value.slice(0, QUOTED_CHARACTERS)}...` : value);
}

/** Runs a quantity parser, and blames the setting at `path` if it fails. */
export function atSetting<T>(path: Path, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw error instanceof QuantityError ? new SettingError(path, error.message) : error;
  }
}
