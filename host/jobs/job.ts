// The unit of work that run, soak and sweep share.
import { InputError } from '../errors.js';
import { isMapping } from '../scenario/normalize.js';
import { parseScenario } from '../scenario/parse.js';
import type { Scenario } from '../scenario/schema/schema.js';

export const JOB_VERSION = 1;

/** One epoch of one pair, from reset until it is drained. It is plain JSON, and decides its tally alone. */
export interface Job {
  version: typeof JOB_VERSION;
  scenario: Scenario;
  pair: number;
  epoch: number;
  /** For local threads only: it stands for this many pairs from `pair` on, and they share one tally. */
  pairs?: number;
}

export function createJob(scenario: Scenario, pair: number, epoch = 0): Job {
  return { version: JOB_VERSION, scenario, pair, epoch };
}

function indexBelow(name: string, value: unknown, limit: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= 0 && value < limit) return value;
  throw new InputError(`a job's ${name} must be a whole number from 0 to ${limit - 1}`);
}

/** Checks a job that came from outside this process. */
export function parseJob(data: unknown): Job {
  if (!isMapping(data) || data.version !== JOB_VERSION || !isMapping(data.scenario)) {
    throw new InputError(`not a job of version ${JOB_VERSION}`);
  }
  const scenario = parseScenario(data.scenario);
  return createJob(
    scenario,
    indexBelow('pair', data.pair, scenario.pairs),
    indexBelow('epoch', data.epoch, 2 ** 32),
  );
}
