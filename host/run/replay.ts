// Sends a capture through the pairs. It is read once, as a stream, so all pairs run on the reading thread.
import { statSync } from 'node:fs';
import { InputError } from '../errors.js';
import { isStandardInput } from '../formats/byte-source.js';
import { flowHash, readCapture } from '../formats/capture/index.js';
import { trafficLimit } from '../scenario/resolve.js';
import type { Scenario } from '../scenario/schema.js';
import { createJob } from './job.js';
import { PairRun } from './pair-run.js';
import { packetTag, type Recorder } from './recorder.js';
import { finishRun, turns } from './run-job.js';
import { emptyTally, mergeTallies, type Tally } from './tally.js';

export interface ReplayOptions {
  signal?: AbortSignal;
  onProgress?: (fraction: number) => void;
  onWarning?: (message: string) => void;
}

/** Every pair of a replay is in memory at once. */
export const MAX_REPLAY_PAIRS = 256;
/** A full send queue is tried again before this share of it can have been sent, so it never runs dry. */
const RETRY_CYCLES_PER_BYTE = 1 / 8;
const MAX_RETRY_CYCLES = 4096;

/** One pair, taking packets as fast as it can until a limit that the scenario states. */
class Feed {
  private packets = 0;
  private readonly retryCycles: number;

  constructor(
    readonly run: PairRun,
    private readonly limit: { cycles: number; packets: number },
  ) {
    this.retryCycles = Math.min(
      MAX_RETRY_CYCLES,
      Math.ceil(run.config.scheduler.sendQueueBytes * RETRY_CYCLES_PER_BYTE),
    );
  }

  get isOpen(): boolean {
    return this.run.phase === 'sync' || this.run.phase === 'traffic';
  }

  /** Sends the packet, or lets time pass and returns false. */
  offer(channel: number, data: Uint8Array, tag: number): boolean {
    const { run, limit } = this;
    const isSent = run.phase === 'traffic' && run.pair.send(channel, data, tag);
    if (isSent) this.packets++;
    else
      run.step(
        run.phase === 'sync' ? undefined : Math.min(this.retryCycles, limit.cycles - run.elapsedCycles),
      );
    if (this.packets >= limit.packets || run.elapsedCycles >= limit.cycles) run.endTraffic();
    return isSent;
  }
}

async function feedAll(
  path: string,
  feeds: readonly Feed[],
  { signal, onProgress, onWarning }: ReplayOptions,
): Promise<void> {
  let size: number | undefined;
  const onBytes = (bytes: number): void => {
    size ??= isStandardInput(path) ? 0 : statSync(path).size;
    if (size > 0) onProgress?.(Math.min(1, bytes / size));
  };
  for await (const batch of readCapture(path, { onWarning, onProgress: onBytes })) {
    for (let index = 0; index < batch.count; index++) {
      const data = batch.data(index);
      const linkType = batch.linkTypes[index] as number;
      const hash = flowHash(linkType, data);
      const feed = feeds[hash % feeds.length] as Feed;
      const channel = Math.floor(hash / feeds.length) % feed.run.config.channels;
      const tag = packetTag(linkType, batch.originalLengths[index] as number);
      while (feed.isOpen && !feed.offer(channel, data, tag)) {
        if (turns.isOver) await turns.next();
        if (signal?.aborted) return;
      }
    }
    if (signal?.aborted || !feeds.some((feed) => feed.isOpen)) return;
  }
}

/** Each flow keeps to one pair and channel, and so keeps its order. */
export async function replay(
  scenario: Scenario,
  path: string,
  recorder: Recorder,
  options: ReplayOptions,
): Promise<Tally> {
  if (scenario.pairs > MAX_REPLAY_PAIRS) {
    throw new InputError(`pairs: a capture can be spread over at most ${MAX_REPLAY_PAIRS} pairs`);
  }
  const limit = trafficLimit(scenario);
  if (scenario.duration === undefined) limit.cycles = Infinity;
  const feeds = Array.from({ length: scenario.pairs }, (_, pair) => {
    const run = new PairRun(createJob(scenario, pair), { isFed: true, observers: recorder.observers(pair) });
    return new Feed(run, limit);
  });
  await feedAll(path, feeds, options);
  let tally = emptyTally();
  for (const { run } of feeds) {
    if (options.signal?.aborted) run.interrupt();
    while (run.phase === 'sync') run.step();
    run.endTraffic();
    tally = mergeTallies(tally, await finishRun(run, { signal: options.signal }));
  }
  return tally;
}
