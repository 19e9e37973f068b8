// What a journal's records hold. docs/soak-reference.md describes the format; a change to it needs a new version.
import * as z from 'zod';
import { InputError } from '../errors.js';
import { releaseName } from '../jobs/release.js';
import type { Tally } from '../results/tally.js';
import { parseTally } from '../results/tally-schema.js';
import { isMapping } from '../scenario/normalize.js';
import { parseScenario } from '../scenario/parse.js';
import { formatPath, type Path } from '../scenario/setting-error.js';
import type { Plan } from './plan.js';
import type { Range } from './ranges.js';

const FORMAT = 'spi42 soak journal';
const JOURNAL_VERSION = 1;

/** Finished jobs. `wallSeconds` is the age of the soak, over all its starts, when the last of them ended. */
export interface Entry {
  jobs: readonly Range[];
  wallSeconds: number;
  tally: Tally;
}

const index = z.int().nonnegative();
const entrySchema = z.object({
  jobs: z.array(z.tuple([index, index])),
  wallSeconds: z.number().nonnegative(),
  tally: z.unknown(),
});

export function parseEntry(record: unknown): Entry | undefined {
  const entry = entrySchema.safeParse(record).data;
  const tally = parseTally(entry?.tally);
  return entry && tally && { ...entry, tally };
}

/** The first record. */
export function headerOf({ scenario, epoch, jobs }: Plan): Record<string, unknown> {
  return {
    format: FORMAT,
    version: JOURNAL_VERSION,
    release: releaseName(),
    endless: jobs === Infinity,
    epoch,
    scenario,
  };
}

function firstDifference(was: unknown, now: unknown, path: Path = []): string | undefined {
  if (was && now && typeof was === 'object' && typeof now === 'object') {
    const [before, after] = [was, now] as [Record<string, unknown>, Record<string, unknown>];
    return Object.keys({ ...before, ...after })
      .map((key) =>
        firstDifference(before[key], after[key], [...path, Array.isArray(now) ? Number(key) : key]),
      )
      .find((difference) => difference !== undefined);
  }
  // A flag gives text where a file gives a number, and both mean the same.
  const plain = (value: unknown): unknown =>
    typeof value === 'string' && /^[\d.e+-]+$/i.test(value) && !Number.isNaN(Number(value))
      ? Number(value)
      : value;
  const [then, present] = [was, now]
    .map(plain)
    .map((value) => (typeof value === 'string' ? value : (JSON.stringify(value) ?? 'not set')));
  return then === present ? undefined : `${formatPath(path)} was ${then} and is now ${present}`;
}

/** Throws unless the journal that begins with `record` belongs to this plan. */
export function checkHeader(record: unknown, plan: Plan, path: string): Record<string, unknown> {
  const advice = 'or use another state folder';
  if (!isMapping(record) || record.format !== FORMAT) {
    throw new InputError(`${path}:1: not a soak journal, or its first line is damaged; remove it ${advice}`);
  }
  if (record.version !== JOURNAL_VERSION) {
    throw new InputError(
      `${path}: its format is version ${record.version}, and this spi42 reads version ${JOURNAL_VERSION}; use spi42 ${record.release} ${advice}`,
    );
  }
  const ends = (isEndless: unknown): string => (isEndless ? 'by the wall clock' : 'in emulated time');
  const length = (epoch: unknown): unknown => (isMapping(epoch) ? `${epoch.count} ${epoch.unit}` : epoch);
  // Parsing it again fills in the settings that were added since it was written.
  const difference = firstDifference(
    { 'the end': ends(record.endless), ...parseScenario(record.scenario), epoch: length(record.epoch) },
    { 'the end': ends(plan.jobs === Infinity), ...plan.scenario, epoch: length(plan.epoch) },
  );
  if (difference === undefined) return record;
  throw new InputError(
    `${path} belongs to another soak: ${difference}; repeat that soak's command, ${advice}`,
  );
}
