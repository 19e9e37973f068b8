import type { PacketFlag } from '../../host/kernel/readout/readings.js';
import type { Outgoing } from './send-queue.js';
import { ADDRESSES } from './wire.js';

export interface Arrival {
  channel: number;
  data: Uint8Array;
  flags: PacketFlag[];
  receivedAt: number;
}

/** `sentAt` is -1, and `tag` 0, unless it is unflagged and equal to a packet sent. */
export interface ReferencePacket extends Arrival {
  sentAt: number;
  tag: number;
}

function zeroCounters() {
  return {
    packetsSent: 0,
    bytesSent: 0,
    packetsDelivered: 0,
    bytesDelivered: 0,
    latencySum: 0,
    latencyMin: 0,
    latencyMax: 0,
  };
}

export type LedgerCounters = ReturnType<typeof zeroCounters>;

const sameBytes = (a: Uint8Array, b: Uint8Array): boolean =>
  a.length === b.length && a.every((byte, i) => byte === b[i]);

/** Pairs arrivals with packets sent, by their bytes. That is exact only on a link that harms no packet. */
export class Ledger {
  readonly counters = Array.from({ length: ADDRESSES }, zeroCounters);
  private readonly inFlight: Outgoing[][] = Array.from({ length: ADDRESSES }, () => []);

  sent(channel: number, packet: Outgoing): void {
    const counters = this.counters[channel];
    counters.packetsSent++;
    counters.bytesSent += packet.data.length;
  }

  /** The packet has had its first chunk picked, so it is next on its channel. */
  begun(channel: number, packet: Outgoing): void {
    this.inFlight[channel].push(packet);
  }

  /** Its latency is counted when it has `left`. */
  received(arrival: Arrival): ReferencePacket {
    const inFlight = this.inFlight[arrival.channel];
    const index =
      arrival.flags.length > 0 ? -1 : inFlight.findIndex(({ data }) => sameBytes(data, arrival.data));
    if (index < 0) return { ...arrival, sentAt: -1, tag: 0 };
    const { tag } = inFlight[index];
    const sentAt = inFlight[index].sentAt as number;
    inFlight.splice(0, index + 1);

    const counters = this.counters[arrival.channel];
    counters.packetsDelivered++;
    counters.bytesDelivered += arrival.data.length;
    return { ...arrival, sentAt, tag };
  }

  left({ channel, sentAt }: ReferencePacket, leftAt: number): void {
    if (sentAt < 0) return;
    const counters = this.counters[channel];
    const latency = leftAt - sentAt;
    counters.latencyMin = counters.latencySum === 0 ? latency : Math.min(counters.latencyMin, latency);
    counters.latencyMax = Math.max(counters.latencyMax, latency);
    counters.latencySum += latency;
  }
}
