import { Counter } from '../abi/counters';
import { BLOCK_CYCLES, FIFO_LOCATIONS, SINK_DELAY_CYCLES } from '../abi/limits';
import { CoreSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { LONG_AGO } from '../base/clock';
import { counters } from '../base/journal';
import { Settings } from '../base/settings';
import { Disturbances } from '../faults/disturbances';
import { ReceiveQueues } from '../receive/receive-queues';
import { Sink } from '../sink/sink';
import { CREDIT_WORDS } from '../wire/control-word';
import { Hop } from './hop';

/** A legal bus fills Sink locations fastest with 17-byte packets: two in ten cycles. */
const CYCLES_PER_LOCATION = 5;
/** The ends of packets already open come faster, one a channel: a control word and a data word each. */
const CYCLES_PER_TAIL = 2;
/** For the locations that are part way in and part way out at either end of a window. */
const ROUNDING_LOCATIONS = 4;

/** Proofs that nothing will happen on a hop for a while, which let a window be long. */
@unmanaged
export class Lookahead {
  private hop: Hop;
  /** The second hop of a loopback, or `hop` again. */
  private last: Hop;
  private queues: ReceiveQueues;
  private disturbances: Disturbances;
  /** The locations by which those ends can outdo `CYCLES_PER_LOCATION`. */
  private tailLocations: i32;
  /** The Sink's headroom when it holds the most that a reader which has caught up can leave in it. */
  private caughtUpHeadroom: i32;
  /** A reader that nothing holds up falls behind by a location in no fewer cycles than this. */
  private cyclesPerLostLocation: i32;

  static create(
    hop: Hop,
    last: Hop,
    queues: ReceiveQueues,
    log: Disturbances,
    channels: i32,
    burstLen: i32,
    sink: Settings,
  ): Lookahead {
    const lookahead = Arena.make<Lookahead>();
    const period = sink.real(CoreSetting.ClockCycles) / sink.real(CoreSetting.ClockEdges);
    const pieceLocations = sink.flag(CoreSetting.PartialBurst) ? 1 : burstLen;
    const unready = pieceLocations + (SINK_DELAY_CYCLES + i32(period)) / CYCLES_PER_TAIL + ROUNDING_LOCATIONS;
    const lostPerCycle = 1.0 / CYCLES_PER_LOCATION - 0.5 / period;
    lookahead.hop = hop;
    lookahead.last = last;
    lookahead.queues = queues;
    lookahead.disturbances = log;
    lookahead.tailLocations = channels - (channels * CYCLES_PER_TAIL) / CYCLES_PER_LOCATION;
    lookahead.caughtUpHeadroom = FIFO_LOCATIONS - sink.int(CoreSetting.AfThresAssert) - 1 - unready;
    lookahead.cyclesPerLostLocation = i32(1 / max(lostPerCycle, 1.0 / BLOCK_CYCLES));
    return lookahead;
  }

  /** The Sink's FIFO cannot become almost full in a cycle before this one. */
  @inline notFullUntil(now: i64): i64 {
    const sink = this.hop.sink;
    const untaken = (i32(now - sink.now) + CREDIT_WORDS - 1) >> 3;
    const room = sink.fifo.headroom - untaken - 1;
    let cycles = this.cyclesToFill(room);
    if (this.queues.flowFreely && this.last === this.hop) {
      const spare = min(room, this.caughtUpHeadroom) - this.tailLocations - ROUNDING_LOCATIONS;
      cycles = max(cycles, spare * this.cyclesPerLostLocation);
    }
    return now + max(cycles, 0);
  }

  /** No Sink's frame and almost-full flags can change in a cycle before this one. */
  @inline flagsHoldUntil(now: i64): i64 {
    if (!Lookahead.isCalm(this.hop.sink) || this.isDamageInFlight(now)) return now;
    const until = min(this.hop.lines.cleanUntil(now), this.notFullUntil(now));
    if (this.last === this.hop) return until;
    const far = this.last.sink;
    if (!Lookahead.isCalm(far)) return now;
    const room = far.fifo.headroom - 1;
    // The second bus passes on what old harm has left in the FIFOs, which may be nothing but ends of packets.
    const losses = counters.at(Counter.Overflows) + counters.at(Counter.SinkSyncLosses);
    const isUnharmed = this.hop.lines.damagedAt === LONG_AGO && losses === 0;
    return min(until, now + max(isUnharmed ? this.cyclesToFill(room) : room * CYCLES_PER_TAIL, 0));
  }

  /** A bus of whole packets cannot fill this many locations in fewer cycles. */
  @inline private cyclesToFill(locations: i32): i32 {
    return max(locations * CYCLES_PER_TAIL, (locations - this.tailLocations - 1) * CYCLES_PER_LOCATION);
  }

  @inline private static isCalm(sink: Sink): bool {
    return sink.inFrame && !sink.fifo.almostFull && sink.sync.parityErrors === 0;
  }

  /** No error is raised, and no flag changes for the better, in a cycle before this one. */
  quietUntil(now: i64): i64 {
    return this.hop.sink.fifo.almostFull ? now : this.faultlessUntil(now);
  }

  /** No fault on either bus shows in a cycle before this one. */
  faultlessUntil(now: i64): i64 {
    const hop = this.hop;
    const status = hop.status;
    const statusTroubled =
      now - status.troubleAt <= status.settlingCycles || status.sender.dip2ErrorRequested;
    if (statusTroubled || this.isDamageInFlight(now)) return now;
    return max(now, min(hop.lines.cleanUntil(now), status.nextFaultAt));
  }

  @inline private isDamageInFlight(now: i64): bool {
    return now - this.hop.lines.damagedAt <= this.disturbances.reach;
  }
}
