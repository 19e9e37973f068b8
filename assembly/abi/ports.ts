// The lines at either end of a link: how the host describes them, and what it reads back.

export enum PortSide {
  Source,
  Sink,
}

export enum PortSetting {
  Side,
  Channel,
  BytesPerCycle,
  Overhead,
  GraceCycles,
  // Source only: what may wait for the line, and what the channel's two queues hold.
  BacklogBytes,
  HeldBytes,
  // Sink only.
  StartBytes,
  Capacity,
  LowWatermark,
  HighWatermark,
  IsSaturated,
  Count,
}

/** A miss is an over-run of a source port, or an under-run of a sink port. */
export enum PortCounter {
  Misses,
  /** Misses that no injected fault explains, and the cycle of the first. */
  UnexplainedMisses,
  FirstUnexplainedAt,
  /** What the line has carried, overhead included, between these two cycles. */
  LineBytes,
  BusySince,
  BusyUntil,
  /** Cycles in which a sink port had nothing to send, although the Source side had. */
  LostCycles,
  QueuePeak,
  /** The lowest level of a sink port's queue when more came, once it had reached its high watermark; -1 until then. */
  QueueTrough,
  /** The fewest bytes of a packet that a sink port had left when more of it came; -1 if that never happened. */
  LeastLead,
  Count,
}

export enum PortState {
  Idle,
  Sending,
  /** A sink port is paused or stalled, between two packets. */
  Held,
  /** A sink port is inside a packet, and has none of it to send. */
  Dry,
}

/** Marks a packet for the host, in the bit above the error flags. */
export const UNDERRUN_FLAG = 128;

/** Where a channel's flow control stands. */
export enum FlowReading {
  SinkStatus,
  SourceStatus,
  Credit,
}
