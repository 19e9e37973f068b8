// Takes one pair through a job: sync, traffic, drain. Where its steps end depends on emulated time alone.

import type { LinkConfig, ScheduledFault } from '../kernel/config.js';
import { Pair } from '../kernel/pair.js';
import type { Counters } from '../kernel/readout/readings.js';
import { whyNoProgress, whyNoSync } from '../results/diagnosis.js';
import { addSample, emptySeries, nextSampleAt } from '../results/levels.js';
import type { Failure, LevelSeries } from '../results/result.js';
import type { Tally } from '../results/tally.js';
import { sum } from '../scenario/resolve/ratios.js';
import { type ResolvedPair, resolvePair } from '../scenario/resolve/resolve.js';
import { controlRuns } from './blame.js';
import type { Job } from './job.js';
import { ProbedPair, type RunObservers } from './probed-pair.js';
import { tallyJob } from './tally-job.js';
import { syncDeadline, Watchdog } from './watchdog.js';

export interface PairRunOptions {
  observers?: RunObservers;
  /** The caller sends the packets and calls `endTraffic`. The scenario's streams and limits are not used. */
  isFed?: boolean;
  /** For a control run: these replace the scenario's faults, and the traffic ends at the first harm. */
  controlFaults?: readonly ScheduledFault[];
}

/** Short enough to stop and show progress at once, and long enough to cost nothing. */
const STEP_CYCLES = 2 ** 20;
/** A link with nothing to do passes any stretch of time at the same cost. */
const IDLE_STEP_CYCLES = 2 ** 28;
/** How long an interrupted link may drain, so that its packets are accounted for. */
const GRACE_CYCLES = 2 ** 22;

export class PairRun {
  readonly pair: Pair;
  readonly config: LinkConfig;
  phase: 'sync' | 'traffic' | 'drain' | 'done' = 'sync';
  private readonly limit: ResolvedPair['limit'];
  private readonly requestedPerCycle: number;
  private readonly watchdog: Watchdog;
  private readonly levels: LevelSeries;
  private readonly failures: Failure[] = [];
  private linkUp: { cycle: number; counters: Counters } | undefined;
  private trafficEnd = 0;
  private waitingBytes = 0;
  private giveUpAt = Infinity;

  constructor(
    private readonly job: Job,
    private readonly options: PairRunOptions = {},
  ) {
    const { config, limit, streams } = resolvePair(job.scenario, job.pair, job.epoch, options.isFed);
    const faults = options.controlFaults ?? config.faults;
    this.config = { ...config, faults, streams: options.isFed ? [] : config.streams };
    this.limit = options.isFed ? { cycles: Infinity, packets: Infinity } : limit;
    this.requestedPerCycle = options.isFed ? Infinity : sum(streams.map((stream) => stream.bytesPerCycle));
    this.levels = emptySeries(this.limit.cycles);
    this.watchdog = new Watchdog(this.config);
    const { window, ...observers } = options.observers ?? {};
    this.pair = window ? new ProbedPair(this.config, observers, window) : new Pair(this.config, observers);
  }

  /** Since link-up. */
  get elapsedCycles(): number {
    return this.linkUp ? this.pair.now - this.linkUp.cycle : 0;
  }

  /** The share of the traffic that has been sent. */
  get progress(): number {
    const packets = this.limit.packets === Infinity ? 0 : this.packetsSent() / this.limit.packets;
    return Math.min(1, Math.max(this.elapsedCycles / this.limit.cycles, packets));
  }

  /** Advances by at most `cycles`. */
  step(cycles: number = STEP_CYCLES): void {
    const { pair } = this;
    const mayLeap = cycles > STEP_CYCLES && !this.options.observers?.onWords;
    const quiet = mayLeap ? Math.min(IDLE_STEP_CYCLES, pair.nextEventAt() - pair.now) : 0;
    const end = pair.now + Math.min(cycles, Math.max(quiet, STEP_CYCLES));
    if (this.phase === 'sync') this.sync(end);
    else if (this.phase !== 'done') this.carry(end);
  }

