import { Counter } from '../abi/counters';
import { CREDIT_BYTES } from '../abi/limits';
import { Finding } from '../abi/reports';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { counters } from '../base/journal';
import { Table } from '../base/table';
import { Disturbances } from '../faults/disturbances';
import { spills } from '../faults/spills';
import { Packet } from '../traffic/packet';
import { Arrival } from './arrival';
import { Cause } from './cause';

/**
 * Sorts harm by its cause. A fault that touched the packet explains it. Everything else counts as unexplained,
 * and the part that a full Sink FIFO did is also counted apart, since the host may trace that to a fault.
 */
@unmanaged
export class Blame {
  /** `Finding` slots. */
  findings: Table<i64>;
  private faults: Cause;
  private spills: Cause;
  private changedWords: Disturbances;

  static create(faults: Disturbances, changedWords: Disturbances, isLoopback: bool): Blame {
    const blame = Arena.make<Blame>();
    blame.faults = Cause.create(faults, false);
    blame.spills = Cause.create(spills.log, isLoopback);
    blame.changedWords = changedWords;
    blame.findings = Table.make<i64>(Finding.Count);
    blame.findings.put(Finding.FirstSpillHarmAt, NEVER);
    blame.findings.put(Finding.FirstOtherHarmAt, NEVER);
    return blame;
  }

  /** Whether a fault was at work while the packet was on the bus. */
  isExposed(packet: Packet, now: i64): bool {
    return packet.forced || this.faults.touches(packet, now);
  }

  /** The packet came intact. Had it not, would a fault have been given the blame? */
  delivered(packet: Packet, now: i64): void {
    if (this.isExposed(packet, now)) this.findings.add(Finding.ExposedPackets, 1);
  }

  /** The packet was flagged, corrupt or lost. */
  packet(packet: Packet, now: i64): void {
    const at = min(packet.firstWordAt, now);
    if (this.isExposed(packet, now)) {
      this.faults.noteHarm(packet.channel);
      this.findings.add(Finding.ExposedPackets, 1);
    } else if (this.spills.touches(packet, now)) {
      this.spills.noteHarm(packet.channel);
      this.noteUnexplained(Finding.SpilledPackets, Finding.FirstSpillHarmAt, packet.channel, at);
    } else this.noteUnexplained(Finding.OtherHarm, Finding.FirstOtherHarmAt, packet.channel, at);
  }

  /** The packet arrived, but not as it was sent. */
  damaged(packet: Packet, arrival: Arrival, now: i64): void {
    this.packet(packet, now);
    const hasBitErrors = this.changedWords.touches(packet.firstWordAt, min(packet.endAt, now));
    if (!arrival.flags && !hasBitErrors) this.findings.add(Finding.CorruptWithoutBitErrors, 1);
    if (!this.isExposed(packet, now)) return;
    this.noteSurplus(
      packet.channel === arrival.channel ? arrival.bytes - packet.size : arrival.bytes,
      arrival,
    );
  }

  /** The arrival belongs to no packet that is due. */
  arrival(arrival: Arrival, now: i64): void {
    const at = max(arrival.startedAt, 0);
    if (this.faults.explains(arrival, now)) this.noteSurplus(arrival.bytes, arrival);
    else if (this.spills.explains(arrival, now))
      this.noteUnexplained(Finding.SpilledFragments, Finding.FirstSpillHarmAt, arrival.channel, at);
    else this.noteUnexplained(Finding.OtherHarm, Finding.FirstOtherHarmAt, arrival.channel, at);
  }

  /** Bytes that a fault brought to a channel, and that no credit had allowed for. */
  private noteSurplus(bytes: i32, arrival: Arrival): void {
    if (bytes > 0) spills.noteSurplus((bytes + CREDIT_BYTES - 1) / CREDIT_BYTES, arrival.startedAt);
  }

  /** The slot after `firstAt` holds the channel. */
  private noteUnexplained(count: Finding, firstAt: Finding, channel: i32, at: i64): void {
    counters.add(Counter.UnexplainedHarm, 1);
    this.findings.add(count, 1);
    if (at >= this.findings.at(firstAt)) return;
    this.findings.put(firstAt, at);
    this.findings.put(firstAt + 1, channel);
  }
}
