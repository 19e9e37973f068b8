// Finds a card's settings: arithmetic proposes them, and rounds of trials raise what proves too small.
import { isDeepStrictEqual } from 'node:util';
import { type Executor, inParallel, threadCount } from '../executors/executor.js';
import { localExecutor } from '../executors/open-executor.js';
import { requireSeparateFiles } from '../formats/separate-files.js';
import { createJob } from '../jobs/job.js';
import { type Call, type CallOptions, call, type OptionNames } from '../run/call.js';
import { parseScenario } from '../scenario/parse.js';
import { resolvePair, scenarioWarnings } from '../scenario/resolve/resolve.js';
import type { Scenario } from '../scenario/schema/schema.js';
import type { ScenarioOptions } from '../scenario/settings.js';
import { answerOf } from './answer.js';
import { type Card, readCard } from './card.js';
import {
  fullestSendQueue,
  learn,
  missedLimit,
  type Outcome,
  withMoreEffort,
  worstLatencyNs,
} from './evidence.js';
import { calendarText, scenarioText } from './files.js';
import { checkLoads, loadsOf } from './loads.js';
import { fixesSendQueue, type Lessons, NO_LESSONS, type Proposal, propose, scenarioOf } from './proposal.js';
import type { DesignProgress, DesignResult } from './result.js';
import { Blocked } from './sums.js';
import { type Trial, trialCycles, trialsFor } from './trials.js';

export interface DesignOptions extends Omit<CallOptions<DesignResult>, 'html'> {
  /** Writes the scenario with the settings found. */
  out?: string;
  /** Writes the calendar as a `.coe` file. */
  coe?: string;
  /** Threads; by default one for each core. The result does not depend on it. */
  workers?: number;
  onProgress?: (progress: DesignProgress) => void;
}

const OPTIONS: OptionNames<DesignOptions> = { out: true, coe: true, workers: true, onProgress: true };

const MOST_THREADS = 16;
const MOST_ROUNDS = 16;
/** The round that accepts a proposal has other seeds than those that shaped it, and is this many times as long. */
const PROOF_LENGTH = 4;
/** A send queue that holds this much more in a longer trial may be growing without end. */
const GROWTH = 1.3;
const LONGEST_PROOF = 16;

interface Proven {
  proposal: Proposal;
  outcomes: Outcome[];
}

/** A queue that proved too small may do with any further economy, and a watermark that is too low with a shorter poll. */
function mayRelieve({ nextEconomy, config }: Proposal, { obstacle: { key } }: Blocked): boolean {
  if (!nextEconomy) return false;
  const isSooner = nextEconomy.pollCycles < config.queues.pollCycles;
  return key === 'sink.ports.queueBytes' || (key === 'sink.ports.highWatermark' && isSooner);
}

class Designer {
  trialsDone = 0;
  private lessons = NO_LESSONS;
  /** Of the next round, as a multiple of the first. */
  private length = 1;
  private lastSendPeak = Infinity;
  /** Why it began to economise. Whatever goes wrong after that is no fault of the scenario's. */
  private refusal: Blocked | undefined;
  private leastLatencyNs = Infinity;

  constructor(
    private readonly card: Card,
    private readonly limits: Scenario['expect'],
    private readonly spareShare: number,
    private readonly executor: Executor,
    private readonly options: DesignOptions,
  ) {}

  /** Gives nothing if it is interrupted. */
  async search(): Promise<Proven | undefined> {
    try {
      return await this.tryRounds();
    } catch (error) {
      throw error instanceof Blocked ? (this.refusal ?? error) : error;
    }
  }

  private async tryRounds(): Promise<Proven | undefined> {
    const { card, spareShare } = this;
    for (let round = 1; round <= MOST_ROUNDS + this.lessons.economy; round++) {
      const proposal = propose(card, spareShare, this.lessons);
      this.refusal ??= proposal.refusal;
      const cycles = this.length * trialCycles(proposal, spareShare);
      const outcomes = await this.run(trialsFor(proposal, cycles, (card.scenario.seed + round) >>> 0), round);
      if (this.options.signal?.aborted) return undefined;
      if (this.review(proposal, outcomes)) return { proposal, outcomes };
    }
    throw new Blocked(
      'link.rate',
      `the queues still grow after ${MOST_ROUNDS} rounds of trials, so the link has too little to spare. Raise link.rate or link.userClock`,
    );
  }

