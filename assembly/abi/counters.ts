// Counter slots. The host reads them by these names, with the first letter in lower case.
// A digest depends on their order, so a new one goes last.

export enum Counter {
  // The Source's bus cycles by use. These six add up to the time emulated.
  DataCycles,
  /** Payload control words, and idle words that close a burst. */
  ControlCycles,
  /** Training patterns, and the idle word before them unless it closes a burst. */
  TrainingCycles,
  /** Idle words while a ready SOP waited for its spacing. */
  SopSpacingCycles,
  IdleCycles,
  ResetCycles,
  /** Unused bytes at the end of odd bursts. */
  PadBytes,
  PatternErrors,
  Dip2Errors,
  FrameErrors,
  SourceSyncLosses,

  // The Sink. The first six are SnkBusErrStat, in its order.
  SopSpacing,
  EopWithoutData,
  PayloadWithoutData,
  Dip4Idle,
  ReservedWord,
  NonZeroAddress,
  Dip4Errors,
  /** FIFO locations that were dropped. */
  Overflows,
  /** Times the almost-full flag was asserted. */
  AlmostFulls,
  SinkSyncLosses,

  // Recoveries: from either side losing frame until both have it again.
  Resyncs,
  RecoveryCycles,
  LongestRecovery,

  // User clock edges of the Source at which the scheduler had nothing to write.
  EdgesWithoutData,
  EdgesWithoutCredit,

  /** Arrivals that found their send queue full. They are not sent. */
  PacketsHeldBack,
  BytesHeldBack,

  FaultsInjected,
  /** Bits that line faults changed. */
  BitErrors,
  StatusBitErrors,

  // Counted apart from a packet's outcome.
  Duplicates,
  Reordered,
  Misrouted,
  /** Arrivals that belong to no packet sent. */
  Strays,
  /** Packets and arrivals harmed with no injected fault to explain it. */
  UnexplainedHarm,

  /** Packets that found a source port's queue full. They are not sent. */
  Overruns,
  OverrunBytes,
  /** Packets during which a sink port ran dry. */
  Underruns,
  Count,
}

export enum ChannelCounter {
  PacketsSent,
  BytesSent,
  PacketsDelivered,
  BytesDelivered,
  PacketsFlagged,
  PacketsCorrupt,
  PacketsLost,
  // Of delivered packets, in cycles; all 0 until there is one.
  LatencySum,
  LatencyMin,
  LatencyMax,
  /** Most bytes that the receive queue has held. */
  QueuePeak,
  Count,
}
