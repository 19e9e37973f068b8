import type { LinkConfig } from '../../host/kernel/config.js';
import { UNITS_A_BYTE } from './port-line.js';
import type { SinkPort } from './sink-port.js';
import { ADDRESSES, HUNGRY, SATISFIED, STARVING } from './wire.js';

export class ReceiveQueues {
  readonly paused: boolean[] = new Array(ADDRESSES).fill(false);
  readonly stalledUntil: number[] = new Array(ADDRESSES).fill(0);
  /** In bytes, rounded up. */
  readonly peaks: number[] = new Array(ADDRESSES).fill(0);
  /** By channel, in rising order. A port keeps its queue's level itself. */
  readonly ports = new Map<number, SinkPort>();
  /** In units. An empty queue has no entry. */
  private readonly levels = new Map<number, number>();
  private readonly config: LinkConfig;

  constructor(config: LinkConfig) {
    this.config = config;
  }

  bytesIn(channel: number): number {
    return (this.ports.get(channel)?.units ?? this.levels.get(channel) ?? 0) / UNITS_A_BYTE;
  }

  hasRoomFor(channel: number, bytes: number): boolean {
    return this.bytesIn(channel) === 0 || this.bytesIn(channel) + bytes <= this.limitsOf(channel).capacity;
  }

  add(channel: number, bytes: number): void {
    if (channel >= this.config.channels) return;
    if (!this.ports.has(channel))
      this.levels.set(channel, (this.levels.get(channel) ?? 0) + bytes * UNITS_A_BYTE);
    this.peaks[channel] = Math.max(this.peaks[channel], Math.ceil(this.bytesIn(channel)));
  }

  drain(cycle: number): void {
    const { drain } = this.config.queues;
    const isHeld = (channel: number): boolean => this.paused[channel] || cycle < this.stalledUntil[channel];
    for (const [channel, port] of this.ports) port.send(isHeld(channel));
    for (const [channel, level] of this.levels) {
      if (isHeld(channel)) continue;
      const rate = drain ? Math.max(1, Math.round(drain[channel] * UNITS_A_BYTE)) : Infinity;
      if (level > rate) this.levels.set(channel, level - rate);
      else this.levels.delete(channel);
    }
  }

  poll(statusMemory: number[]): void {
    for (let channel = 0; channel < this.config.channels; channel++) {
      const { lowWatermark, highWatermark } = this.limitsOf(channel);
      const bytes = this.bytesIn(channel);
      if (bytes < lowWatermark) statusMemory[channel] = STARVING;
      else statusMemory[channel] = bytes < highWatermark ? HUNGRY : SATISFIED;
    }
  }

  private limitsOf(channel: number) {
    return this.ports.get(channel)?.config ?? this.config.queues;
  }
}
