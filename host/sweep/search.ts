// Finds where a run stops passing, by halving. It takes for granted that this happens only once along the values.

import type { RunResult } from '../results/result.js';
import type { SearchResult, Trial } from '../results/sweep-result.js';
import type { Values } from '../scenario/quantities/range.js';
import { parseAllowance, parseFraction } from '../scenario/quantities/units.js';
import type { Scenario } from '../scenario/schema/schema.js';

export interface Found {
  search: SearchResult;
  /** The run at `search.value`. */
  result: RunResult;
}

export function trialOf(value: unknown, { verdict, failures, rates, latency }: RunResult): Trial {
  const reason = failures[0]?.message ?? null;
  return { value, verdict, reason, deliveredGbps: rates.deliveredGbps, p99Ns: latency?.p99Ns ?? null };
}

/** A link that drops what it is offered is past its limit, unless the scenario allows that. */
export function withSearchLimits(scenario: Scenario): Scenario {
  return { ...scenario, expect: { ...scenario.expect, maxHeldBack: scenario.expect.maxHeldBack ?? 0 } };
}

/** A link that is too slow may pass a short trial with a warning. Each counts, unless the scenario allows what it leads to. */
function failIfBehind(result: RunResult): RunResult {
  const { maxHeldBack = 0, maxOverruns = 0, maxLostLineTime } = result.scenario.expect;
  const mayDrop = parseFraction(maxHeldBack) > 0 || Object.values(parseAllowance(maxOverruns)).some(Boolean);
  const behind = result.warnings.find(
    ({ kind }) =>
      (kind === 'behind' && !mayDrop) || (kind === 'lostLineTime' && maxLostLineTime === undefined),
  );
  if (!behind || result.verdict === 'fail') return result;
  return {
    ...result,
    verdict: 'fail',
    failures: [{ kind: 'expectation', message: behind.message }],
    failureCount: 1,
  };
}

/** The two ends, then the halvings. */
export const mostTrials = (values: number): number => 2 + Math.ceil(Math.log2(values - 1));

interface Attempt {
  index: number;
  result: RunResult;
  passes: boolean;
}

export class Search {
  private readonly trials: Trial[] = [];

  constructor(
    private readonly values: Values,
    private readonly runAt: (value: unknown) => Promise<RunResult>,
  ) {}

  /** The two ends tell on which side of the limit runs pass. */
  async findLimit(): Promise<Found> {
    const [first, last] = [await this.attempt(0), await this.attempt(this.values.count - 1)];
    if (first.passes === last.passes)
      return first.passes ? this.found('all', last) : this.found('none', first);
    if (first.passes) return this.found('upTo', await this.halve(first, last));
    return this.found('from', await this.halve(last, first));
  }

  /** Comes from above, and tries the lowest values only if all others fail. */
  async findHighest(): Promise<Found> {
    let next = await this.attempt(this.values.count - 1);
    let failing: Attempt | undefined;
    while (!next.passes) {
      if (next.index === 0) return this.found('none', next);
      [failing, next] = [next, await this.attempt(Math.floor(next.index / 2))];
    }
    return this.found('upTo', failing ? await this.halve(next, failing) : next);
  }

  private async halve(passing: Attempt, failing: Attempt): Promise<Attempt> {
    if (Math.abs(passing.index - failing.index) <= 1) return passing;
    const middle = await this.attempt(Math.floor((passing.index + failing.index) / 2));
    return middle.passes ? this.halve(middle, failing) : this.halve(passing, middle);
  }

  private async attempt(index: number): Promise<Attempt> {
    const value = this.values.at(index);
    const result = failIfBehind(await this.runAt(value));
    this.trials.push(trialOf(value, result));
    return { index, result, passes: result.verdict === 'pass' };
  }

  private found(outcome: SearchResult['outcome'], { index, result }: Attempt): Found {
    return { search: { outcome, value: this.values.at(index), trials: this.trials }, result };
  }
}
