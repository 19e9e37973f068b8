import * as z from 'zod';
import { indices, label, listOf, oneOf, period, whole } from './fields.js';
import { MAX_PAIRS } from './limits.js';
import { linkSchema, sinkSchema, sourceSchema } from './link.js';
import { expectSchema, faultsSchema, trafficSchema } from './traffic.js';

const MAX_OVERRIDES = 256;

type Sparse<Shape extends z.ZodRawShape> = { [Key in keyof Shape]: z.ZodOptional<Shape[Key]> };

/** A section without its defaults, so that it holds only what the user wrote. */
function sparse<Shape extends z.ZodRawShape>(section: z.ZodObject<Shape>) {
  const fields = Object.entries(section.shape).map(([key, field]) => [
    key,
    field instanceof z.ZodDefault ? z.optional(field.unwrap()).describe(field.description ?? key) : field,
  ]);
  return z.strictObject(Object.fromEntries(fields) as Sparse<Shape>).optional();
}

const overrideSchema = z.strictObject({
  pairs: indices(MAX_PAIRS).describe('The pairs to which this entry applies, as in 2 or 0-3'),
  // One rate for all pairs keeps a cycle the same length in every merged figure.
  link: sparse(linkSchema.omit({ rate: true })),
  source: sparse(sourceSchema),
  sink: sparse(sinkSchema),
  traffic: sparse(trafficSchema),
  faults: sparse(faultsSchema),
});

export const scenarioSchema = z.strictObject({
  version: oneOf(1).default(1).describe('Version of the scenario format'),
  name: label.optional().describe('Name to show in reports'),
  pairs: whole(1, MAX_PAIRS).default(1).describe('Number of independent Source/Sink pairs'),
  seed: whole(0, 2 ** 32 - 1)
    .default(1)
    .describe('Seed of all traffic and faults'),
  duration: period
    .optional()
    .describe('Emulated time for which the traffic lasts; 100ms unless packets is set'),
  packets: whole(1, 1e15).optional().describe('Number of packets that each pair sends'),
  link: linkSchema.prefault({}).describe('Settings that both cores share'),
  source: sourceSchema.prefault({}).describe('The Source core and the scheduler before it'),
  sink: sinkSchema.prefault({}).describe('The Sink core and the receive queues after it'),
  traffic: trafficSchema.prefault({}).describe('The packets that are sent'),
  faults: faultsSchema.prefault({}).describe('The faults that are injected'),
  expect: expectSchema.prefault({}).describe('What must hold for the run to pass'),
  overrides: listOf(overrideSchema, 0, MAX_OVERRIDES)
    .default([])
    .describe('Settings that differ for some pairs'),
});

/** A checked scenario: plain JSON, which parses again to itself. */
export type Scenario = z.output<typeof scenarioSchema>;
/** A scenario as a user writes it. */
export type ScenarioInput = z.input<typeof scenarioSchema>;
