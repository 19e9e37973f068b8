import { Arena } from '../base/arena';
import { LONG_AGO, NEVER } from '../base/clock';
import { Records } from '../base/table';

const REMEMBERED = 256;
/** The control words on either side of a packet belong to it too. */
export const EDGE_CYCLES = 32;

@unmanaged
class Interval {
  from: i64;
  to: i64;
}

/** When injected faults were at work. Harm to a packet that was on the bus at such a time is explained. */
@unmanaged
export class Disturbances {
  /** Nothing noted so far touches a packet that began after this cycle. */
  horizon: i64;
  /** The latest cycle noted. */
  private latest: i64;
  /** The start of one that has not ended. */
  private ongoingSince: i64;
  /** Intervals that ended by this cycle may have been forgotten. */
  private forgottenUpTo: i64;
  /** Damage shows at the end of its burst, on the control word that also leads the next. */
  reach: i64;
  private intervals: Records<Interval>;
  private count: i32;
  private newest: i32;

  static create(burstCycles: i32): Disturbances {
    const log = Arena.make<Disturbances>();
    log.intervals = Records.make<Interval>(REMEMBERED);
    log.reach = burstCycles + EDGE_CYCLES;
    log.latest = LONG_AGO;
    log.horizon = LONG_AGO;
    log.ongoingSince = NEVER;
    log.forgottenUpTo = LONG_AGO;
    log.newest = REMEMBERED - 1;
    return log;
  }

  note(from: i64, to: i64): void {
    this.latest = max(this.latest, to);
    this.horizon = max(this.horizon, to + this.reach);
    let interval = this.intervals.at(this.newest);
    if (this.count > 0 && from <= interval.to + this.reach && to + this.reach >= interval.from) {
      interval.from = min(interval.from, from);
      interval.to = max(interval.to, to);
      return;
    }
    this.newest = (this.newest + 1) % REMEMBERED;
    interval = this.intervals.at(this.newest);
    if (this.count < REMEMBERED) this.count++;
    else this.forgottenUpTo = max(this.forgottenUpTo, interval.to);
    interval.from = from;
    interval.to = to;
  }

  begin(at: i64): void {
    this.ongoingSince = min(this.ongoingSince, at);
    this.horizon = NEVER;
  }

  end(at: i64): void {
    if (this.ongoingSince !== NEVER) this.note(this.ongoingSince, at);
    this.ongoingSince = NEVER;
    this.horizon = this.latest + this.reach;
  }

  /** Whether a fault could have caused what happens in this cycle. Later ones may or may not be noted yet. */
  leadsUpTo(at: i64): bool {
    return this.touches(at, at - EDGE_CYCLES);
  }

  /** Whether a fault from cycle `since` on could have caused what happens in cycle `at`. */
  cameBetween(since: i64, at: i64): bool {
    return this.touches(since, at - EDGE_CYCLES - 1);
  }

  /** Whether a fault could have touched what was on the bus between these cycles. */
  touches(from: i64, to: i64): bool {
    const earliest = from - this.reach;
    const latest = to + EDGE_CYCLES;
    if (from > this.horizon) return false;
    if (this.ongoingSince <= latest || earliest <= this.forgottenUpTo) return true;
    for (let i = 0; i < this.count; i++) {
      const interval = this.intervals.at(i);
      if (interval.to >= earliest && interval.from <= latest) return true;
    }
    return false;
  }
}
