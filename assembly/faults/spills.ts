import { Disturbances } from './disturbances';

/**
 * When a Sink threw data away because its FIFO was too full: it dropped locations, or went out of frame under
 * FifoAFMode 0. A fault can lead to that long after it has ended, so the host decides who is to blame.
 */
@unmanaged
export class Spills {
  /** Locations dropped, and losses of frame, at times when no fault was at work. */
  count: i64;
  log: Disturbances;
  /** Null outside a pair, where nothing is judged. */
  private faults: Disturbances | null;
  private sinksOutOfFrame: i32;

  configure(faults: Disturbances): void {
    this.faults = faults;
    this.log = Disturbances.create(0);
  }

  note(now: i64): void {
    const faults = this.faults;
    if (!faults) return;
    this.log.note(now, now);
    if (!faults.leadsUpTo(now)) this.count++;
  }

  beginOutOfFrame(now: i64): void {
    this.note(now);
    this.log.begin(now);
    this.sinksOutOfFrame++;
  }

  endOutOfFrame(now: i64): void {
    if (--this.sinksOutOfFrame === 0) this.log.end(now);
  }
}

export const spills = changetype<Spills>(memory.data(offsetof<Spills>(), 8));
