// The result of a sweep, as `--json` prints it. docs/results.md describes each field.
import type { Scenario } from '../scenario/schema/schema.js';
import type { Settings } from '../scenario/settings.js';
import type { RunResult } from './result.js';

export interface Trial {
  value: unknown;
  verdict: RunResult['verdict'];
  reason: string | null;
  deliveredGbps: number;
  p99Ns: number | null;
}

export interface SearchResult {
  /** Which values pass: those `upTo` the limit, those `from` it on, `all` or `none`. */
  outcome: 'upTo' | 'from' | 'all' | 'none';
  /** The limit, which passes. Without one it is the last value if all pass, and the first if none does. */
  value: unknown;
  /** In the order in which they ran. */
  trials: Trial[];
}

/** What the link does when it is offered the whole bus rate. */
export interface Overload {
  deliveredGbps: number;
  /** The share of arrivals that were held back or harmed. */
  undelivered: number;
}

type Figures =
  | 'verdict'
  | 'warnings'
  | 'blindShare'
  | 'digest'
  | 'totals'
  | 'rates'
  | 'latency'
  | 'fairness'
  | 'budget'
  | 'bottleneck'
  | 'errors';

/** After a search, the figures are those at `search.value`. */
export interface SweepPoint extends Pick<RunResult, Figures> {
  settings: Settings;
  /** The first failure. */
  reason: string | null;
  /** What arithmetic allows, over all pairs. Null when pairs or streams differ. */
  ceilingGbps: number | null;
  /** Of the fullest receive queue. */
  queuePeakBytes: number;
  /** With ports: the lowest of any port that carried traffic, and the most that any sink port lost. */
  utilisation?: number;
  lostLineTime?: number;
  search?: SearchResult;
  overload?: Overload;
}

/** A point that was not run, since its settings do not suit each other. */
export interface SkippedPoint {
  /** Its place in the grid, from 0. */
  index: number;
  settings: Settings;
  reason: string;
}

export interface SweepResult {
  version: 1;
  kind: 'grid' | 'search' | 'rfc2544';
  verdict: RunResult['verdict'];
  /** The sweep was stopped early, and `points` holds those that were finished. */
  interrupted: boolean;
  axes: { name: string; key: string; values: unknown[] }[];
  /** The name of the setting that was searched at each point. */
  searched: string | null;
  /** The axes and the search as they were written. */
  request: Record<'vary' | 'search', Readonly<Record<string, string | readonly unknown[]>>>;
  pointsPlanned: number;
  points: SweepPoint[];
  skipped: SkippedPoint[];
  /** The whole result of one point: the first that failed, or else the one with the highest p99 latency. */
  detail: { settings: Settings; result: RunResult } | null;
  speed: { wallSeconds: number; wordsPerSecond: number; workers: number; runs: number };
  /** Each point is this, with its `settings` on top. */
  scenario: Scenario;
}

export interface SweepProgress {
  /** Of the whole sweep, from 0 to 1. */
  fraction: number;
  points: number;
  pointsDone: number;
  pointsFailed: number;
}

export const isSkipped = (point: SweepPoint | SkippedPoint): point is SkippedPoint => !('verdict' in point);

export const hasPorts = ({ utilisation }: SweepPoint): boolean => utilisation !== undefined;

/** The points that ran and those that were skipped, in the order of the grid. A stored result may have no such list. */
export function allPoints({ points, skipped = [] }: SweepResult): (SweepPoint | SkippedPoint)[] {
  const all: (SweepPoint | SkippedPoint)[] = [...points];
  for (const point of skipped) all.splice(point.index, 0, point);
  return all;
}

/** A value as it would be typed. */
export function formatValue(value: unknown): string {
  if (typeof value === 'number' && value > 0 && value < 1e-3) return value.toExponential();
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

/** `size=64, width=128`. */
export function describeSettings(settings: Settings): string {
  return Object.entries(settings)
    .map(([name, value]) => `${name}=${formatValue(value)}`)
    .join(', ');
}

export function describeLimit({ outcome, value }: SearchResult): string {
  if (outcome === 'all' || outcome === 'none') return outcome;
  return `${outcome === 'from' ? 'from' : 'up to'} ${formatValue(value)}`;
}
