// Sends captures through the pairs. This thread reads them; with several threads, each runs a share of the pairs.
import type { Recorder } from '../recording/recorder.js';
import { emptyTally, mergeTallies, type Tally } from '../results/tally.js';
import type { WarningLog } from '../results/warnings.js';
import { sum } from '../scenario/resolve/ratios.js';
import { busRate } from '../scenario/resolve/resolve.js';
import type { Scenario } from '../scenario/schema/schema.js';
import { formatNs, formatPercent } from '../text/format.js';
import { CaptureFile } from './capture-file.js';
import { Dispatcher } from './dispatcher.js';
import type { Timing } from './feed.js';
import { type CaptureSource, checkSource } from './options.js';
import type { Parcel } from './parcel.js';
import { Router } from './router.js';
import { LocalShard, type PairOutcome, type Shard } from './shard.js';
import { ThreadShard } from './thread-shard.js';

export interface ReplayOptions extends CaptureSource {
  /** Must be 1 with a recorder. */
  threads: number;
  recorder?: Recorder;
  warnings: WarningLog;
  signal?: AbortSignal;
  onProgress?: (fraction: number) => void;
}

const PROGRESS_MS = 100;

function timingOf({ replaySpeed }: CaptureSource): Timing {
  if (replaySpeed === undefined) return 'load';
  return replaySpeed === Infinity ? 'full' : 'recorded';
}

function openShards(scenario: Scenario, options: ReplayOptions): Shard[] {
  const { threads, recorder, signal } = options;
  const pairs = Array.from({ length: scenario.pairs }, (_, pair) => pair);
  const plan = { scenario, pairs, timing: timingOf(options) };
  if (threads === 1) return [new LocalShard(plan, { signal }, (pair) => recorder?.observers(pair))];
  return Array.from(
    { length: threads },
    (_, thread) =>
      new ThreadShard({ ...plan, pairs: pairs.filter((pair) => pair % threads === thread) }, signal),
  );
}

const bytesSent = ({ channels }: Tally): number => sum(channels.map(({ counters }) => counters.bytesSent));

/** The pairs share one capture, so its rates are over the time of the slowest. */
function mergeOutcomes(outcomes: readonly PairOutcome[]): Tally {
  const longestOf = (cycles: (outcome: PairOutcome) => number): number => Math.max(...outcomes.map(cycles));
  const longest = longestOf(({ tally }) => tally.sums.activeCycles);
  const paced = longestOf(({ pacedCycles }) => pacedCycles);
  const isPunctual = outcomes.every(({ latePackets }) => latePackets === 0);
  const tally = outcomes.map((outcome) => outcome.tally).reduce(mergeTallies, emptyTally());
  const { sums } = tally;
  sums.activeCycles = longest * outcomes.length;
  sums.trafficCycles = sums.activeCycles;
  if (paced > 0 || (isPunctual && longestOf(({ lastDueAt }) => lastDueAt) > 0)) {
    sums.saturatedJobs = 0;
    sums.requestedBytes = Math.round(bytesSent(tally) * (isPunctual || paced === 0 ? 1 : longest / paced));
  }
  return tally;
}

function warnOfOutcomes(scenario: Scenario, outcomes: readonly PairOutcome[], warnings: WarningLog): void {
  const total = (count: (outcome: PairOutcome) => number): number => sum(outcomes.map(count));
  const missing = total(({ missingBytes }) => missingBytes);
  if (missing > 0) {
    const share = formatPercent(missing / (missing + total(({ tally }) => bytesSent(tally))));
    warnings.add(
      'partialCapture',
      `the capture left out ${share} of the bytes, so the link carried less than the line did (--wire-length puts them back); packets captured only in part: ${total(({ partialPackets }) => partialPackets)}`,
    );
  }
  const late = total(({ latePackets }) => latePackets);
  if (late > 0) {
    const longest = formatNs(
      (Math.max(...outcomes.map(({ lateCycles }) => lateCycles)) * 1e9) / busRate(scenario),
    );
    warnings.add(
      'capture',
      `a full send queue held the capture back; packets sent late, by up to ${longest}: ${late}`,
    );
  }
}

/** Packets with the same key keep to one pair and channel, and so keep their order. */
export async function replay(scenario: Scenario, options: ReplayOptions): Promise<Tally> {
  checkSource(scenario, options);
  const { pcap = [], loop = 1, recorder, warnings, signal, onProgress } = options;
  const files = CaptureFile.openAll([pcap].flat(), loop > 1);
  const router = new Router(scenario, options);
  const shards = openShards(scenario, options);
  const onParcel = ({ count, tags }: Parcel): void => {
    if (count > 0) recorder?.expectTag(tags[0] as number);
  };
  const dispatcher = new Dispatcher(files, loop, router, shards, { signal, onParcel });
  const timer = onProgress && setInterval(() => onProgress(dispatcher.progress), PROGRESS_MS);
  try {
    const { outcomes, notes } = await dispatcher.run();
    for (const { message } of notes) warnings.add('capture', message);
    warnOfOutcomes(scenario, outcomes, warnings);
    return mergeOutcomes(outcomes);
  } finally {
    clearInterval(timer);
    await Promise.all(shards.map((shard) => shard.close()));
  }
}
