import { type Executor, inParallel } from '../executors/executor.js';
import { type ExecutorChoice, openExecutor } from '../executors/open-executor.js';
import { turns } from '../jobs/run-job.js';
import type { SweepPoint, SweepProgress, SweepResult } from '../results/sweep-result.js';
import { parseValues } from '../scenario/parse.js';
import { sum } from '../scenario/resolve/ratios.js';
import type { Scenario } from '../scenario/schema/schema.js';
import type { ScenarioOptions } from '../scenario/settings.js';
import { valuesOf } from './axis.js';
import { type PlanOptions, SweepPlan } from './plan.js';
import { Points, scenarioAt } from './points.js';
import { withSuiteLimits } from './rfc2544.js';
import { withSearchLimits } from './search.js';
import { SharedExecutor } from './shared-executor.js';

export interface SweepOptions extends PlanOptions, ExecutorChoice {
  /** @internal Runs the jobs in place of local threads or a queue. The caller closes it. */
  executor?: Executor;
  /** Stops the sweep. It then resolves with the finished points, marked as interrupted. */
  signal?: AbortSignal;
  onProgress?: (progress: SweepProgress) => void;
  /** Told of each point as it finishes, which need not be in order. */
  onPoint?: (point: SweepPoint) => void;
}

/** Of a longer search, only the ends are checked beforehand. */
const MAX_CHECKED_VALUES = 1000;

/** Checks every point, so that a bad one is not found hours in. Gives the jobs that could run side by side. */
async function checkPoints(base: Scenario, plan: SweepPlan, signal?: AbortSignal): Promise<number> {
  let jobs = 0;
  for (let step = 0; step < plan.points && !signal?.aborted; step++) {
    // From both ends inwards, since that is where a range leaves what is allowed.
    const point = step % 2 === 0 ? step / 2 : plan.points - (step + 1) / 2;
    const pairs: number[] = [];
    for (const settings of plan.firstRunsAt(point)) pairs.push((await scenarioAt(base, settings)).pairs);
    jobs += Math.max(...pairs);
    if (turns.isOver) await turns.next();
  }
  const { search } = plan;
  if (search && search.count <= MAX_CHECKED_VALUES) {
    for (const value of valuesOf(search))
      await scenarioAt(base, { ...plan.settingsAt(0), [search.name]: value });
  }
  return jobs;
}

async function runPoints(
  points: Points,
  count: number,
  executor: Executor,
  options: SweepOptions,
): Promise<void> {
  const shared = new SharedExecutor(executor);
  const running = new Map<number, number>();
  let [pointsDone, pointsFailed] = [0, 0];
  const report = (): void => {
    const fraction = (pointsDone + sum([...running.values()])) / count;
    options.onProgress?.({ fraction, points: count, pointsDone, pointsFailed });
  };
  const indices = new Array(count).keys();
  await inParallel(indices, { slots: shared.slots, signal: options.signal }, async (index, signal) => {
    const point = await points.measure(index, shared, signal, (fraction) => {
      running.set(index, fraction);
      report();
    });
    running.delete(index);
    if (!point) return;
    pointsDone++;
    if (point.verdict === 'fail') pointsFailed++;
    options.onPoint?.(point);
    report();
  });
}

/**
 * Measures a scenario over a grid of settings, searches one, or both. Bad input rejects with an InputError before
 * anything runs. A point that fails does not stop the others; it gives the sweep a failed verdict.
 */
export async function sweep(input: ScenarioOptions, options: SweepOptions): Promise<SweepResult> {
  const plan = new SweepPlan(options);
  // Only the points need be whole: Poisson arrivals may get their load from an axis.
  const given = parseValues(input);
  const scenario =
    plan.kind === 'rfc2544' ? withSuiteLimits(given) : plan.search ? withSearchLimits(given) : given;
  const jobs = await checkPoints(scenario, plan, options.signal);
  const points = new Points(scenario, plan, options.onWarning);
  const startedAt = performance.now();
  const executor = options.executor ?? (await openExecutor(options, jobs));
  try {
    await runPoints(points, plan.points, executor, options);
  } finally {
    if (!options.executor) await executor.close();
  }
  const wallSeconds = (performance.now() - startedAt) / 1000;
  const { done, detail, runs, cycles } = points;
  return {
    version: 1,
    kind: plan.kind,
    verdict: done.some(({ verdict }) => verdict === 'fail') ? 'fail' : 'pass',
    interrupted: done.length < plan.points,
    axes: plan.axes.map((axis) => ({ name: axis.name, key: axis.key, values: valuesOf(axis) })),
    searched: plan.searched,
    request: { vary: options.vary ?? {}, search: options.search ?? {} },
    pointsPlanned: plan.points,
    points: done,
    detail,
    speed: {
      wallSeconds,
      wordsPerSecond: cycles / wallSeconds,
      workers: executor.threads ?? executor.slots,
      runs,
    },
    scenario,
  };
}
