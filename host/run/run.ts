import { InputError } from '../errors.js';
import { type Executor, inParallel, threadCount } from '../executors/executor.js';
import { localExecutor } from '../executors/open-executor.js';
import { requireSeparateFiles } from '../formats/separate-files.js';
import { createJob } from '../jobs/job.js';
import { runJob } from '../jobs/run-job.js';
import type { Recorder } from '../recording/recorder.js';
import { measure } from '../results/measure.js';
import type { RunResult } from '../results/result.js';
import { emptyTally, mergeTallies, type Tally } from '../results/tally.js';
import { parseScenario } from '../scenario/parse.js';
import { sum } from '../scenario/resolve/ratios.js';
import { scenarioWarnings } from '../scenario/resolve/resolve.js';
import type { Scenario } from '../scenario/schema/schema.js';
import type { ScenarioOptions } from '../scenario/settings.js';
import { type Call, type CallOptions, call, type OptionNames, reportUnwritten } from './call.js';
import { pageWith } from './page.js';
import { captureFlags, filesOfRun, type RunFiles } from './run-files.js';

export interface RunProgress {
  /** Of the whole run, from 0 to 1. */
  fraction: number;
  pairsDone: number;
}

export interface RunOptions extends RunFiles, CallOptions<RunResult> {
  /** Threads; by default one for each core. The result does not depend on it. */
  workers?: number;
  /** @internal Runs the jobs in place of local threads. The caller closes it. */
  executor?: Executor;
  onProgress?: (progress: RunProgress) => void;
}

const OPTIONS: OptionNames<RunOptions> = {
  pcap: true,
  replaySpeed: true,
  loop: true,
  channelBy: true,
  wireLength: true,
  outPcap: true,
  wire: true,
  vcd: true,
  vcdFrom: true,
  vcdTo: true,
  vectors: true,
  workers: true,
  executor: true,
  onProgress: true,
};

/** Many short pairs go out in lots, or handing them out would cost as much as running them. */
const MOST_PAIRS_A_JOB = 32;
/** Keeps the threads from ending far apart. */
const LEAST_JOBS_A_THREAD = 32;

async function runPairs(
  scenario: Scenario,
  threads: number,
  options: RunOptions,
  recorder?: Recorder,
): Promise<Tally> {
  const executor = options.executor ?? (await localExecutor(threads));
  const running = new Map<number, number>();
  let tally = emptyTally();
  const report = (): void => {
    const pairsDone = tally.sums.jobs;
    options.onProgress?.({ fraction: (pairsDone + sum([...running.values()])) / scenario.pairs, pairsDone });
  };
  try {
    const share = Math.floor(scenario.pairs / (threads * LEAST_JOBS_A_THREAD));
    const lot = recorder || options.executor ? 1 : Math.min(Math.max(share, 1), MOST_PAIRS_A_JOB);
    const firsts = Array.from({ length: Math.ceil(scenario.pairs / lot) }, (_, index) => index * lot);
    await inParallel(firsts, { slots: executor.slots, signal: options.signal }, async (pair, signal) => {
      const pairs = Math.min(lot, scenario.pairs - pair);
      const job = { ...createJob(scenario, pair), pairs };
      const observers = recorder?.observers(pair);
      const onProgress = (fraction: number): void => {
        running.set(pair, fraction * pairs);
        report();
      };
      const done = await (observers
        ? runJob(job, { signal, onProgress, observers })
        : executor.execute(job, { signal, onProgress }));
      running.delete(pair);
      tally = mergeTallies(tally, done);
      if (!signal.aborted) report();
    });
    return tally;
  } finally {
    if (!options.executor) await executor.close();
  }
}

async function runScenario(
  scenario: Scenario,
  { options, warnings, addReport }: Call<RunOptions, RunResult>,
): Promise<RunResult> {
  for (const warning of scenarioWarnings(scenario)) warnings.add('setting', warning);
  const { pcap, outPcap } = options;
  const { inputs, outputs } = filesOfRun(options);
  requireSeparateFiles(inputs, { ...outputs, '--html': options.html });
  addReport(options.html, pageWith(captureFlags(options), options));
  const hasFiles = Object.values(outputs).some((path) => path !== undefined);
  // Files are written on this thread. Generated traffic can leave it the one pair that is traced.
  const isLocal = outPcap !== undefined || (pcap !== undefined && hasFiles);
  const threads = threadCount(options.workers, isLocal ? 1 : scenario.pairs);
  const recorder = hasFiles
    ? new (await import('../recording/recorder.js')).Recorder(scenario, options)
    : undefined;
  const startedAt = performance.now();
  try {
    let tally: Tally;
    if (pcap !== undefined) {
      const { replay } = await import('../replay/replay.js');
      const onProgress = (fraction: number): void => options.onProgress?.({ fraction, pairsDone: 0 });
      tally = await replay(scenario, { ...options, threads, recorder, warnings, onProgress });
    } else {
      tally = await runPairs(scenario, threads, options, recorder);
    }
    let writeError: InputError | undefined;
    try {
      recorder?.close(warnings.of('output'));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      writeError = error;
    }
    const result = measure(scenario, tally, {
      wallSeconds: (performance.now() - startedAt) / 1000,
      workers: options.executor?.slots ?? threads,
      interrupted: tally.sums.jobs < scenario.pairs,
      isFed: pcap !== undefined,
      warnings: warnings.all,
    });
    if (writeError) reportUnwritten(result, [writeError], options.onWarning);
    return result;
  } finally {
    recorder?.discard();
  }
}

/** Runs a scenario's pairs and checks them. Bad input rejects with an InputError; a bad link gives a failed verdict. */
export function run(input: ScenarioOptions = {}, options: RunOptions = {}): Promise<RunResult> {
  return call<RunResult, RunOptions>(options, OPTIONS, (context) =>
    runScenario(parseScenario(input), context),
  );
}
