import { type Executor, inParallel } from '../executors/executor.js';
import { type ExecutorChoice, openExecutor } from '../executors/open-executor.js';
import { requireSeparateFiles } from '../formats/separate-files.js';
import { formatSweepCsv } from '../report/sweep-csv.js';
import type { SweepPoint, SweepProgress, SweepResult } from '../results/sweep-result.js';
import { type Call, type CallOptions, call, type OptionNames } from '../run/call.js';
import { pageWith } from '../run/page.js';
import { parseValues } from '../scenario/parse.js';
import { sum } from '../scenario/resolve/ratios.js';
import type { ScenarioOptions } from '../scenario/settings.js';
import { valuesOf } from './axis.js';
import { checkGrid } from './check.js';
import { type PlanOptions, SweepPlan } from './plan.js';
import { Points } from './points.js';
import { withSuiteLimits } from './rfc2544.js';
import { withSearchLimits } from './search.js';
import { SharedExecutor } from './shared-executor.js';

export interface SweepOptions extends PlanOptions, ExecutorChoice, CallOptions<SweepResult> {
  /** Writes a row for each point. */
  csv?: string;
  /** @internal Runs the jobs in place of local threads or a queue. The caller closes it. */
  executor?: Executor;
  onProgress?: (progress: SweepProgress) => void;
  /** Told of each point as it finishes, which need not be in order. */
  onPoint?: (point: SweepPoint) => void;
}

const OPTIONS: OptionNames<SweepOptions> = {
  vary: true,
  search: true,
  rfc2544: true,
  workers: true,
  queue: true,
  csv: true,
  executor: true,
  onProgress: true,
  onPoint: true,
};

async function runPoints(
  points: Points,
  indices: readonly number[],
  executor: Executor,
  options: SweepOptions,
): Promise<void> {
  const count = indices.length;
  const shared = new SharedExecutor(executor);
  const running = new Map<number, number>();
  let [pointsDone, pointsFailed] = [0, 0];
  const report = (): void => {
    const fraction = (pointsDone + sum([...running.values()])) / count;
    options.onProgress?.({ fraction, points: count, pointsDone, pointsFailed });
  };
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

async function sweepScenario(
  input: ScenarioOptions,
  { options, addReport }: Call<SweepOptions, SweepResult>,
): Promise<SweepResult> {
  requireSeparateFiles({}, { '--csv': options.csv, '--html': options.html });
  addReport(options.csv, formatSweepCsv);
  addReport(options.html, pageWith({}, options));
  const plan = new SweepPlan(options);
  // Only the points need be whole: Poisson arrivals may get their load from an axis.
  const given = parseValues(input);
  const scenario =
    plan.kind === 'rfc2544' ? withSuiteLimits(given) : plan.search ? withSearchLimits(given) : given;
  const { jobs, skipped, searches } = await checkGrid(scenario, plan, options);
  const isSkipped = new Set(skipped.map(({ index }) => index));
  const indices = [...new Array(plan.points).keys()].filter((index) => !isSkipped.has(index));
  const points = new Points(scenario, plan, searches, options.onWarning);
  const startedAt = performance.now();
  const executor = options.executor ?? (await openExecutor(options, jobs));
  try {
    await runPoints(points, indices, executor, options);
  } finally {
    if (!options.executor) await executor.close();
  }
  const wallSeconds = (performance.now() - startedAt) / 1000;
  const { done, detail, runs, cycles } = points;
  return {
    version: 1,
    kind: plan.kind,
    verdict: done.some(({ verdict }) => verdict === 'fail') ? 'fail' : 'pass',
    interrupted: done.length < indices.length,
    axes: plan.axes.map((axis) => ({ name: axis.name, key: axis.key, values: valuesOf(axis) })),
    searched: plan.searched,
    request: { vary: options.vary ?? {}, search: options.search ?? {} },
    pointsPlanned: plan.points,
    points: done,
    skipped,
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

/**
 * Measures a scenario over a grid of settings, searches one, or both. Bad input rejects with an InputError before
 * anything runs. A point that fails does not stop the others; it gives the sweep a failed verdict.
 */
export function sweep(input: ScenarioOptions, options: SweepOptions): Promise<SweepResult> {
  return call<SweepResult, SweepOptions>(options, OPTIONS, (context) => sweepScenario(input, context));
}
