// The scenario format as a JSON Schema, for completion and checking in editors.
import * as z from 'zod';
import { scenarioSchema } from './schema/schema.js';
import { SHORTHANDS } from './settings.js';

type Schema = z.core.JSONSchema.BaseSchema;

const propertiesOf = (schema: unknown): Record<string, Schema> =>
  ((schema as Schema).properties ?? {}) as Record<string, Schema>;

/** Adds what a YAML file may hold in place of a value, and a scenario accepts. */
function widened(schema: Schema, isKey = false): Schema {
  const { type, anyOf, items, properties, pattern } = schema;
  const fields = Object.entries(propertiesOf(schema)).map(([key, field]) => [key, widened(field, true)]);
  return {
    ...schema,
    // A section or list whose lines are all comments is null.
    ...(isKey && (type === 'object' || type === 'array') && { type: [type, 'null'] }),
    // A name may look like a number.
    ...(type === 'string' && pattern && { type: [type, 'number'] }),
    ...(anyOf && { anyOf: anyOf.map((option) => widened(option, isKey)) }),
    ...(items && { items: widened(items as Schema) }),
    ...(properties && { properties: Object.fromEntries(fields) }),
  } as Schema;
}

export function scenarioJsonSchema(): Schema {
  const schema = z.toJSONSchema(scenarioSchema, { io: 'input', target: 'draft-7' });
  const sections = propertiesOf(schema);
  const shorthands = Object.entries(SHORTHANDS).map(([key, section]) => [
    key,
    propertiesOf(sections[section])[key],
  ]);
  const $schema = { type: 'string', description: 'Where an editor finds this schema' };
  return widened({
    title: 'spi42 scenario',
    ...schema,
    properties: { $schema, ...sections, ...Object.fromEntries(shorthands) },
  });
}
