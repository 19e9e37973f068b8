// What a sweep will run: its grid, and what is searched at each point.
import { InputError } from '../errors.js';
import type { SweepResult } from '../results/sweep-result.js';
import type { Settings } from '../scenario/settings.js';
import { formatCount } from '../text/format.js';
import { type Axis, type AxisValues, parseAxis } from './axis.js';
import { FRAME_SIZES, FULL_LOAD, LOAD_STEPS } from './rfc2544.js';
import { mostTrials } from './search.js';

export const MAX_POINTS = 10_000;
/** Forty halvings. */
const MAX_SEARCH_VALUES = 1e12;

export interface PlanOptions {
  /** The axes of the grid, by the name of a flag or key. The last changes fastest. */
  vary?: Readonly<Record<string, AxisValues>>;
  /** One setting, to search at each point for the limit at which the run still passes. */
  search?: Readonly<Record<string, AxisValues>>;
  /** Searches the load for each standard frame size, or for each size in `vary`. */
  rfc2544?: boolean;
}

const axesOf = (given: PlanOptions['vary'] = {}): Axis[] =>
  Object.entries(given).map(([name, values]) => parseAxis(name, values));

function checkDistinct(axes: readonly Axis[]): void {
  const twice = axes.find(({ key }, at) => axes.findIndex((other) => other.key === key) < at);
  if (twice) throw new InputError(`${twice.key} is swept twice; give all its values in one list`);
}

export class SweepPlan {
  readonly kind: SweepResult['kind'];
  readonly axes: readonly Axis[];
  readonly search: Axis | undefined;
  readonly points: number;

  constructor({ vary, search, rfc2544 }: PlanOptions) {
    const [axes, searches] = [axesOf(vary), axesOf(search)];
    checkDistinct([...axes, ...searches]);
    if (searches.length > 1) throw new InputError('only one setting can be searched; vary the others');
    this.search = searches[0];
    if (this.search && !(this.search.count >= 2 && this.search.count <= MAX_SEARCH_VALUES)) {
      throw new InputError(`${this.search.name}: a search needs from 2 to 1e12 values, as in 1..100`);
    }
    if (rfc2544) {
      if (this.search || axes.some(({ key }) => key === 'traffic.load')) {
        throw new InputError('the RFC 2544 suite searches the load itself; vary only other settings');
      }
      if (!axes.some(({ key }) => key === 'traffic.size')) axes.push(parseAxis('size', FRAME_SIZES));
    }
    if (axes.length === 0 && !this.search) {
      throw new InputError(
        'nothing to sweep; give --vary (as in --vary size=64,1500), --search or --rfc2544',
      );
    }
    this.kind = rfc2544 ? 'rfc2544' : this.search ? 'search' : 'grid';
    this.axes = axes;
    this.points = axes.reduce((product, { count }) => product * count, 1);
    if (this.points > MAX_POINTS) {
      const sides = axes.map(({ name, count }) => `${formatCount(count)} of ${name}`).join(' by ');
      throw new InputError(
        `the grid has ${formatCount(this.points)} points (${sides}); allowed: up to ${formatCount(MAX_POINTS)}. Take larger steps, or use --search`,
      );
    }
  }

  /** The name of the setting that is searched. */
  get searched(): string | null {
    return this.kind === 'rfc2544' ? 'load' : (this.search?.name ?? null);
  }

  /** At most. */
  get runsAPoint(): number {
    if (this.kind === 'rfc2544') return 1 + mostTrials(LOAD_STEPS);
    return this.search ? mostTrials(this.search.count) : 1;
  }

  settingsAt(point: number): Settings {
    let stride = this.points;
    return Object.fromEntries(
      this.axes.map(({ name, count, at }) => {
        stride /= count;
        return [name, at(Math.floor(point / stride) % count)];
      }),
    );
  }

  /** The runs of a point that are known beforehand: itself, or the two ends of its search. */
  firstRunsAt(point: number): Settings[] {
    const { search, kind } = this;
    const settings = this.settingsAt(point);
    if (search) return [0, search.count - 1].map((end) => ({ ...settings, [search.name]: search.at(end) }));
    return [kind === 'rfc2544' ? { ...settings, load: FULL_LOAD } : settings];
  }
}
