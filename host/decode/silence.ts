// Rules that a bus breaks by what it never shows. The other checks wait for a control word or a frame to begin with.
import { CTL_BIT, TRAINING_HALF } from '../../assembly/abi/control-word.js';
import { Status } from '../../assembly/abi/reports.js';
import { Breach } from '../../assembly/abi/rules.js';
import type { StatusSample } from '../formats/trace/index.js';
import type { DecodeEvent, StatusEvent } from './events.js';
import { ruleEvent } from './findings.js';
import type { RuleLimits, RuleReadings } from './rule-checker.js';
import { FRAME_OVERHEAD, MAX_STATUSES } from './status-check.js';

/** Without a scenario, no burst and no reaction to a loss of frame is taken to last longer. */
const PATIENT_CYCLES = 4096;
/** At the usual rate, 128 periods of the status clock. */
export const STOPPED_CLOCK_CYCLES = 1024;
const MISSED_FRAMES = 8;

/** The data words before a recording's first control word. */
export class LeadingData {
  #isOver = false;
  #firstCycle = 0;
  #words = 0;
  #changes = 0;
  #last = 0;

  constructor(private readonly limits: RuleLimits | undefined) {}

  take(words: Uint32Array): DecodeEvent[] {
    if (this.#isOver) return [];
    for (const word of words) {
      this.#isOver = (word & CTL_BIT) !== 0;
      // A design in reset may hold its lines for any time, so only words that change are surely a burst.
      if (this.#isOver) return this.#judge(this.#changes);
      this.#words++;
      this.#changes += Number(word !== this.#last);
      this.#last = word;
    }
    return [];
  }

  /** A gap may hide control words. */
  cut(): void {
    this.#firstCycle += this.#words;
    this.#words = this.#changes = 0;
  }

  finish(): DecodeEvent[] {
    return this.#isOver ? [] : this.#judge(this.#words);
  }

  #judge(words: number): DecodeEvent[] {
    const { limits } = this;
    const cycle = this.#firstCycle + this.#words - 1;
    if (!limits) return words > PATIENT_CYCLES ? [{ type: 'violation', kind: 'noControl', cycle }] : [];
    const breaches = [
      [Breach.LongBurst, Math.max(limits.burstWords, TRAINING_HALF)],
      [Breach.LateTraining, (limits.trainingInterval || Infinity) + TRAINING_HALF],
    ] as const;
    return breaches
      .filter(([, most]) => words > most)
      .map(([breach]) => ruleEvent({ breach, cycle, channel: undefined, seen: words }, limits));
  }
}

/** A status bus that stops, or shows no frames. It may do either until the first burst, as it does in reset. */
export class StatusSilence {
  #symbolAt = 0;
  /** Symbols since the last `11`. */
  #unframed = 0;
  /** Since when all symbols have been `11`. */
  #framingFrom: number | undefined;
  readonly #reported = new Set<StatusEvent['kind']>();

  constructor(private readonly limits: RuleLimits | undefined) {}

  /** `statuses` is the length of a frame, if that is known. Each kind is reported once. */
  take(
    samples: readonly StatusSample[],
    end: number,
    readings: RuleReadings,
    statuses = MAX_STATUSES,
  ): StatusEvent[] {
    const found: StatusEvent[] = [];
    const report = (kind: StatusEvent['kind'], cycle: number): void => {
      if (!this.#reported.has(kind)) found.push({ type: 'status', kind, cycle });
      this.#reported.add(kind);
    };
    const watchClock = (cycle: number): void => {
      const dueAt = Math.max(this.#symbolAt, readings.firstBurstAt) + STOPPED_CLOCK_CYCLES;
      if (cycle > dueAt) report('noStatus', dueAt);
    };
    for (const { symbol, cycle } of samples) {
      const isFraming = symbol === Status.Framing;
      watchClock(cycle);
      this.#symbolAt = cycle;
      this.#framingFrom = isFraming ? (this.#framingFrom ?? cycle) : undefined;
      this.#unframed = isFraming || cycle < readings.firstBurstAt ? 0 : this.#unframed + 1;
      if (this.#unframed > MISSED_FRAMES * (statuses + FRAME_OVERHEAD)) report('noFrame', cycle);
    }
    watchClock(end);
    // With a scenario, `outOfFrame` is the stricter rule.
    if (!this.limits && readings.lastBurstAt > (this.#framingFrom ?? Infinity) + PATIENT_CYCLES)
      report('noFrame', readings.lastBurstAt);
    return found;
  }
}
