// What a soak reports beyond the result of a run. docs/results.md describes each field.
import type { RunResult } from './result.js';

/** How to see a failure again. */
export interface Replay {
  pair: number;
  epoch: number;
  cycle: number;
  command: string;
  /** The scenario file that the command runs. */
  scenario: string;
  /** A wire trace around `cycle`; null if the soak was interrupted before it was made, or could not write it. */
  trace: string | null;
  traceFirstCycle: number;
}

export interface SoakResult extends RunResult {
  /** Epochs are counted over all pairs. `epochs` is null when the wall clock ends the soak. */
  soak: {
    epochs: number | null;
    epochsDone: number;
    epochsResumed: number;
    /** The emulated time of an epoch, as it was given. */
    epoch: string;
    replay: Replay | null;
  };
}

export interface SoakProgress {
  /** Of the whole soak, from 0 to 1. */
  fraction: number;
  epochsDone: number;
  /** Null until there is a rate to go by. */
  secondsLeft: number | null;
  /** Since this start, over finished epochs. */
  wordsPerSecond: number;
  packetsSent: number;
  /** Flagged, corrupt or lost. */
  packetsHarmed: number;
  /** Epochs that failed. */
  failures: number;
}
