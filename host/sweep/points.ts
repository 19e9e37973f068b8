// Runs the points of a plan, and keeps what each found.
import type { Executor } from '../executors/executor.js';
import { scenarioCeilingGbps } from '../results/ceiling.js';
import type { RunResult } from '../results/result.js';
import type { SweepPoint, SweepResult } from '../results/sweep-result.js';
import { run } from '../run/run.js';
import type { Scenario } from '../scenario/schema/schema.js';
import type { Settings } from '../scenario/settings.js';
import { type CheckedGrid, scenarioAt } from './check.js';
import type { SweepPlan } from './plan.js';
import { benchmarkSize } from './rfc2544.js';
import { Search } from './search.js';

type Outcome = Pick<SweepPoint, 'search' | 'overload'> & { result: RunResult };

function portFigures({ ports }: RunResult): Pick<SweepPoint, 'utilisation' | 'lostLineTime'> {
  if (ports.length === 0) return {};
  const shares = ports.map(({ utilisation }) => utilisation).filter((share) => share > 0);
  return {
    utilisation: shares.length > 0 ? Math.min(...shares) : 0,
    lostLineTime: Math.max(...ports.map(({ lostLineTime }) => lostLineTime)),
  };
}

function pointOf(settings: Settings, { result, ...found }: Outcome): SweepPoint {
  const { verdict, digest, failures, totals, rates, latency, fairness, budget, bottleneck, errors } = result;
  return {
    settings,
    verdict,
    reason: failures[0]?.message ?? null,
    warnings: result.warnings,
    blindShare: result.blindShare,
    ...found,
    ceilingGbps: scenarioCeilingGbps(result.scenario),
    queuePeakBytes: Math.max(0, ...result.channels.map((channel) => channel.queuePeakBytes)),
    ...portFigures(result),
    ...{ digest, totals, rates, latency, fairness, budget, bottleneck, errors },
  };
}

/** Failed points are alike, and worse than any delay. */
const badness = ({ verdict, latency }: RunResult): number =>
  verdict === 'fail' ? Number.MAX_VALUE : (latency?.p99Ns ?? 0);

export class Points {
  runs = 0;
  cycles = 0;
  private readonly finished: SweepPoint[] = [];
  private worst: { index: number; settings: Settings; result: RunResult } | undefined;
  private readonly warned = new Set<string>();

  constructor(
    private readonly base: Scenario,
    private readonly plan: SweepPlan,
    private readonly searches: CheckedGrid['searches'],
    private readonly onWarning?: (message: string) => void,
  ) {}

  /** In the order of the grid. */
  get done(): SweepPoint[] {
    return Object.values(this.finished);
  }

  get detail(): SweepResult['detail'] {
    return this.worst ? { settings: this.worst.settings, result: this.worst.result } : null;
  }

  /** Gives nothing if `signal` cuts the point short, as its figures would not compare with the others. */
  async measure(
    index: number,
    executor: Executor,
    signal: AbortSignal,
    onProgress: (fraction: number) => void,
  ): Promise<SweepPoint | undefined> {
    const settings = this.plan.settingsAt(index);
    let runsDone = 0;
    const runWith = async (more: Settings): Promise<RunResult> => {
      const result = await run(await scenarioAt(this.base, { ...settings, ...more }), {
        executor,
        signal,
        onWarning: (message) => this.warnOnce(message),
        onProgress: ({ fraction }) => onProgress(Math.min(1, (runsDone + fraction) / this.plan.runsAPoint)),
      });
      if (result.interrupted) signal.throwIfAborted();
      runsDone++;
      this.runs++;
      this.cycles += result.totals.cycles;
      return result;
    };
    try {
      return this.keep(index, settings, await this.explore(index, runWith));
    } catch (error) {
      if (signal.aborted) return undefined;
      throw error;
    }
  }

  private warnOnce(message: string): void {
    if (!this.warned.has(message)) this.onWarning?.(message);
    this.warned.add(message);
  }

  private async explore(index: number, runWith: (more: Settings) => Promise<RunResult>): Promise<Outcome> {
    const { kind } = this.plan;
    const search = this.searches.get(index) ?? this.plan.search;
    if (kind === 'rfc2544') return benchmarkSize((load) => runWith({ load }));
    if (search) return new Search(search, (value) => runWith({ [search.name]: value })).findLimit();
    return { result: await runWith({}) };
  }

  private keep(index: number, settings: Settings, outcome: Outcome): SweepPoint {
    const { worst, plan } = this;
    const { result, search } = outcome;
    // The index breaks ties, so the choice does not depend on the order in which points finish.
    if (!worst || (badness(result) - badness(worst.result) || worst.index - index) > 0) {
      const searched = search && plan.searched ? { [plan.searched]: search.value } : {};
      this.worst = { index, settings: { ...settings, ...searched }, result };
    }
    this.finished[index] = pointOf(settings, outcome);
    return this.finished[index];
  }
}
