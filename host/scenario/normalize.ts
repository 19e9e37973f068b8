// Walks input along the schema: spells keys and words as the schema does, and stops at the first wrong value.
// The schema bounds the depth of the walk, so input that is deep or circular cannot prolong it.
import * as z from 'zod';
import { type Path, quote, SettingError } from './setting-error.js';
import { findWord, nearestWord } from './spelling.js';

export type Mapping = Record<string, unknown>;

const NUMERAL = /^(0x[\da-f]+|0b[01]+|-?\d+(\.\d+)?(e\+?\d+)?)$/i;

export function isMapping(value: unknown): value is Mapping {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function unwrap(schema: z.ZodType): z.ZodType {
  const isWrapper = schema instanceof z.ZodOptional || schema instanceof z.ZodDefault;
  return isWrapper || schema instanceof z.ZodPrefault ? unwrap(schema.unwrap() as z.ZodType) : schema;
}

/** The sections of `schema` that have a key like `typed`, as whole paths. */
function otherHomes(typed: string, schema: z.ZodObject): string[] {
  return Object.entries(schema.shape).flatMap(([name, field]) => {
    const section = unwrap(field);
    const key = section instanceof z.ZodObject ? findWord(typed, Object.keys(section.shape)) : undefined;
    return key === undefined ? [] : [`${name}.${key}`];
  });
}

export class Normalizer {
  constructor(
    private readonly root: z.ZodObject,
    private readonly shorthands: readonly string[],
  ) {}

  /** The schema's spelling of a key. */
  keyOf(typed: string, schema: z.ZodObject, path: Path): string {
    const keys = Object.keys(schema.shape);
    const key = findWord(typed, keys);
    if (key !== undefined) return key;
    const near = nearestWord(typed, schema === this.root ? [...keys, ...this.shorthands] : keys);
    const guess = otherHomes(typed, this.root).join(' or ') || near;
    const hint = guess ? `did you mean ${guess}?` : `allowed: ${keys.join(', ')}`;
    throw new SettingError([...path, quote(typed).slice(1, -1)], `unknown setting; ${hint}`);
  }

  normalize(value: unknown, field: z.ZodType, path: Path): unknown {
    const schema = unwrap(field);
    if (schema instanceof z.ZodObject) return this.mapping(value, schema, path);
    if (schema instanceof z.ZodUnion) {
      const option = optionFor(value, schema.options as z.ZodType[]);
      if (option) return this.normalize(value, option, path);
    }
    const isList = schema instanceof z.ZodArray && Array.isArray(value);
    const normal = isList
      ? Array.from(value, (item, index) =>
          this.normalize(item, schema.element as z.ZodType, [...path, index]),
        )
      : respell(value, schema);
    const issue = schema.safeParse(normal).error?.issues[0];
    if (!issue) return normal;
    // A union's own message says nothing; that of its first option says what is allowed.
    const { message } =
      (issue.code === 'invalid_union' && issue.message === 'Invalid input' && issue.errors[0]?.[0]) || issue;
    throw new SettingError(path, `${quote(value)} is not valid; ${message}`);
  }

  private mapping(value: unknown, schema: z.ZodObject, path: Path): Mapping {
    if (!isMapping(value)) {
      const keys = Object.keys(schema.shape).join(', ');
      throw new SettingError(
        path,
        `${quote(value)} is not valid; a mapping is needed, with keys from ${keys}`,
      );
    }
    const normal: Mapping = {};
    for (const [typed, item] of Object.entries(value)) {
      const key = this.keyOf(typed, schema, path);
      if (key in normal) throw new SettingError([...path, key], 'is given twice');
      // A key with nothing after it, such as a section whose lines are all comments, keeps its default.
      if (item !== null && item !== undefined)
        normal[key] = this.normalize(item, schema.shape[key], [...path, key]);
    }
    for (const [key, field] of Object.entries(schema.shape)) {
      if (!(key in normal) && unwrap(field) === field) throw new SettingError([...path, key], 'is missing');
    }
    return normal;
  }
}

/** The alternative of a union that has the value's shape. Plain alternatives are left to the union's own check. */
function optionFor(value: unknown, options: z.ZodType[]): z.ZodType | undefined {
  if (Array.isArray(value)) return options.find((option) => option instanceof z.ZodArray);
  if (isMapping(value)) return options.find((option) => option instanceof z.ZodObject);
  return options.find((option) => option instanceof z.ZodUnion);
}

function respell(value: unknown, schema: z.ZodType): unknown {
  if (schema instanceof z.ZodString) return typeof value === 'number' ? String(value) : value;
  if (typeof value !== 'string') return value;
  const text = value.trim();
  if (NUMERAL.test(text)) return Number(text);
  if (schema instanceof z.ZodBoolean && /^(true|false)$/i.test(text)) return /^true$/i.test(text);
  if (schema instanceof z.ZodLiteral)
    return findWord(text.replace('/', ''), [...schema.values].map(String)) ?? text;
  return text;
}
