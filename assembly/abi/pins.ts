// The pins of a core on its own: slots of an array of doubles that the host reads and writes.

export enum Pin {
  ResetN,
  Enable,
  FifoResetN,
  OutOfFrame,
  Dat,
  Ctl,
  Stat,
  StatusClock,

  // AXI4-Stream. TDATA is a vector of its own.
  TValid,
  TReady,
  TId,
  TKeep,
  Sop,
  TLast,
  Err,

  // AXI4-Lite.
  AxiResetN,
  ArValid,
  ArReady,
  ArAddr,
  RValid,
  RReady,
  RData,
  AwValid,
  AwReady,
  AwAddr,
  WValid,
  WReady,
  WData,
  WStrb,
  BValid,
  BReady,
  BrespErr,

  // Source only.
  IdleRequest,
  TrainingRequest,
  OofOverride,
  TriStateEn,
  PatternErr,
  Dip2Err,
  StatFrameErr,
  StatusValid,
  StatusId,
  StatusUser,

  // Sink only.
  ClocksReady,
  IdelayReady,
  Dip2ErrRequest,
  BusErr,
  BusErrStat,
  TrainValid,
  AlmostFullN,
  OverflowN,
  Dip4Err,
  PayloadDip4,
  BurstErr,
  PayloadErr,
  Count,
}

/** Which clocks had an edge in a cycle. */
export enum Edge {
  User = 1,
  Status = 2,
}

/** Bits of BRESP_ERR. A bad address is bit 3 on the Sink, whose status memory can be written. */
export enum AxiError {
  ResponsesFull = 1,
  Configuration = 2,
  Calendar = 4,
  Status = 8,
  SinkAddress = Status,
  SourceAddress = 16,
}

/** A write to the calendar or the configuration must wait for this AXI edge after an enable or Reset_n changes. */
export const AXI_SETTLING_EDGES = 4;
