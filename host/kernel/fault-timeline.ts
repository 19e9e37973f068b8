import type { FaultConfig, ScheduledFault } from './config.js';
import { deriveSeed, unitAt } from './random.js';

/** Keeps the draws of fault times apart from those of the traffic. */
const TIMELINE_GENERATOR = 0xfa17;

/** For each scheduled fault, when it is next due and how often it has come. */
export type TimelineState = readonly { dueAt: number; count: number }[];

/** Turns scheduled faults into injections, in order of time and then of the list. */
export class FaultTimeline {
  nextAt = Number.POSITIVE_INFINITY;
  readonly #schedule: readonly ScheduledFault[];
  readonly #seed: number;
  #state: { dueAt: number; count: number }[] = [];

  constructor(schedule: readonly ScheduledFault[], seed: number) {
    this.#schedule = schedule;
    this.#seed = seed;
    // A random fault's first time is drawn too, so that pairs do not all fail together.
    this.state = schedule.map(({ at, every }, index) => ({
      dueAt: every?.random ? at + this.#gap(index, 0) : at,
      count: 0,
    }));
  }

  get state(): TimelineState {
    return this.#state.map((entry) => ({ ...entry }));
  }

  set state(state: TimelineState) {
    this.#state = state.map((entry) => ({ ...entry }));
    this.#plan();
  }

  copy(): FaultTimeline {
    const copy = new FaultTimeline(this.#schedule, this.#seed);
    copy.state = this.#state;
    return copy;
  }

  stop(): void {
    this.state = [];
  }

  /** The faults due by `now`. */
  take(now: number): FaultConfig[] {
    const due: FaultConfig[] = [];
    for (const [index, entry] of this.#state.entries()) {
      const fault = this.#schedule[index]?.fault;
      if (!fault || entry.dueAt > now) continue;
      const repeated = fault.kind === 'noise' && entry.count > 0;
      due.push(repeated ? { ...fault, seed: deriveSeed(fault.seed, entry.count) } : fault);
      entry.dueAt = now + this.#gap(index, ++entry.count);
    }
    this.#plan();
    return due;
  }

  #gap(index: number, count: number): number {
    const every = this.#schedule[index]?.every;
    if (!every) return Number.POSITIVE_INFINITY;
    const unit = unitAt(deriveSeed(this.#seed, TIMELINE_GENERATOR, every.sequence ?? index), count + 1);
    return Math.max(1, Math.round(every.random ? -Math.log(unit) * every.cycles : every.cycles));
  }

  #plan(): void {
    this.nextAt = this.#state.reduce(
      (soonest, { dueAt }) => Math.min(soonest, dueAt),
      Number.POSITIVE_INFINITY,
    );
  }
}
