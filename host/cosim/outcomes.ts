import { BINS_PER_OCTAVE } from '../../assembly/abi/reports.js';
import type { ChannelCounters } from '../kernel/readout/readings.js';
import { latencyOf } from '../results/latency.js';
import type { Latency } from '../results/result.js';

/** What became of the packets of a whole co-simulation. */
export class Outcomes {
  readonly counters: ChannelCounters = {
    ...{ packetsSent: 0, bytesSent: 0, packetsDelivered: 0, bytesDelivered: 0 },
    ...{ packetsFlagged: 0, packetsCorrupt: 0, packetsLost: 0 },
    ...{ latencySum: 0, latencyMin: Infinity, latencyMax: 0, queuePeak: 0 },
  };
  lastDeliveryNs = 0;
  #timed = 0;
  #watched = 0;
  #blind = 0;
  /** Packets by the lowest latency of their bin, in the scenario's bus cycles. */
  readonly #bins = new Map<number, number>();

  constructor(private readonly cycleNs: number) {}

  /** The share of the packets whose loss a fault would have explained. */
  get blindShare(): number {
    return this.#blind / Math.max(this.#watched, 1);
  }

  /** Call once for each packet that has been judged. */
  watch(isExposed: boolean): void {
    this.#watched++;
    this.#blind += Number(isExposed);
  }

  /** Without `sentNs` its latency is unknown. */
  deliver({ data, timeNs }: { data: Uint8Array; timeNs: number }, sentNs?: number): void {
    const { counters } = this;
    counters.packetsDelivered++;
    counters.bytesDelivered += data.length;
    this.lastDeliveryNs = Math.max(this.lastDeliveryNs, timeNs);
    if (sentNs === undefined) return;
    const cycles = Math.max(0, Math.round((timeNs - sentNs) / this.cycleNs));
    const width = Math.max(1, 2 ** Math.floor(Math.log2(cycles)) / BINS_PER_OCTAVE);
    const bin = cycles - (cycles % width);
    this.#bins.set(bin, (this.#bins.get(bin) ?? 0) + 1);
    this.#timed++;
    counters.latencySum += cycles;
    counters.latencyMin = Math.min(counters.latencyMin, cycles);
    counters.latencyMax = Math.max(counters.latencyMax, cycles);
  }

  latency(): Latency | null {
    const counters = { ...this.counters, packetsDelivered: this.#timed };
    return latencyOf({ counters, latency: [...this.#bins].sort(([a], [b]) => a - b) }, this.cycleNs);
  }
}
