// Cuts a soak into jobs. Job `i` is epoch `i / pairs` of pair `i % pairs`, so all pairs advance together.

import { InputError } from '../errors.js';
import { createJob, type Job } from '../jobs/job.js';
import type { Tally } from '../results/tally.js';
import { parseScenario } from '../scenario/parse.js';
import { meanSize } from '../scenario/quantities/sizes.js';
import { BUS_BITS } from '../scenario/quantities/units.js';
import { isSafeByDesign } from '../scenario/resolve/margins.js';
import { sum } from '../scenario/resolve/ratios.js';
import { busRate, distinctConfigs, resolvePair, trafficLimit } from '../scenario/resolve/resolve.js';
import type { Scenario } from '../scenario/schema/schema.js';
import { SettingError } from '../scenario/setting-error.js';
import { formatNs } from '../text/format.js';
import { effectsBeyond, isStillFilling, type SlowEffect } from './slow-effects.js';

export const DEFAULT_EPOCH = '1s';
/** The unbroken run that follows shorter epochs is at most this long. */
const UNBROKEN_SECONDS = 1;
const MAX_EPOCHS = 2 ** 32;

/** The length of a whole epoch. */
export interface EpochLength {
  unit: 'cycles' | 'packets';
  count: number;
}

function epochCycles(scenario: Scenario, epoch: string): number {
  try {
    return trafficLimit(parseScenario(scenario, { duration: epoch })).cycles;
  } catch (error) {
    throw error instanceof SettingError ? new InputError(`epoch: ${error.problem}`) : error;
  }
}

/** About as many packets as pair 0 can send in that time. */
function packetsIn(scenario: Scenario, cycles: number): number {
  const rates = resolvePair(scenario).streams.map(
    ({ bytesPerCycle, config }) => Math.min(bytesPerCycle, BUS_BITS / 8) / meanSize(config.sizes),
  );
  return Math.ceil(sum(rates) * cycles);
}

export class Plan {
  /** Without its limits, if the soak is endless. */
  readonly scenario: Scenario;
  readonly epoch: EpochLength;
  /** Infinity if the soak is endless. */
  readonly jobs: number;
  /** What the scenario asks for that takes longer than an epoch. */
  private readonly slowEffects: SlowEffect[];
  /** The length of the unbroken run, in the epoch's unit. It is that of an epoch if those are long enough. */
  private readonly unbrokenCount: number;
  /** About as long as a whole epoch's traffic, in cycles. */
  private readonly cycles: number;
  /** For each pair, in the epoch's unit. */
  private readonly total: number;

  /** An endless soak is ended by the wall clock. */
  constructor(scenario: Scenario, isEndless: boolean, epoch = DEFAULT_EPOCH) {
    const { duration, packets, ...unlimited } = scenario;
    if (!isEndless && duration !== undefined && packets !== undefined) {
      throw new InputError('a soak ends after its duration or its packets; give one of them, not both');
    }
    const cycles = epochCycles(scenario, epoch);
    const isCounted = !isEndless && packets !== undefined;
    this.scenario = isEndless ? unlimited : scenario;
    this.epoch = isCounted
      ? { unit: 'packets', count: packetsIn(scenario, cycles) }
      : { unit: 'cycles', count: cycles };
    this.total = isEndless ? Infinity : trafficLimit(scenario)[this.epoch.unit];
    const epochs = Math.ceil(this.total / this.epoch.count);
    if (!isEndless && epochs > MAX_EPOCHS) {
      throw new InputError(`epoch: ${epoch} is too short; a pair can have at most ${MAX_EPOCHS} epochs`);
    }
    this.jobs = epochs * scenario.pairs;
    this.cycles = cycles;
    if (epochs > 1) this.checkFaultTimes(cycles);
    this.slowEffects = epochs > 1 ? effectsBeyond(cycles, scenario) : [];
    const stretch = Math.max(1, (UNBROKEN_SECONDS * busRate(scenario)) / cycles);
    this.unbrokenCount = Math.min(this.total, Math.round(this.epoch.count * stretch));
  }

  job(pair: number, epoch: number): Job {
    return this.jobOf(pair, epoch, Math.min(this.epoch.count, this.total - epoch * this.epoch.count));
  }

  /** The pair's first epoch, made longer. */
  unbrokenJob(pair: number): Job {
    return this.jobOf(pair, 0, this.unbrokenCount);
  }

  jobAt(index: number): Job {
    return this.job(index % this.scenario.pairs, Math.floor(index / this.scenario.pairs));
  }

  /** Refuses epochs so short that they could pass a link which one long run would fail. */
  requireLongEpochs(): void {
    const risky = this.untested.find(({ isRisky }) => isRisky);
    if (risky) throw new InputError(`epoch: too short, as ${this.describe(risky)}`);
  }

  /** Whether a longer run could show more than the epochs of this tally did. */
  needsUnbrokenRun({ levels }: Tally): boolean {
    const { scenario } = this;
    if (this.unbrokenCount <= this.epoch.count) return false;
    const isSafe = distinctConfigs(scenario).every(isSafeByDesign);
    return !isSafe || this.slowEffects.length > 0 || isStillFilling(levels, this.cycles);
  }

  /** What even the longest jobs, whose tally this is, were too short to test. */
  shortfall({ levels, sums }: Tally): string | undefined {
    if (this.untested[0]) return this.describe(this.untested[0]);
    if (this.unbrokenCount === this.total || !isStillFilling(levels, sums.trafficCycles / sums.jobs))
      return undefined;
    return 'the queues were still filling at the end of each epoch, so one long run may drop or harm packets; lengthen the epoch';
  }

  /** What takes longer than the unbroken run too. */
  private get untested(): SlowEffect[] {
    const cycles = (this.unbrokenCount * this.cycles) / this.epoch.count;
    return this.unbrokenCount === this.total
      ? []
      : this.slowEffects.filter((effect) => effect.cycles > cycles);
  }

  private jobOf(pair: number, epoch: number, count: number): Job {
    const limit = this.epoch.unit === 'cycles' ? { duration: `${count} cycles` } : { packets: count };
    return createJob({ ...this.scenario, ...limit }, pair, epoch);
  }

  private describe(effect: SlowEffect): string {
    const nsPerCycle = 1e9 / busRate(this.scenario);
    const neededNs = Math.min(effect.cycles, (this.total * this.cycles) / this.epoch.count) * nsPerCycle;
    const [unit, ns] = neededNs >= 1e6 ? ['ms', 1e6] : ['us', 1e3];
    // The margin keeps a time that was given in these units from being rounded up.
    const needed = `${Math.ceil(neededNs / ns - 1e-6)}${unit}`;
    return `${effect.what} takes ${formatNs(effect.cycles * nsPerCycle)}, and each epoch starts again from reset after ${formatNs(this.cycles * nsPerCycle)}; --epoch ${needed} would test it`;
  }

  /** Each epoch starts its clock anew. A fault set for later would never come, and the pass would mean nothing. */
  private checkFaultTimes(cycles: number): void {
    const { scenario } = this;
    const faults = distinctConfigs(scenario).flatMap((config) => config.faults);
    const latest = faults.reduce((most, { at }) => Math.max(most, at), 0);
    if (latest < cycles) return;
    const [due, length] = [latest, cycles].map((each) => formatNs((each * 1e9) / busRate(scenario)));
    throw new InputError(
      `faults.events: a fault is first due ${due} into an epoch, which lasts only ${length}; lengthen the epoch, or give the fault \`every\` with \`random: true\``,
    );
  }
}
