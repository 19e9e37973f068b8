// The protocol rule checker's settings and reports. docs/rules.md states each rule.

/** Limits are in bus cycles unless their name says otherwise. */
export enum RuleSetting {
  BurstWords,
  /** 0 if there is no periodic training. */
  TrainingInterval,
  TrainingRepeats,
  /** The Sink may leave frame by design, which explains training of any length. */
  MayResync,
  MaxBurst1,
  MaxBurst2,
  /** Credits that may wait in an unfinished burst for any time. */
  HeldCredits,
  /** From a status on the bus to the last data that was committed before it took effect. */
  CreditAllowance,
  /** From the loss of status frame to the last burst that may begin. */
  FrameAllowance,
  Count,
}

/** The ways to break a rule. */
export enum Breach {
  TrainingWithoutIdle,
  TooFewTrainingControls,
  TooManyTrainingControls,
  TooFewTrainingData,
  TooManyTrainingData,
  WrongTrainingData,
  LateTraining,
  TrainingRepeats,
  Pad,
  LongBurst,
  UnlistedChannel,
  FrameLength,
  OutOfFrame,
  NoCredit,
}

export enum BreachField {
  Breach,
  Cycle,
  /** -1 if it concerns none. */
  Channel,
  /** The count or the word that was wrong. */
  Seen,
  Count,
}

/** What coverage counts. */
export enum Situation {
  EopEven,
  EopOdd,
  EopAbort,
  EopWithSop,
  LeastSopSpacing,
  FullBurst,
  ContinuedPacket,
  InterleavedPackets,
  Training,
  TrainingInPacket,
  BurstAfterTraining,
  // Two for each status, in the order of `Status`.
  StarvingToHungry,
  StarvingToSatisfied,
  HungryToStarving,
  HungryToSatisfied,
  SatisfiedToStarving,
  SatisfiedToHungry,
  CreditUsedUp,
  StatusFrameLost,
  Count,
}

export enum RuleReading {
  /** The least credit allowance under which no data would have broken the rule. */
  WorstLatency,
  CreditsJudged,
  FramesJudged,
  SequencesJudged,
  /** The cycles in which the first burst and the latest began. Until there is one, Infinity and 0. */
  FirstBurstAt,
  LastBurstAt,
  /** Packets that have begun and not ended. */
  OpenPackets,
  Count,
}
