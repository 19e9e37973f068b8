import type { LinkConfig, SinkPortConfig } from '../../host/kernel/config.js';
import type { ReferencePacket } from './ledger.js';
import { UNITS_A_BYTE, unitsACycle, zeroPortCounters } from './port-line.js';
import type { Recorder } from './recorder.js';

interface Queued {
  bytes: number;
  /** What has come and has not been sent. */
  units: number;
  /** Null until it is whole. */
  packet: ReferencePacket | null;
  isStarted: boolean;
  ranDry: boolean;
}

/** A line out of a receive queue. In each cycle it spends its rate on packets and their overhead. */
export class SinkPort {
  readonly counters = zeroPortCounters();
  readonly config: SinkPortConfig;
  /** The level of the queue. */
  units = 0;
  private readonly queue: Queued[] = [];
  private overheadLeft = 0;
  /** The cycle in which the line became free after the last packet: null before the first, and undefined until then. */
  private freeSince: number | null | undefined = null;
  private starvedCycles = 0;
  private readonly isSaturated: boolean;
  private readonly recorder: Recorder;
  private readonly onLeave: (packet: ReferencePacket) => void;

  constructor(
    config: SinkPortConfig,
    link: LinkConfig,
    recorder: Recorder,
    onLeave: (packet: ReferencePacket) => void,
  ) {
    const { channel } = config;
    this.config = config;
    this.recorder = recorder;
    this.onLeave = onLeave;
    this.isSaturated =
      link.streams.some(
        (stream) => stream.arrivals.kind === 'saturated' && stream.channels.includes(channel),
      ) && !link.ports?.some((port) => port.side === 'source' && port.channel === channel);
  }

  take(bytes: number): void {
    this.watchLevel(Math.floor(this.units / UNITS_A_BYTE), bytes);
    if (this.queue.at(-1)?.packet !== null)
      this.queue.push({ bytes: 0, units: 0, packet: null, isStarted: false, ranDry: false });
    const last = this.queue[this.queue.length - 1];
    if (last.isStarted) {
      const { counters } = this;
      const lead = Math.floor(last.units / UNITS_A_BYTE);
      counters.leastLead = counters.leastLead < 0 ? lead : Math.min(counters.leastLead, lead);
      counters.lineBytes += bytes;
    }
    last.bytes += bytes;
    last.units += bytes * UNITS_A_BYTE;
    this.units += bytes * UNITS_A_BYTE;
  }

  complete(packet: ReferencePacket): void {
    this.queue[this.queue.length - 1].packet = packet;
  }

  /** One cycle. */
  send(isHeld: boolean): void {
    let budget = unitsACycle(this.config.bytesPerCycle);
    for (;;) {
      const first = this.queue.at(0);
      if (first?.isStarted) {
        const sent = Math.min(budget, first.units);
        budget -= sent;
        first.units -= sent;
        this.units -= sent;
        if (first.units === 0 && first.packet) {
          this.finish(first.packet, first.ranDry);
          continue;
        }
        if (budget > 0) this.runDry(first);
        return;
      }
      const spent = Math.min(budget, this.overheadLeft);
      budget -= spent;
      this.overheadLeft -= spent;
      if (budget === 0) return;
      if (this.freeSince === undefined) this.freeSince = this.recorder.now;
      if (isHeld) return;
      if (!first || !(first.packet || first.bytes >= this.config.startBytes)) {
        this.starvedCycles++;
        return;
      }
      first.isStarted = true;
      this.counters.lineBytes += first.bytes;
    }
  }

  private watchLevel(level: number, bytes: number): void {
    const { counters } = this;
    if (counters.queueTrough >= 0) counters.queueTrough = Math.min(counters.queueTrough, level);
    else if (level + bytes >= this.config.highWatermark) {
      counters.queueTrough = level + bytes;
      if (this.isSaturated) counters.lostCycles = this.starvedCycles = 0;
    }
  }

  private runDry(first: Queued): void {
    this.starvedCycles++;
    if (first.ranDry) return;
    first.ranDry = true;
    this.counters.misses++;
    this.recorder.raise('underrun');
  }

  private finish(packet: ReferencePacket, ranDry: boolean): void {
    const { freeSince } = this;
    if (typeof freeSince === 'number' && (this.isSaturated || packet.sentAt <= freeSince))
      this.counters.lostCycles += this.starvedCycles;
    this.queue.shift();
    this.starvedCycles = 0;
    this.freeSince = undefined;
    this.overheadLeft = this.config.overhead * UNITS_A_BYTE;
    this.counters.lineBytes += this.config.overhead;
    this.onLeave(ranDry ? { ...packet, flags: [...packet.flags, 'underrun'] } : packet);
  }
}