  /** Learns from a round, and plans the next. Returns whether the proposal is proven, so that none is needed. */
  private review(proposal: Proposal, outcomes: readonly Outcome[]): boolean {
    const { card, lessons, length } = this;
    const fullest = fullestSendQueue(outcomes);
    const isGrowing = fullest !== undefined && length > 1 && fullest.queuePeak > GROWTH * this.lastSendPeak;
    this.lastSendPeak = fullest?.queuePeak ?? Infinity;
    try {
      this.lessons = learn(lessons, proposal, outcomes, { fixesSendQueue: fixesSendQueue(card), isGrowing });
    } catch (error) {
      if (!(error instanceof Blocked && mayRelieve(proposal, error))) throw error;
      this.refusal ??= error;
      return this.economise(proposal, {});
    }
    if (this.isTooSlow(proposal, outcomes)) return this.economise(proposal, { isTooSlow: true });

    const next = propose(card, this.spareShare, this.lessons);
    const hasSameQueues = isDeepStrictEqual(next.sinkQueues, proposal.sinkQueues);
    if (isGrowing && hasSameQueues && length >= LONGEST_PROOF)
      this.lessons = withMoreEffort(
        lessons,
        proposal,
        fullest.outcome,
        `the send queue of channel ${fullest.channel} grows without end`,
      );
    if (this.lessons.effort > lessons.effort) this.length = 1;
    else if (isGrowing) this.length = Math.min(LONGEST_PROOF, 2 * length);
    else if (length > 1) return isDeepStrictEqual(next, proposal);
    else if (hasSameQueues) this.length = PROOF_LENGTH;
    return false;
  }

  /** Whether it misses a limit on latency that smaller queues might meet. Only the best attempt is reported. */
  private isTooSlow(proposal: Proposal, outcomes: readonly Outcome[]): boolean {
    const { maxLatency, maxP99 } = this.limits;
    const missed = missedLimit({ maxLatency, maxP99 }, proposal, outcomes);
    if (!missed) return false;
    const latencyNs = worstLatencyNs(proposal, outcomes);
    if (latencyNs < this.leastLatencyNs) [this.leastLatencyNs, this.refusal] = [latencyNs, missed];
    if (!proposal.nextEconomy) throw missed;
    return true;
  }

  /** Starts again with the next economy. */
  private economise({ economy }: Proposal, lessons: Partial<Lessons>): false {
    this.lessons = { ...this.lessons, floors: [], sendQueueBytes: 0, economy: economy + 1, ...lessons };
    this.length = 1;
    return false;
  }

  private async run(trials: readonly Trial[], round: number): Promise<Outcome[]> {
    const { executor, options } = this;
    const outcomes: Outcome[] = [];
    const before = this.trialsDone;
    await inParallel(
      trials.entries(),
      { slots: executor.slots, signal: options.signal },
      async ([index, trial], signal) => {
        outcomes[index] = {
          ...trial,
          tally: await executor.execute(createJob(trial.scenario, 0), { signal }),
        };
        const trialsDone = ++this.trialsDone;
        options.onProgress?.({ fraction: (trialsDone - before) / trials.length, round, trialsDone });
      },
    );
    return outcomes;
  }
}

async function designCard(
  input: ScenarioOptions,
  { options, warnings, addReport }: Call<DesignOptions, DesignResult>,
): Promise<DesignResult> {
  requireSeparateFiles({}, { '--out': options.out, '--coe': options.coe });
  addReport(options.out, (result) => scenarioText(result, options.out));
  addReport(options.coe, calendarText);
  const startedAt = performance.now();
  const scenario = parseScenario(input);
  const card = readCard(scenario);
  const loads = loadsOf(card);
  for (const warning of scenarioWarnings(scenario)) warnings.add('setting', warning);
  if (resolvePair(scenario).config.faults.length > 0)
    warnings.add(
      'setting',
      "the trials leave out the scenario's faults, so soak the result to test it under them",
    );
  const executor = await localExecutor(threadCount(options.workers, MOST_THREADS));
  const designer = new Designer(card, scenario.expect, loads.spareShare, executor, options);
  const resultWith = (parts: Partial<DesignResult>): DesignResult => ({
    version: 1,
    verdict: 'fail',
    interrupted: false,
    warnings: warnings.all,
    obstacle: null,
    scenario: null,
    settings: [],
    lmax: [],
    loads: loads.sums,
    lowestRateMbps: loads.lowestRateMbps,
    lowestUserClockMHz: loads.lowestUserClockMHz,
    worstLatencyNs: null,
    trials: designer.trialsDone,
    wallSeconds: (performance.now() - startedAt) / 1000,
    ...parts,
  });
  try {
    checkLoads(card, loads);
    const found = await designer.search();
    if (!found) return resultWith({ interrupted: true });
    const { proposal, outcomes } = found;
    const missed = missedLimit(scenario.expect, proposal, outcomes);
    if (missed) throw missed;
    return resultWith({
      verdict: 'pass',
      scenario: scenarioOf(scenario, proposal),
      ...answerOf(card, proposal, outcomes),
    });
  } catch (error) {
    if (error instanceof Blocked) return resultWith({ obstacle: error.obstacle });
    throw error;
  } finally {
    await executor.close();
  }
}

/**
 * Finds the queues, watermarks, start thresholds, MaxBurst values, FIFO thresholds and calendar with which each port of a
 * scenario holds its line rate. Bad input rejects with an InputError; a card that cannot work gives a failed verdict.
 */
export function design(input: ScenarioOptions, options: DesignOptions = {}): Promise<DesignResult> {
  return call<DesignResult, DesignOptions>(options, OPTIONS, (context) => designCard(input, context));
}
