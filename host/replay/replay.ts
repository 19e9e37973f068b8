// Sends a capture through the pairs. It is read as a stream, so all pairs run on the reading thread.
import { InputError } from '../errors.js';
import { inputName } from '../formats/byte-source.js';
import type { CaptureBatch } from '../formats/capture/batch.js';
import { finishRun, turns } from '../jobs/run-job.js';
import { packetTag, type Recorder } from '../recording/recorder.js';
import { emptyTally, mergeTallies, type Tally } from '../results/tally.js';
import { sum } from '../scenario/resolve/ratios.js';
import { busRate } from '../scenario/resolve/resolve.js';
import type { Scenario } from '../scenario/schema/schema.js';
import { formatNs } from '../text/format.js';
import { CaptureClock } from './capture-clock.js';
import { CapturePasses } from './capture-passes.js';
import { type ChannelRule, type PacketKey, packetKey } from './capture-routes.js';
import { Feed } from './feed.js';

export interface CaptureSource {
  /** Sends the packets of this capture in place of the scenario's traffic. */
  pcap?: string;
  /** 1 keeps the recorded timing, and 10 is ten times as fast. By default packets go as fast as the link takes them. */
  replaySpeed?: number;
  /** How many times the capture is sent; 1 by default. Infinity needs a duration or a count of packets. */
  loop?: number;
  /** What decides a packet's pair and channel; `flow` by default. */
  channelBy?: ChannelRule;
}

export interface ReplayOptions extends CaptureSource {
  signal?: AbortSignal;
  onProgress?: (fraction: number) => void;
  onWarning?: (message: string) => void;
}

/** Every pair of a replay is in memory at once. */
export const MAX_REPLAY_PAIRS = 256;

function checkOptions(scenario: Scenario, { loop = 1, replaySpeed = Infinity }: ReplayOptions): void {
  if (scenario.pairs > MAX_REPLAY_PAIRS) {
    throw new InputError(`pairs: a capture can be spread over at most ${MAX_REPLAY_PAIRS} pairs`);
  }
  if (!(replaySpeed > 0))
    throw new InputError(`--replay-speed: ${replaySpeed} is not valid; allowed: above 0`);
  if (loop !== Infinity && !(Number.isSafeInteger(loop) && loop >= 1)) {
    throw new InputError(`--loop: ${loop} is not valid; allowed: a whole number from 1, or forever`);
  }
  if (loop === Infinity && (scenario.duration ?? scenario.packets) === undefined) {
    throw new InputError('--loop forever needs --duration or --packets');
  }
}

class Replay {
  private readonly feeds: Feed[];
  private readonly passes: CapturePasses;
  private readonly clock: CaptureClock | undefined;
  private readonly keyOf: PacketKey;
  private readonly loops: number;
  private pass = 0;
  private position = 0;
  private lastDueAt = 0;

  constructor(
    private readonly scenario: Scenario,
    path: string,
    private readonly recorder: Recorder,
    private readonly options: ReplayOptions,
  ) {
    const { loop = 1, replaySpeed = Infinity } = options;
    const hasDuration = scenario.duration !== undefined;
    this.loops = loop;
    this.keyOf = packetKey(options.channelBy);
    this.passes = new CapturePasses(path, loop > 1, options.onWarning);
    if (replaySpeed < Infinity)
      this.clock = new CaptureClock(inputName(path), busRate(scenario), replaySpeed, hasDuration);
    this.feeds = Array.from(
      { length: scenario.pairs },
      (_, pair) => new Feed(scenario, pair, recorder.observers(pair)),
    );
  }

  async sendAll(): Promise<void> {
    const { feeds } = this;
    // A pair that the capture never reaches stays open. In turn, each is reached within as many passes as there are pairs.
    for (let idlePasses = 0; this.pass < this.loops && idlePasses < feeds.length; this.pass++) {
      const before = this.packetsSent();
      for await (const batch of this.passes.next()) {
        await this.send(batch);
        if (!(await this.mayGoOn()) || !feeds.some((feed) => feed.isOpen)) return;
      }
      this.clock?.endPass();
      idlePasses = this.packetsSent() > before ? 0 : idlePasses + 1;
    }
  }

  async finish(): Promise<Tally> {
    const { signal, onWarning } = this.options;
    let tally = emptyTally();
    let longest = 0;
    for (const feed of this.feeds) {
      while (feed.isOpen && (await this.mayGoOn())) if (feed.reach(this.lastDueAt)) feed.close();
      const done = await finishRun(feed.run, { signal });
      if (this.clock && this.lastDueAt > 0 && feed.late.packets === 0) {
        done.sums.saturatedJobs = 0;
        done.sums.requestedBytes = sum(done.channels.map(({ counters }) => counters.bytesSent));
      }
      longest = Math.max(longest, done.sums.activeCycles);
      tally = mergeTallies(tally, done);
    }
    // The pairs share one capture, so its rate is over the time of the slowest.
    tally.sums.activeCycles = longest * this.feeds.length;
    tally.sums.trafficCycles = tally.sums.activeCycles;
    const late = sum(this.feeds.map((feed) => feed.late.packets));
    if (late > 0) {
      const longest = formatNs(
        (Math.max(...this.feeds.map((feed) => feed.late.cycles)) * 1e9) / busRate(this.scenario),
      );
      onWarning?.(`a full send queue held the capture back; packets sent late, by up to ${longest}: ${late}`);
    }
    return tally;
  }

  private async send(batch: CaptureBatch): Promise<void> {
    const { feeds, clock } = this;
    this.recorder.expectLinkType(batch.linkTypes[0] as number);
    for (let index = 0; index < batch.count; index++) {
      const key = this.keyOf(batch, index, this.position++);
      const feed = feeds[key % feeds.length] as Feed;
      const channel = feed.channels[Math.floor(key / feeds.length) % feed.channels.length] as number;
      const data = batch.data(index);
      const tag = packetTag(batch.linkTypes[index] as number, batch.originalLengths[index] as number);
      const dueAt = clock?.dueAt(batch.seconds[index] as number, batch.nanoseconds[index] as number);
      while (feed.isOpen && !feed.offer(channel, data, tag, dueAt)) {
        if (turns.isOver && !(await this.mayGoOn())) return;
      }
      if (dueAt !== undefined && feed.isOpen) this.lastDueAt = dueAt;
    }
  }

  private packetsSent(): number {
    return sum(this.feeds.map((feed) => feed.packets));
  }

  /** Lets signal handlers run now and then. */
  private async mayGoOn(): Promise<boolean> {
    const { signal, onProgress } = this.options;
    if (turns.isOver) {
      const read = (this.pass + this.passes.fraction) / this.loops;
      onProgress?.(Math.min(1, Math.max(read, Math.min(...this.feeds.map((feed) => feed.progress)))));
      await turns.next();
    }
    return !signal?.aborted;
  }
}

/** Packets with the same key keep to one pair and channel, and so keep their order. */
export async function replay(
  scenario: Scenario,
  path: string,
  recorder: Recorder,
  options: ReplayOptions,
): Promise<Tally> {
  checkOptions(scenario, options);
  const replay = new Replay(scenario, path, recorder, options);
  await replay.sendAll();
  return replay.finish();
}
