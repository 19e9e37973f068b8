import { join } from 'node:path';
import { InputError, ProgramError } from '../errors.js';
import { type Executor, threadCount } from '../executors/executor.js';
import { type ExecutorChoice, openExecutor } from '../executors/open-executor.js';
import { requireSeparateFiles } from '../formats/separate-files.js';
import { formatJunit } from '../report/junit.js';
import { measure } from '../results/measure.js';
import type { Failure } from '../results/result.js';
import type { Replay, SoakProgress, SoakResult } from '../results/soak-result.js';
import { withFailures } from '../results/tally.js';
import { type Call, type CallOptions, call, type OptionNames } from '../run/call.js';
import { pageWith } from '../run/page.js';
import { parseScenario } from '../scenario/parse.js';
import { wallSecondsOf } from '../scenario/quantities/wall-time.js';
import { scenarioWarnings } from '../scenario/resolve/resolve.js';
import type { ScenarioOptions } from '../scenario/settings.js';
import { Epochs } from './epochs.js';
import { evidenceSaver } from './evidence.js';
import { DEFAULT_EPOCH, Plan } from './plan.js';
import { hasBegun, SoakState } from './state.js';
import { checkUnbroken } from './unbroken.js';

export interface SoakOptions extends ExecutorChoice, CallOptions<SoakResult> {
  /** The folder that keeps progress. The same soak resumes from it. */
  state?: string;
  /** Emulated time of an epoch; `1s` by default. */
  epoch?: string;
  /** Time on the wall clock, over all starts, as in `8h`. It replaces the scenario's duration or packets. */
  wallTime?: string;
  /** Starts no more epochs once one has failed. */
  bail?: boolean;
  /** Writes the verdict as JUnit XML. */
  junit?: string;
  /** @internal Runs the jobs in place of local threads or a queue. The caller closes it. */
  executor?: Executor;
  onProgress?: (progress: SoakProgress) => void;
  /** Told of the first failure as soon as its files are saved, while the soak goes on. If they cannot be, `onWarning` is. */
  onFailure?: (failure: Failure, replay: Replay) => void;
}

const OPTIONS: OptionNames<SoakOptions> = {
  state: true,
  epoch: true,
  wallTime: true,
  bail: true,
  junit: true,
  workers: true,
  queue: true,
  executor: true,
  onProgress: true,
  onFailure: true,
};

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

async function soakScenario(
  input: ScenarioOptions,
  { options, warnings, addReport }: Call<SoakOptions, SoakResult>,
): Promise<SoakResult> {
  const { wallTime, junit, html } = options;
  const wallSeconds = wallTime === undefined ? Infinity : wallSecondsOf('wall time', wallTime);
  const scenario = parseScenario(input);
  for (const warning of scenarioWarnings(scenario)) warnings.add('setting', warning);
  const plan = new Plan(scenario, wallTime !== undefined, options.epoch);
  if (options.state === '') throw new InputError('state: the name of a folder is needed');
  // A soak that is under way keeps its epoch, and gets a warning instead.
  if (!hasBegun(options.state)) plan.requireLongEpochs();
  const journal = options.state && join(options.state, 'journal');
  requireSeparateFiles({ 'the journal': journal }, { '--junit': junit, '--html': html });
  const state = new SoakState();
  if (options.state !== undefined) await state.open(options.state, plan, warnings.of('soak'));
  try {
    // A report may go into the state folder, which exists only now.
    addReport(junit, formatJunit, { mayBeKilled: true });
    addReport(html, pageWith({ '--epoch': options.epoch, '--wall-time': wallTime }, options), {
      mayBeKilled: true,
    });
    const epochsResumed = state.done.size;
    const replayOf = evidenceSaver(plan, options, warnings.of('output'));
    let isAnnounced = false;
    const onFailure = async (failure: Failure): Promise<void> => {
      if (isAnnounced) return;
      isAnnounced = true;
      const replay = await replayOf(failure);
      if (replay) options.onFailure?.(failure, replay);
    };
    const epochs = new Epochs(plan, state, { ...options, wallSeconds, onFailure });
    let isCutShort = false;
    const workers = await finish(epochs, options).catch((error) => {
      // Whatever keeps the soak from going on, a failure that it has found is still its verdict.
      const isExplained = error instanceof InputError || error instanceof ProgramError;
      if (!isExplained || state.tally.failures.length === 0) throw error;
      warnings.add('soak', `the soak ended early: ${error.message}`);
      isCutShort = true;
      return threadCount(options.workers, Infinity);
    });
    const hasPassed = epochs.left === 0 && state.tally.sums.failures === 0;
    const unbroken = hasPassed ? await checkUnbroken(plan, state.tally, options) : undefined;
    if (unbroken?.warning) warnings.add('shortEpoch', unbroken.warning);
    const tally = withFailures(state.tally, unbroken?.failures ?? []);
    const first = tally.failures.find(({ pair }) => pair !== undefined);
    const replay = first ? await replayOf(first, unbroken && plan.unbrokenJob(first.pair ?? 0)) : null;
    return {
      ...measure(plan.scenario, tally, {
        wallSeconds: state.wallSeconds,
        workers,
        isEndless: plan.jobs === Infinity,
        interrupted: (epochs.left > 0 && !isCutShort) || unbroken?.interrupted,
        warnings: warnings.all,
      }),
      soak: {
        epochs: plan.jobs === Infinity ? null : plan.jobs,
        epochsDone: state.done.size,
        epochsResumed,
        epoch: options.epoch ?? DEFAULT_EPOCH,
        replay,
      },
    };
  } finally {
    state.close();
  }
}

/** Runs a scenario in epochs. Bad input rejects with an InputError; a bad link gives a failed verdict. */
export function soak(input: ScenarioOptions = {}, options: SoakOptions = {}): Promise<SoakResult> {
  return call<SoakResult, SoakOptions>(options, OPTIONS, (context) => soakScenario(input, context));
}
