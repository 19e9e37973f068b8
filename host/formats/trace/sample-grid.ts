// Samples a waveform that has no clock. A VCD lists only changes, so time alone tells how often a word was repeated.

import { InputError } from '../../errors.js';
import type { Sampler, Tap } from './sampler.js';
import { WORD_MASK } from './types.js';

export const MAX_UNCLOCKED_SAMPLES = 2 ** 24;
const MEASURED_INSTANTS = 4096;
/** How far a change may lie from the grid, in periods, since times are rounded to whole steps. */
const JITTER = 0.1;
/** And how much further for each period since the change before, since the measured period is not exact. */
const DRIFT = 0.001;

interface Instant {
  time: number;
  until: number;
  changes: [taps: Tap[], digits: string][];
  /** A sample is known to begin here. */
  isOnGrid: boolean;
}

export interface GridOptions {
  /** Time steps in a sample. By default, the shortest time for which the bus holds a value. */
  period?: number;
  /** Every time in the file is that of a sample, even where the bus does not change. */
  isSampled: boolean;
  onMeasured(period: number): void;
}

export class SampleGrid {
  private period: number | undefined;
  private readonly values = new Map<Tap[], string>();
  private changes: Instant['changes'] = [];
  private hasBusChanged = false;
  /** Held back until the period is known. */
  private readonly waiting: Instant[] = [];
  private anchors = 0;
  private anchoredAt = 0;
  private sinceAnchor = 0;
  private total = 0;

  constructor(
    private readonly name: string,
    private readonly sampler: Sampler,
    private readonly options: GridOptions,
  ) {
    this.period = options.period;
  }

  set(taps: Tap[], digits: string): void {
    if (this.values.get(taps) === digits) return;
    this.values.set(taps, digits);
    this.changes.push([taps, digits]);
    this.hasBusChanged ||= taps.some(({ line }) => line & WORD_MASK);
  }

  /** Ends the instant at `time`, whose values last `until` the next. If that is `time` too, they make one sample. */
  settle(time: number, until: number): void {
    const isOnGrid = this.hasBusChanged || this.options.isSampled;
    if (this.period !== undefined) this.play({ time, until, changes: this.changes, isOnGrid }, this.period);
    else {
      const previous = this.waiting.at(-1);
      if (previous && !isOnGrid && this.changes.length === 0) previous.until = until;
      else this.waiting.push({ time, until, changes: this.changes, isOnGrid });
      if (this.waiting.length === MEASURED_INSTANTS) this.flush();
    }
    this.changes = [];
    this.hasBusChanged = false;
  }

  /** Measures the period, if that is still to do, and samples what was waiting for it. */
  flush(): void {
    if (this.period !== undefined) return;
    // The first value is left out, since it lasts from whenever the recording began.
    const times = this.waiting.flatMap(({ time, isOnGrid }) => (isOnGrid ? [time] : [])).slice(1);
    const holds = times.slice(1).map((time, i) => time - (times[i] as number));
    if (holds.length === 0 && !this.options.isSampled) throw this.error('its bus hardly changes');
    const shortest = Math.min(...holds);
    const single = holds.filter((hold) => hold <= shortest * (1 + JITTER));
    const period = single.reduce((sum, hold) => sum + hold, 0) / single.length || 1;
    this.period = period;
    this.options.onMeasured(period);
    for (const instant of this.waiting.splice(0)) this.play(instant, period);
  }

  private play({ time, until, changes, isOnGrid }: Instant, period: number): void {
    if (isOnGrid) {
      const periods = (time - this.anchoredAt) / period;
      const isEven = periods > 0.5 && Math.abs(periods - Math.round(periods)) <= JITTER + DRIFT * periods;
      if (++this.anchors > 2 && !isEven) throw this.error(`the change at time ${time} is out of step`);
      this.anchoredAt = time;
      this.sinceAnchor = 0;
    }
    for (const [taps, digits] of changes) this.sampler.set(taps, digits);
    const due = this.anchors === 0 ? 0 : Math.max(1, Math.round((until - this.anchoredAt) / period));
    const count = due - this.sinceAnchor;
    this.total += count;
    if (this.total > MAX_UNCLOCKED_SAMPLES) throw this.error(`lasts over ${MAX_UNCLOCKED_SAMPLES} samples`);
    this.sampler.settle(this.anchoredAt + this.sinceAnchor * period, count, period);
    this.sinceAnchor = due;
  }

  private error(problem: string): InputError {
    const remedy = 'record the clock (TDClk or RDClk), or name it with --clock';
    return new InputError(`${this.name}: the waveform has no clock signal, and ${problem}; ${remedy}`);
  }
}
