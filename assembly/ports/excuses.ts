import { MAX_CHANNELS } from '../abi/limits';
import { FaultKind, FaultSetting } from '../abi/settings';
import { LONG_AGO } from '../base/clock';
import { Settings } from '../base/settings';
import { Table } from '../base/table';
import { Disturbances } from '../faults/disturbances';

/**
 * Says when an injected fault may have held traffic up. A stall is back-pressure, which flow control must cope with,
 * so it explains nothing beyond the over-runs of its own channel.
 */
@unmanaged
export class Excuses {
  /** The end of the faults that neither bus shows. */
  private heldUntil: i64;
  private stalledUntil: Table<i64>;
  private dataBus: Disturbances;
  private statusBus: Disturbances;
  /** Nothing on a bus reaches the scheduler sooner, and so the logs are complete up to that long ago. */
  private lag: i32;

  configure(dataBus: Disturbances, statusBus: Disturbances, statusDelay: i32): void {
    this.dataBus = dataBus;
    this.statusBus = statusBus;
    this.lag = statusDelay;
    this.heldUntil = LONG_AGO;
    this.stalledUntil = Table.make<i64>(MAX_CHANNELS);
    this.stalledUntil.fill(MAX_CHANNELS, LONG_AGO);
  }

  note(fault: Settings, until: i64): void {
    const kind = fault.int(FaultSetting.Kind);
    const channel = fault.int(FaultSetting.Channel);
    if (kind === FaultKind.Stall) this.stalledUntil.put(channel, max(this.stalledUntil.at(channel), until));
    if (kind === FaultKind.SourceReset || kind === FaultKind.Dip2)
      this.heldUntil = max(this.heldUntil, until);
  }

  endAll(now: i64): void {
    this.heldUntil = min(this.heldUntil, now);
    for (let i = 0; i < MAX_CHANNELS; i++) this.stalledUntil.put(i, min(this.stalledUntil.at(i), now));
  }

  /** Whether a fault at work since cycle `since` could make a sink port run dry in cycle `at`. */
  coverUnderrun(since: i64, at: i64): bool {
    return this.cover(since, at, 0);
  }

  /** The same for a send queue that is full in cycle `at`. */
  coverOverrun(channel: i32, since: i64, at: i64): bool {
    return this.stalledUntil.at(channel) >= since || this.cover(since, at, this.lag);
  }

  private cover(since: i64, at: i64, dataLag: i32): bool {
    return (
      this.heldUntil >= since ||
      this.dataBus.cameBetween(since, at - dataLag) ||
      this.statusBus.cameBetween(since, at - this.lag)
    );
  }
}

export const excuses = changetype<Excuses>(memory.data(offsetof<Excuses>(), 8));
