import { Counter } from '../abi/counters';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { counters } from '../base/journal';
import { Table } from '../base/table';
import { Disturbances } from '../faults/disturbances';
import { Sink } from '../sink/sink';

/** Frame can change only in the last 240 cycles of a window, and a Sink needs 20 to gain it. */
const MAX_DEFERRED = 32;

/** Times each loss of frame, and tells the checker which ones a fault caused. */
@unmanaged
export class Recoveries {
  /** The last cycle in which any core gained or lost frame. */
  changedAt: i64;
  private lostAt: i64;
  private disturbances: Disturbances;
  private wasInFrame: bool;
  /** When a loopback's first Sink changed frame in this window, which it runs through before the second. */
  private deferred: Table<i64>;
  private deferredCount: i32;
  private replayed: i32;

  static create(disturbances: Disturbances): Recoveries {
    const recoveries = Arena.make<Recoveries>();
    recoveries.lostAt = NEVER;
    recoveries.disturbances = disturbances;
    recoveries.deferred = Table.make<i64>(MAX_DEFERRED);
    return recoveries;
  }

  observe(inFrame: bool, at: i64): void {
    this.changedAt = max(this.changedAt, at);
    if (inFrame === this.wasInFrame) return;
    this.wasInFrame = inFrame;
    if (!inFrame) this.lostAt = at;
    if (!inFrame || this.lostAt === NEVER) return;
    const cycles = at - this.lostAt;
    counters.add(Counter.Resyncs, 1);
    counters.add(Counter.RecoveryCycles, cycles);
    counters.put(Counter.LongestRecovery, max(counters.at(Counter.LongestRecovery), cycles));
  }

  defer(at: i64): void {
    if (this.replayed === this.deferredCount) this.replayed = this.deferredCount = 0;
    this.deferred.put(this.deferredCount++, at);
  }

  /** Observes the changes of `sink` that were deferred, up to cycle `upTo`. Returns whether it was in frame then. */
  replay(sink: Sink, upTo: i64, othersInFrame: bool): bool {
    let inFrame = sink.inFrame !== bool((this.deferredCount - this.replayed) & 1);
    while (this.replayed < this.deferredCount && this.deferred.at(this.replayed) <= upTo) {
      inFrame = !inFrame;
      this.observe(inFrame && othersInFrame, this.deferred.at(this.replayed++));
    }
    return inFrame;
  }

  /** A loss of frame with no fault at work, as by an almost-full FIFO or a lane's skew, is the scenario's own doing. */
  observeSink(sink: Sink, at: i64): void {
    if (sink.inFrame) this.disturbances.end(at);
    else if (this.disturbances.leadsUpTo(at)) this.disturbances.begin(at);
  }
}
