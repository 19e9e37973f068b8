/** What the loopback design shows after a cycle, beside TDat. */
export enum DesignPin {
  /** Two bits. */
  RStat = 3,
  SnkInFrame = 4,
  SrcInFrame = 8,
  SnkAlmostFull = 16,
  /** The Sink was in frame when it made the symbol on RStat. */
  RStatValid = 32,
}

export enum DesignInput {
  SnkEn = 1,
  SrcEn = 2,
  IdleRequest = 4,
  TrainingRequest = 8,
  SnkDip2ErrRequest = 16,
  ResetN = 32,
}

export enum PieceField {
  Channel,
  Flags,
  Bytes,
  Address,
  BusAt,
}
