// The result of a design, as `--json` prints it. docs/results.md describes each field.
import type { Warning } from '../results/warnings.js';
import type { ScenarioInput } from '../scenario/schema/schema.js';

/** One line of a sum. */
export interface Term {
  label: string;
  value: number;
}

/** Terms that add up to `total`. */
export interface Sum {
  title: string;
  unit: 'bytes' | 'credits' | '%';
  terms: Term[];
  total: number;
}

/** Why no settings can work. */
export interface Obstacle {
  /** The scenario's key that is in the way. */
  key: string;
  message: string;
  sums: Sum[];
}

export interface DesignedSetting {
  /** As the user guide or the standard calls it. */
  name: string;
  key: string;
  /** Of the ports that it is for; null for a setting of the whole link. */
  channels: string | null;
  value: number | string | number[];
  /** The scenario gave it, or a setting that it follows from. */
  isFixed: boolean;
  margin: string;
}

export interface DesignProgress {
  /** Of this round, from 0 to 1. A design takes two rounds, or a few more. */
  fraction: number;
  round: number;
  trialsDone: number;
}

export interface DesignResult {
  version: 1;
  verdict: 'pass' | 'fail';
  interrupted: boolean;
  warnings: Warning[];
  /** Null unless no settings can work. */
  obstacle: Obstacle | null;
  /** The scenario with the settings that were found; null if none were. */
  scenario: ScenarioInput | null;
  settings: DesignedSetting[];
  /** For each entry of `sink.ports`: the computed Lmax, and the most that the trials showed. */
  lmax: (Sum & { channels: string; measuredBytes: number })[];
  /** What the ports need of the bus and of each user clock, at their worst packet sizes. */
  loads: Sum[];
  /** The lowest that carry those loads with 1% to spare. They need a design of their own. */
  lowestRateMbps: number;
  lowestUserClockMHz: number;
  /** In the trials without stalls. */
  worstLatencyNs: number | null;
  trials: number;
  wallSeconds: number;
}