  endTraffic(): void {
    if (this.phase !== 'traffic') return;
    this.pair.stopTraffic();
    this.pair.stopFaults();
    this.trafficEnd = this.pair.now;
    this.waitingBytes = this.pair.levels().sendQueues;
    this.phase = 'drain';
  }

  /** Ends the job soon. Keep stepping until it is done. */
  interrupt(): void {
    if (this.phase === 'done' || this.giveUpAt < Infinity) return;
    this.giveUpAt = this.pair.now + GRACE_CYCLES;
    this.endTraffic();
    if (this.phase === 'sync') this.phase = 'done';
  }

  /** Once done: the faults of each control run that its verdict needs. */
  get controlRuns(): ScheduledFault[][] {
    const isDecided = this.options.controlFaults !== undefined || this.failures.length > 0;
    return isDecided ? [] : controlRuns(this.config, this.pair.findings());
  }

  /** Call once, when done, with the tallies of its control runs. */
  tally(controls: readonly Tally[] = []): Tally {
    const { job, config, pair, levels, failures, trafficEnd, waitingBytes, requestedPerCycle, controlRuns } =
      this;
    const isInterrupted = this.giveUpAt < Infinity;
    // Packets that an interruption catches under way are not lost.
    if (pair.drained || !isInterrupted) pair.settle();
    const linkUp = this.linkUp ?? { cycle: pair.now, counters: pair.counters() };
    const end = this.endCycle(linkUp.cycle);
    const trafficCycles = (this.options.isFed ? end : Math.min(trafficEnd || end, end)) - linkUp.cycle;
    return tallyJob({
      ...{ job, config, pair, levels, failures, controlRuns, controls, isInterrupted },
      ...{ linkUp, trafficEnd, trafficCycles, end, waitingBytes, requestedPerCycle },
    });
  }

  /** Sparse traffic may deliver its last packet early, but its rate is still over the whole duration. */
  private endCycle(start: number): number {
    if (!this.linkUp || !this.pair.drained) return this.pair.now;
    const isTimed = this.options.isFed || this.trafficEnd - start === this.limit.cycles;
    return Math.max(this.pair.finishedAt, isTimed ? this.trafficEnd : start);
  }

  private sync(end: number): void {
    const deadline = syncDeadline(this.config);
    this.pair.advanceTo(Math.min(end, deadline), 'inFrame');
    if (this.pair.inFrame) {
      this.linkUp = { cycle: this.pair.now, counters: this.pair.counters() };
      this.pair.startTraffic(this.limit);
      this.phase = 'traffic';
    } else if (this.pair.now >= deadline) {
      this.fail('noSync', whyNoSync(this.config, this.pair));
    }
  }

  private carry(end: number): void {
    const { pair, limit, levels } = this;
    const start = pair.now - this.elapsedCycles;
    if (this.elapsedCycles === nextSampleAt(levels)) addSample(levels, pair.levels());
    const target = Math.min(end, start + nextSampleAt(levels));
    if (this.phase === 'drain') {
      pair.advanceTo(target, 'drained');
      if (pair.drained || pair.now >= this.giveUpAt) this.phase = 'done';
      else this.watch(true);
      return;
    }
    pair.advanceTo(Math.min(target, start + limit.cycles));
    if (this.progress === 1 || (this.options.controlFaults && pair.firstHarm())) this.endTraffic();
    // A fault may hold a link for all of a timed run. Whether it recovers shows in the drain.
    else if (this.config.faults.length === 0 || limit.cycles === Infinity) this.watch(false);
  }

  private watch(isDraining: boolean): void {
    if (this.watchdog.isStuck(this.pair, isDraining))
      this.fail('noProgress', whyNoProgress(this.config, this.pair));
  }

  /** Those that a source port has lost count too. */
  private packetsSent(): number {
    let packets = this.config.ports ? this.pair.counters().overruns : 0;
    for (let channel = 0; channel < this.config.channels; channel++) {
      packets += this.pair.channelCounters(channel).packetsSent;
    }
    return packets;
  }

  private fail(kind: Failure['kind'], message: string): void {
    this.failures.push({ kind, message, pair: this.job.pair, epoch: this.job.epoch, cycle: this.pair.now });
    this.phase = 'done';
  }
}
