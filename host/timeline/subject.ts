// Which job of a result the timeline is of, and which cycles of it.
import { faultsOfControl } from '../jobs/blame.js';
import { createJob, type Job } from '../jobs/job.js';
import type { LinkConfig } from '../kernel/config.js';
import type { Failure, RunResult } from '../results/result.js';
import type { SoakResult } from '../results/soak-result.js';
import { parseScenario } from '../scenario/parse.js';
import { resolvePair } from '../scenario/resolve/resolve.js';
import { Plan } from '../soak/plan.js';
import { formatCount, formatNs } from '../text/format.js';
import type { Sampler, Samples, Window } from './sampler.js';
import type { TimelineOutcome } from './timeline.js';

/** A cause comes before its effect, so most of the window does too. */
const CYCLES_BEFORE = 16384;
const CYCLES_AFTER = 4096;
/** Traffic is taken to be steady in the middle of a run, or this far into a long one. */
const SETTLING_CYCLES = 2 ** 24;

const FAILURE_LABELS: Readonly<Partial<Record<Failure['kind'], string>>> = {
  harm: 'first harmed packet',
  overrun: 'over-run',
  underrun: 'under-run',
  lane: 'lane outside its eye',
  noSync: 'gave up',
  noProgress: 'gave up',
};

/** The result of a capture lists no streams. */
export const isOfCapture = ({ streams }: RunResult): boolean => streams.length === 0;

function jobOf(
  result: RunResult | SoakResult,
  { pair = 0, epoch = 0, isUnbroken }: Partial<Failure> = {},
): Job {
  const scenario = parseScenario(result.scenario);
  if (!('soak' in result)) return createJob(scenario, pair);
  const plan = new Plan(scenario, result.soak.epochs === null, result.soak.epoch);
  return isUnbroken ? plan.unbrokenJob(pair) : plan.job(pair, epoch);
}

function steadyCycle(result: RunResult | SoakResult, rate: number): number {
  const { cycles, seconds, pairs } = result.totals;
  const jobs = 'soak' in result ? result.soak.epochsDone : pairs;
  const active = (seconds * rate * pairs) / jobs;
  const linkUp = Math.max(0, cycles / jobs - active);
  return Math.round(linkUp + Math.min(active / 2, SETTLING_CYCLES));
}

export class Subject {
  readonly job: Job;
  /** With the faults of the control run, if the failure shows only there. */
  readonly config: LinkConfig;
  readonly failure: Failure | undefined;
  private readonly rate: number;
  private cycle: number;
  private label: string | undefined;
  private hasMoved = false;

  constructor(private readonly result: RunResult | SoakResult) {
    this.failure = result.failures.find(({ cycle }) => cycle !== undefined);
    const { failure } = this;
    this.job = jobOf(result, failure);
    const { config, rate } = resolvePair(
      this.job.scenario,
      this.job.pair,
      this.job.epoch,
      isOfCapture(result),
    );
    const faults = failure?.controlRun ? faultsOfControl(config, failure.controlRun) : config.faults;
    this.config = { ...config, faults, streams: isOfCapture(result) ? [] : config.streams };
    this.rate = rate;
    this.cycle = failure?.cycle ?? steadyCycle(result, rate);
    this.label = failure && (FAILURE_LABELS[failure.kind] ?? failure.kind);
  }

  get window(): Window {
    const before = this.failure ? CYCLES_BEFORE : (CYCLES_BEFORE + CYCLES_AFTER) / 2;
    const from = Math.max(0, this.cycle - before);
    return { from, to: this.failure ? this.cycle + CYCLES_AFTER : from + CYCLES_BEFORE + CYCLES_AFTER };
  }

  /** A link that is stuck, or seldom used, has an empty bus there. Then the window moves to the last payload, once. */
  movesAfter({ hasPayload, payloadEndAt }: Sampler): boolean {
    const mayMove = !this.hasMoved && (!this.failure || this.failure.kind === 'noProgress');
    if (!mayMove || hasPayload || payloadEndAt <= 0) return false;
    this.hasMoved = true;
    this.cycle = payloadEndAt;
    this.label &&= 'last payload';
    return true;
  }

  outcomeOf(sampler: Sampler): TimelineOutcome {
    const samples = sampler.finish(this.failure?.channel);
    if (!samples) return { missing: 'The run ended before the cycles that the timeline would show.' };
    const moment = this.label ? { at: this.cycle - samples.firstCycle, label: this.label } : null;
    return { ...samples, rate: this.rate, moment, caption: this.caption(samples) };
  }

  private caption({ firstCycle, cycles, channels, focus }: Samples): string {
    const { job, failure, config } = this;
    const where = `pair ${job.pair}${'soak' in this.result ? `, epoch ${job.epoch}` : ''}`;
    const around = this.hasMoved ? 'the last payload before the link stuck' : 'the first failure';
    const faults =
      failure?.controlRun === 'faultless' ? 'without its faults' : 'with only faults that hold traffic up';
    return [
      `${formatNs((cycles * 1e9) / this.rate)} of ${where} from cycle ${formatCount(firstCycle)}, ${failure ? `around ${around}` : 'well into its traffic'}.`,
      failure?.controlRun && `This is the same run ${faults}, where the failure shows.`,
      failure &&
        failure.channel === undefined &&
        channels.length > 1 &&
        `Channel ${focus} has the fullest receive queue.`,
      config.topology === 'loopback' && 'The bus and the FIFOs are those of the first hop.',
      channels.length < config.channels &&
        `Rows are given to the ${channels.length} channels with the fullest queues.`,
    ]
      .filter(Boolean)
      .join(' ');
  }
}
