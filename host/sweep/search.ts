// Finds where a run stops passing, by halving. It takes for granted that this happens only once along the values.
import type { RunResult } from '../report/result.js';
import type { SearchResult, Trial } from '../report/sweep-result.js';
import type { Values } from '../scenario/range.js';

export interface Found {
  search: SearchResult;
  /** The run at `search.value`. */
  result: RunResult;
}

export function trialOf(value: unknown, { verdict, failures, rates, latency }: RunResult): Trial {
  const reason = failures[0]?.message ?? null;
  return { value, verdict, reason, deliveredGbps: rates.deliveredGbps, p99Ns: latency?.p99Ns ?? null };
}

/** The two ends, then the halvings. */
export const mostTrials = (values: number): number => 2 + Math.ceil(Math.log2(values - 1));

export async function findLimit(
  values: Values,
  runAt: (value: unknown) => Promise<RunResult>,
): Promise<Found> {
  const trials: Trial[] = [];
  const attempt = async (index: number): Promise<{ index: number; result: RunResult; passes: boolean }> => {
    const result = await runAt(values.at(index));
    trials.push(trialOf(values.at(index), result));
    return { index, result, passes: result.verdict === 'pass' };
  };
  const first = await attempt(0);
  const last = values.count > 1 ? await attempt(values.count - 1) : first;
  if (first.passes === last.passes) {
    const outcome = first.passes ? 'all' : 'none';
    const { index, result } = first.passes ? last : first;
    return { search: { outcome, value: values.at(index), trials }, result };
  }
  let [passing, failing] = first.passes ? [first, last] : [last, first];
  while (Math.abs(passing.index - failing.index) > 1) {
    const middle = await attempt(Math.floor((passing.index + failing.index) / 2));
    if (middle.passes) passing = middle;
    else failing = middle;
  }
  const outcome = first.passes ? 'upTo' : 'from';
  return { search: { outcome, value: values.at(passing.index), trials }, result: passing.result };
}
