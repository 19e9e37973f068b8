// Slots of the arrays of doubles in which the host passes settings. Lists come last and run on.

export enum CoreSetting {
  Width,
  ClockCycles,
  ClockEdges,
  AfThresAssert,
  AfThresNegate,
  StatusCycles,
  InvertMask,
  // Source only.
  BurstLen,
  BurstMode,
  DataMaxT,
  AlphaData,
  NumDip2Errors,
  NumDip2Matches,
  Transparent,
  // Sink only.
  PartialBurst,
  FifoAFMode,
  NumDip4Errors,
  NumTrainSequences,
  RsClkPhase,

  CalendarM,
  CalendarLength,
  Calendar,
}

export enum LinkSetting {
  Seed,
  Channels,
  Loopback,
  MaxBurst1,
  MaxBurst2,
  SendQueueBytes,
  QueueCapacity,
  LowWatermark,
  HighWatermark,
  PollCycles,
  LargestGenerated,
  KeepPackets,
  LogEvents,
  TraceWords,
  /** A weight and a drain rate for each channel. */
  ChannelPairs,
}

export enum StreamSetting {
  Arrivals,
  PerPacket,
  PerByte,
  On,
  Off,
  MeanGap,
  ChannelCount,
  ClassCount,
  /** The channels, then a minimum, a maximum and a weight for each size class. */
  Lists,
}

export enum Arrivals {
  Saturated,
  Paced,
  Poisson,
}

export enum FaultSetting {
  Kind,
  OnStatusBus,
  Cycles,
  Mask,
  Value,
  Probability,
  Seed,
  Channel,
  Unrecorded,
  Words,
}

export enum FaultKind {
  Flip,
  Force,
  Noise,
  Words,
  Abort,
  Dip4,
  Dip2,
  Stall,
  SourceReset,
  SinkReset,
}

/** What ends an advance before its target. */
export enum Until {
  Target,
  InFrame,
  Drained,
}
