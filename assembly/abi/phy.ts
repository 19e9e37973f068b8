// The lanes and their alignment. docs/alignment.md describes the model.

/** RDat[15:0], then RCtl. */
export const LANES = 17;
export const TAPS = 32;
export const TAP_PS = 78;
export const MAX_SKEW_PS = 4000;
export const MAX_DRIFT_PS = 2000;
export const MAX_TAP_OFFSET = 15;
/** Whole words by which the deskew can hold a lane back. */
export const MAX_SLIP = 4;
/** Bus cycles in a period of RDClkDiv, which clocks the alignment logic. */
export const DIVIDED_CLOCK_CYCLES = 4;
/** Periods of RDClkDiv for which a new tap settles before it is tested. */
export const SETTLING_CLOCKS = 7;

export enum PhySetting {
  Dynamic,
  Seed,
  BitPs,
  JitterPs,
  DriftCycles,
  ClockPs,
  TestInterval,
  TapOffset,
  WaitForTraining,
  AutoRetry,
  Continuous,
  ClockAdjust,
  InitialClockTap,
  /** A skew and a drift for each lane. */
  LanePairs,
}

export enum AlignPhase {
  Idle,
  Waiting,
  ClockScan,
  EyeScan,
  Deskew,
  Verify,
  /** The diagnostic scan of a bus that is aligned already. */
  Survey,
}

export enum AlignFailure {
  None,
  NoTraining,
  NoCommonEye,
  NoEye,
  TooMuchSkew,
}

export enum PhyReading {
  Phase,
  Complete,
  Failed,
  Attempts,
  /** Of the last attempt that ended. */
  Failure,
  FailedLanes,
  ClockTap,
  /** Taps that the latest scan of the lanes has finished. */
  ScannedTaps,
  // Of one lane.
  Tap,
  Slip,
  /** A bit for each tap. */
  GoodTaps,
  MarginPs,
  OutsideAt,
}
