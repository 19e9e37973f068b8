import type { LinkConfig } from '../../host/kernel/config.js';
import { ADDRESSES, HUNGRY, SATISFIED, STARVING } from './wire.js';

const UNITS_A_BYTE = 2 ** 24;

export class ReceiveQueues {
  readonly paused: boolean[] = new Array(ADDRESSES).fill(false);
  readonly stalledUntil: number[] = new Array(ADDRESSES).fill(0);
  /** In bytes, rounded up. */
  readonly peaks: number[] = new Array(ADDRESSES).fill(0);
  /** In units. An empty queue has no entry. */
  private readonly levels = new Map<number, number>();
  private readonly config: LinkConfig;

  constructor(config: LinkConfig) {
    this.config = config;
  }

  bytesIn(channel: number): number {
    return (this.levels.get(channel) ?? 0) / UNITS_A_BYTE;
  }

  hasRoomFor(channel: number, bytes: number): boolean {
    return !this.levels.has(channel) || this.bytesIn(channel) + bytes <= this.config.queues.capacity;
  }

  add(channel: number, bytes: number): void {
    if (channel >= this.config.channels) return;
    this.levels.set(channel, (this.levels.get(channel) ?? 0) + bytes * UNITS_A_BYTE);
    this.peaks[channel] = Math.max(this.peaks[channel], Math.ceil(this.bytesIn(channel)));
  }

  drain(cycle: number): void {
    const { drain } = this.config.queues;
    for (const [channel, level] of this.levels) {
      if (this.paused[channel] || cycle < this.stalledUntil[channel]) continue;
      const rate = drain ? Math.max(1, Math.round(drain[channel] * UNITS_A_BYTE)) : Infinity;
      if (level > rate) this.levels.set(channel, level - rate);
      else this.levels.delete(channel);
    }
  }

  poll(statusMemory: number[]): void {
    const { lowWatermark, highWatermark } = this.config.queues;
    for (let channel = 0; channel < this.config.channels; channel++) {
      const bytes = this.bytesIn(channel);
      if (bytes < lowWatermark) statusMemory[channel] = STARVING;
      else statusMemory[channel] = bytes < highWatermark ? HUNGRY : SATISFIED;
    }
  }
}
