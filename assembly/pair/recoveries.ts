import { Counter } from '../abi/counters';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { counters } from '../base/journal';
import { Disturbances } from '../faults/disturbances';
import { Sink } from '../sink/sink';

/** Times each loss of frame, and tells the checker which ones a fault caused. */
@unmanaged
export class Recoveries {
  /** The last cycle in which any core gained or lost frame. */
  changedAt: i64;
  private lostAt: i64;
  private disturbances: Disturbances;
  private wasInFrame: bool;

  static create(disturbances: Disturbances): Recoveries {
    const recoveries = Arena.make<Recoveries>();
    recoveries.lostAt = NEVER;
    recoveries.disturbances = disturbances;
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

  /** Only faults cause parity errors. An almost-full FIFO is the scenario's own doing, unless garbage filled it. */
  observeSink(sink: Sink, at: i64): void {
    if (sink.inFrame) this.disturbances.end(at);
    else if (sink.lostOnParity || this.disturbances.touches(at, at)) this.disturbances.begin(at);
  }
}
