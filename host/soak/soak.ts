import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../errors.js';
import { type Executor, threadCount } from '../executors/executor.js';
import { type ExecutorChoice, openExecutor } from '../executors/open-executor.js';
import { fileError } from '../formats/file-errors.js';
import type { Job } from '../jobs/job.js';
import { measure } from '../results/measure.js';
import type { Failure } from '../results/result.js';
import type { Replay, SoakProgress, SoakResult } from '../results/soak-result.js';
import { withFailures } from '../results/tally.js';
import { WarningLog } from '../results/warnings.js';
import { parseScenario } from '../scenario/parse.js';
import { wallSecondsOf } from '../scenario/quantities/wall-time.js';
import { scenarioWarnings } from '../scenario/resolve/resolve.js';
import type { ScenarioOptions } from '../scenario/settings.js';
import { Epochs } from './epochs.js';
import { saveEvidence } from './evidence.js';
import { Plan } from './plan.js';
import { hasBegun, SoakState } from './state.js';
import { checkUnbroken } from './unbroken.js';

export interface SoakOptions extends ExecutorChoice {
  /** The folder that keeps progress. The same soak resumes from it. */
  state?: string;
  /** Emulated time of an epoch; `1s` by default. */
  epoch?: string;
  /** Time on the wall clock, over all starts, as in `8h`. It replaces the scenario's duration or packets. */
  wallTime?: string;
  /** Starts no more epochs once one has failed. */
  bail?: boolean;
  /** @internal Runs the jobs in place of local threads or a queue. The caller closes it. */
  executor?: Executor;
  /** Stops the soak. It then resolves with the finished epochs, marked as interrupted. */
  signal?: AbortSignal;
  onProgress?: (progress: SoakProgress) => void;
  /** Told of the first failure as soon as its files are saved, while the soak goes on. */
  onFailure?: (failure: Failure, replay: Replay) => void;
}

function temporaryFolder(): string {
  try {
    return mkdtempSync(join(tmpdir(), 'spi42-soak-'));
  } catch (error) {
    throw fileError('write', tmpdir(), error);
  }
}

/** Saves the files of each failure that it is asked for, once. */
function replaySaver(
  plan: Plan,
  { state, signal }: SoakOptions,
): (failure: Failure, job?: Job) => Promise<Replay> {
  const saved = new Map<string, Promise<Replay>>();
  let folder = state;
  return ({ pair = 0, epoch = 0, cycle = 0 }, job = plan.job(pair, epoch)) => {
    folder ??= temporaryFolder();
    const replay = saved.get(`${pair} ${epoch}`) ?? saveEvidence(job, cycle, folder, signal);
    saved.set(`${pair} ${epoch}`, replay);
    return replay;
  };
}

/** Gives the number of threads that worked. */
async function finish(epochs: Epochs, options: SoakOptions): Promise<number> {
  if (epochs.left === 0) return threadCount(options.workers, Infinity);
  const executor = options.executor ?? (await openExecutor(options, epochs.left));
  try {
    await epochs.run(executor);
    return executor.threads ?? executor.slots;
  } finally {
    if (!options.executor) await executor.close();
  }
}

/** Runs a scenario in epochs. Bad input rejects with an InputError; a bad link gives a failed verdict. */
export async function soak(input: ScenarioOptions = {}, options: SoakOptions = {}): Promise<SoakResult> {
  const { wallTime } = options;
  const wallSeconds = wallTime === undefined ? Infinity : wallSecondsOf('wall time', wallTime);
  const scenario = parseScenario(input);
  const warnings = new WarningLog(options.onWarning);
  for (const warning of scenarioWarnings(scenario)) warnings.add('setting', warning);
  const plan = new Plan(scenario, wallTime !== undefined, options.epoch);
  if (options.state === '') throw new InputError('state: the name of a folder is needed');
  // A soak that is under way keeps its epoch, and gets a warning instead.
  if (!hasBegun(options.state)) plan.requireLongEpochs();
  const state = new SoakState();
  if (options.state !== undefined) await state.open(options.state, plan, warnings.of('soak'));
  try {
    const epochsResumed = state.done.size;
    const replayOf = replaySaver(plan, options);
    let isAnnounced = false;
    const onFailure = async (failure: Failure): Promise<void> => {
      if (isAnnounced) return;
      isAnnounced = true;
      const replay = await replayOf(failure);
      options.onFailure?.(failure, replay);
    };
    const epochs = new Epochs(plan, state, { ...options, wallSeconds, onFailure });
    const workers = await finish(epochs, options);
    const hasPassed = epochs.left === 0 && state.tally.sums.failures === 0;
    const unbroken = hasPassed ? await checkUnbroken(plan, state.tally, options) : undefined;
    if (unbroken?.warning) warnings.add('shortEpoch', unbroken.warning);
    const tally = withFailures(state.tally, unbroken?.failures ?? []);
    const first = tally.failures.find(({ pair }) => pair !== undefined);
    return {
      ...measure(plan.scenario, tally, {
        wallSeconds: state.wallSeconds,
        workers,
        isEndless: plan.jobs === Infinity,
        interrupted: epochs.left > 0 || unbroken?.interrupted,
        warnings: warnings.all,
      }),
      soak: {
        epochs: plan.jobs === Infinity ? null : plan.jobs,
        epochsDone: state.done.size,
        epochsResumed,
        replay: first ? await replayOf(first, unbroken && plan.unbrokenJob(first.pair ?? 0)) : null,
      },
    };
  } finally {
    state.close();
  }
}
