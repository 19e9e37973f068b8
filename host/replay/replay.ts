// Sends captures through the pairs. This thread reads them; with several threads, each runs a share of the pairs.
import type { Recorder } from '../recording/recorder.js';
import type { Tally } from '../results/tally.js';
import { WarningLog } from '../results/warnings.js';
import type { Scenario } from '../scenario/schema/schema.js';
import { CaptureFile } from './capture-file.js';
import { Dispatcher } from './dispatcher.js';
import type { Timing } from './feed.js';
import { type CaptureSource, checkSource } from './options.js';
import { mergeOutcomes, warnOfOutcomes } from './outcomes.js';
import type { Parcel } from './parcel.js';
import { Router } from './router.js';
import { LocalShard, type PairEnd, type PairOutcome, type PairPlan, type Shard } from './shard.js';
import { ThreadShard } from './thread-shard.js';

export interface ReplayOptions extends CaptureSource {
  /** Must be 1 with a recorder. */
  threads: number;
  recorder?: Pick<Recorder, 'observers' | 'expectTag'>;
  warnings: WarningLog;
  signal?: AbortSignal;
  onProgress?: (fraction: number) => void;
}

const PROGRESS_MS = 100;

function timingOf({ replaySpeed }: CaptureSource): Timing {
  if (replaySpeed === undefined) return 'load';
  return replaySpeed === Infinity ? 'full' : 'recorded';
}

function openShards(scenario: Scenario, pairs: PairPlan[], options: ReplayOptions): Shard[] {
  const { recorder, signal } = options;
  const threads = Math.min(options.threads, pairs.length);
  const plan = { scenario, pairs, timing: timingOf(options) };
  if (threads === 1) return [new LocalShard(plan, { signal }, (pair) => recorder?.observers(pair))];
  return Array.from(
    { length: threads },
    (_, thread) =>
      new ThreadShard({ ...plan, pairs: pairs.filter((_, at) => at % threads === thread) }, signal),
  );
}

/** Sends the captures again for the pairs whose faults may be hiding a failure. */
async function runControls(
  scenario: Scenario,
  files: readonly CaptureFile[],
  ends: readonly PairEnd[],
  options: ReplayOptions,
): Promise<PairOutcome[]> {
  // Without its control runs, a pair's tally brings a warning.
  if (files.some((file) => file.isLive)) return [];
  const quietly = { ...options, recorder: undefined, onProgress: undefined, warnings: new WarningLog() };
  const controls: PairOutcome[] = [];
  for (let round = 0; ; round++) {
    const pairs = ends
      .map(({ pair, controlRuns }) => ({ pair, controlFaults: controlRuns[round] }))
      .filter(({ controlFaults }) => controlFaults);
    if (pairs.length === 0) return controls;
    controls.push(...(await runPairs(scenario, files, pairs, quietly)));
  }
}

async function runPairs(
  scenario: Scenario,
  files: readonly CaptureFile[],
  pairs: PairPlan[],
  options: ReplayOptions,
): Promise<PairOutcome[]> {
  const { loop = 1, recorder, warnings, signal, onProgress } = options;
  const router = new Router(scenario, options, recorder !== undefined);
  const shards = openShards(scenario, pairs, options);
  const onParcel = ({ count, tags }: Parcel): void => {
    if (count > 0) recorder?.expectTag(tags[0] as number);
  };
  const dispatcher = new Dispatcher(files, loop, router, shards, { signal, onParcel });
  const timer = onProgress && setInterval(() => onProgress(dispatcher.progress), PROGRESS_MS);
  try {
    const { ends, notes } = await dispatcher.run();
    for (const { message } of notes) warnings.add('capture', message);
    const controls = await runControls(scenario, files, ends, options);
    return (await Promise.all(shards.map((shard) => shard.judge(controls)))).flat();
  } finally {
    clearInterval(timer);
    await Promise.all(shards.map((shard) => shard.close()));
  }
}

/** Packets with the same key keep to one pair and channel, and so keep their order. */
export async function replay(scenario: Scenario, options: ReplayOptions): Promise<Tally> {
  checkSource(scenario, options);
  const { pcap = [], loop = 1, warnings } = options;
  const pairs = Array.from({ length: scenario.pairs }, (_, pair) => ({ pair }));
  const outcomes = await runPairs(scenario, CaptureFile.openAll([pcap].flat(), loop > 1), pairs, options);
  warnOfOutcomes(scenario, outcomes, warnings);
  return mergeOutcomes(outcomes);
}
