import type { LinkConfig, PortConfig } from '../../host/kernel/config.js';
import { UNITS_A_BYTE, unitsACycle, zeroPortCounters } from './port-line.js';
import type { Recorder } from './recorder.js';
import type { Scheduler } from './scheduler.js';
import { type Outgoing, SendQueue } from './send-queue.js';

const LEAST_BACKLOG = 128 * 1024;

/** A line into a send queue. Its time is counted in units from cycle 0, as big integers. */
export class SourcePort {
  readonly counters = zeroPortCounters();
  /** The packets that wait for the line or are on it. */
  readonly backlog: SendQueue;
  private readonly ends: bigint[] = [];
  private freeAt = 0n;
  private readonly rate: bigint;
  private readonly config: PortConfig;
  private readonly scheduler: Scheduler;
  private readonly recorder: Recorder;

  constructor(config: PortConfig, link: LinkConfig, scheduler: Scheduler, recorder: Recorder) {
    this.config = config;
    this.scheduler = scheduler;
    this.recorder = recorder;
    this.rate = BigInt(unitsACycle(config.bytesPerCycle));
    this.backlog = new SendQueue(Math.max(LEAST_BACKLOG, link.scheduler.sendQueueBytes));
  }

  isFreeBefore(cycle: number): boolean {
    return this.freeAt / this.rate < cycle;
  }

  /** A packet that `follows` the one before may have begun in an earlier cycle. */
  carry(data: Uint8Array, extras: Partial<Outgoing> = {}, follows = false): void {
    const start = follows || this.freeAt > this.cycleStart ? this.freeAt : this.cycleStart;
    const end = start + BigInt(data.length * UNITS_A_BYTE);
    this.ends.push(end);
    this.backlog.add({ data, tag: 0, sentAt: null, picked: 0, ...extras });
    this.freeAt = end + BigInt(this.config.overhead * UNITS_A_BYTE);
    this.counters.lineBytes += data.length + this.config.overhead;
  }

  /** The packets that are whole at the start of this cycle. */
  deliver(): void {
    const { channel } = this.config;
    while (this.ends.length > 0 && this.ends[0] <= this.cycleStart) {
      const { data, tag } = this.backlog.packets[0];
      if (this.scheduler.queues[channel].hasRoomFor(data.length))
        this.scheduler.accept(channel, data, { tag });
      else {
        this.counters.misses++;
        this.recorder.counters.overrunBytes += data.length;
        this.recorder.raise('overrun');
      }
      this.ends.shift();
      this.backlog.removeFirst();
    }
  }

  private get cycleStart(): bigint {
    return BigInt(this.recorder.now) * this.rate;
  }
}
