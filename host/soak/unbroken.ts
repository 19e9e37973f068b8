// Short epochs can miss what builds up slowly, so such a soak ends with one unbroken run of each kind of pair.
import { inParallel, threadCount } from '../executors/executor.js';
import { localExecutor } from '../executors/open-executor.js';
import { measure } from '../results/measure.js';
import type { Failure } from '../results/result.js';
import { emptyTally, mergeTallies, type Tally } from '../results/tally.js';
import { distinctPairs } from '../scenario/overrides.js';
import { formatNs } from '../text/format.js';
import type { Plan } from './plan.js';

export interface UnbrokenOutcome {
  failures: Failure[];
  /** What the soak's epochs were too short to show. */
  warning?: string;
  interrupted: boolean;
}

async function runUnbroken(plan: Plan, workers?: number, stop?: AbortSignal): Promise<Tally> {
  const pairs = distinctPairs(plan.scenario);
  const executor = await localExecutor(threadCount(workers, pairs.length));
  let tally = emptyTally();
  try {
    await inParallel(pairs, { slots: executor.slots, signal: stop }, async (pair, signal) => {
      const done = await executor.execute(plan.unbrokenJob(pair), { signal });
      tally = mergeTallies(tally, done);
    });
    return tally;
  } finally {
    await executor.close();
  }
}

/** Call when all epochs have passed, with their tally. The run's own figures are not added to that. */
export async function checkUnbroken(
  plan: Plan,
  epochs: Tally,
  { workers, signal }: { workers?: number; signal?: AbortSignal },
): Promise<UnbrokenOutcome> {
  if (!plan.needsUnbrokenRun(epochs))
    return { failures: [], warning: plan.shortfall(epochs), interrupted: false };
  const tally = await runUnbroken(plan, workers, signal);
  const result = measure(plan.unbrokenJob(0).scenario, tally, { wallSeconds: 0, workers: 1 });
  const where = `in one unbroken run of ${formatNs(result.totals.seconds * 1e9)}`;
  const overload = result.warnings.find(({ kind }) => kind === 'dropped' || kind === 'behind');
  // Unless a backlog is the cause, the whole soak is a better sample for an expectation than this run.
  const failures = result.failures
    .filter(({ kind }) => kind !== 'expectation' || overload)
    .map(
      (failure): Failure => ({
        ...failure,
        isUnbroken: true,
        message: `the epochs pass, but ${where}, ${failure.message}`,
      }),
    );
  const isNews = overload && !epochs.counters.packetsHeldBack;
  const warning = isNews ? `${where}, ${overload.message}` : plan.shortfall(tally);
  return { failures, warning, interrupted: signal?.aborted === true };
}
