// What the kernel hands back, apart from counters.

/** Marks on a beat, a piece or a packet. */
export enum Flag {
  Abort = 1,
  Dip4Err = 2,
  PayloadDip4 = 4,
  BurstErr = 8,
  PayloadErr = 16,
  Incomplete = 32,
  NoSop = 64,
  Errors = 127,
  Sop = 128,
  Eop = 256,
  /** Continues the burst of the piece before, with no control word between. */
  Joins = 512,
}

/** In the order in which they can happen within a cycle. */
export enum Event {
  Dip2Error,
  FrameError,
  SourceInFrame,
  SourceOutOfFrame,
  PatternError,
  AlmostFullCleared,
  Dip4Error,
  SopSpacing,
  EopWithoutData,
  PayloadWithoutData,
  Dip4Idle,
  ReservedWord,
  NonZeroAddress,
  Overflow,
  AlmostFull,
  SinkInFrame,
  SinkOutOfFrame,
  Overrun,
  Underrun,
}

export enum EventField {
  Type,
  Cycle,
  Count,
}

export enum PacketField {
  Channel,
  Flags,
  SentAt,
  ReceivedAt,
  Tag,
  Offset,
  Length,
  Intact,
  LeftAt,
  Count,
}

export enum Reading {
  InFrame,
  Drained,
  FinishedAt,
  NextEventAt,
  RestsUntil,
  NextPickAt,
  PayloadEndAt,
  DigestHigh,
  DigestLow,
  Status,
  SourceInFrame,
  SinkInFrame,
  SourceAlmostFull,
  SinkAlmostFull,
  SourceFifo,
  SinkFifo,
  SendQueues,
  ReceiveQueues,
  FullestReceiveQueue,
}

export enum Status {
  Starving,
  Hungry,
  Satisfied,
  Framing,
}

/** Latency bins are exact below twice this many cycles, and each octave above has this many. */
export const BINS_PER_OCTAVE = 64;
export const LATENCY_BINS = 2048;

/** What the checker has found out about the causes of harm. A spill is data that a full Sink FIFO threw away. */
export enum Finding {
  /** Packets that were on the bus while a fault was at work, whether or not it harmed them. */
  ExposedPackets,
  // These three add up to `Counter.UnexplainedHarm`.
  SpilledPackets,
  SpilledFragments,
  OtherHarm,
  FirstSpillHarmAt,
  FirstSpillHarmChannel,
  FirstOtherHarmAt,
  FirstOtherHarmChannel,
  /** Locations dropped, and losses of frame, while no fault was at work. */
  Spills,
  /** Those of them beyond what faults had put into the link, as data or as credit. */
  UncoveredSpills,
  /** Packets that arrived wrong with no flag, though none of their words was changed on the bus. */
  CorruptWithoutBitErrors,
  Count,
}
