import { Disturbances } from '../faults/disturbances';
import { Hop } from './hop';

/** A legal bus fills Sink locations fastest with 17-byte packets: two in ten cycles. */
const CYCLES_PER_LOCATION = 5;
/** The ends of packets already open come faster: a control word and a data word each. */
const CYCLES_PER_TAIL = 2;

/** Proofs that nothing will happen for a while, which let a window be long. */
export class Lookahead {
  /** The Sink's FIFO cannot become almost full in a cycle before this one, even if nothing is read. */
  @inline static notFullUntil(hop: Hop, now: i64, channels: i32): i64 {
    const room = hop.sink.fifo.headroom - 1;
    return now + max(max(room * CYCLES_PER_TAIL, (room - channels - 1) * CYCLES_PER_LOCATION), 0);
  }

  /** The Sink's frame and almost-full flags cannot change in a cycle before this one. */
  @inline static flagsHoldUntil(hop: Hop, now: i64, channels: i32, disturbances: Disturbances): i64 {
    const sink = hop.sink;
    const troubled = now - hop.lines.damagedAt <= disturbances.reach;
    if (!sink.inFrame || sink.fifo.almostFull || sink.parityErrors > 0 || troubled) return now;
    return min(hop.lines.cleanUntil(now), Lookahead.notFullUntil(hop, now, channels));
  }

  /** No error is raised, and no flag changes for the better, in a cycle before this one. */
  static quietUntil(hop: Hop, now: i64, disturbances: Disturbances): i64 {
    const status = hop.status;
    const statusTroubled =
      now - status.troubleAt <= status.settlingCycles || status.sender.dip2ErrorRequested;
    const dataTroubled = now - hop.lines.damagedAt <= disturbances.reach;
    if (statusTroubled || dataTroubled || hop.sink.fifo.almostFull) return now;
    return max(now, min(hop.lines.cleanUntil(now), status.nextFaultAt));
  }
}
