import type { LinkConfig } from '../../host/kernel/config.js';
import type { Ledger } from './ledger.js';
import type { Recorder } from './recorder.js';
import { type Outgoing, SendQueue } from './send-queue.js';
import type { Beat } from './source-fifo.js';
import type { StatusListener } from './status-receiver.js';
import { ADDRESSES, CREDIT_BYTES, HUNGRY, STARVING } from './wire.js';

const creditsLeft = (packet: Outgoing): number =>
  Math.ceil((packet.data.length - packet.picked) / CREDIT_BYTES);

export class Scheduler implements StatusListener {
  readonly queues: SendQueue[];
  /** The beats of the chunk under way that have not moved yet. */
  chunk: Beat[] = [];
  /** Faults that wait for the end of a packet. */
  readonly waiting = { abort: 0, dip4: 0 };
  private readonly credit: number[] = new Array(ADDRESSES).fill(0);
  private lastPick: number;
  private turns = Infinity;
  private readonly config: LinkConfig;
  private readonly recorder: Recorder;
  private readonly ledger: Ledger;

  constructor(config: LinkConfig, recorder: Recorder, ledger: Ledger) {
    this.config = config;
    this.recorder = recorder;
    this.ledger = ledger;
    this.queues = Array.from(
      { length: config.channels },
      () => new SendQueue(config.scheduler.sendQueueBytes),
    );
    this.lastPick = config.channels - 1;
  }

  get hasPackets(): boolean {
    return this.queues.some((queue) => queue.packets.length > 0);
  }

  grant(channel: number, status: number): void {
    const { maxBurst1, maxBurst2 } = this.config.scheduler;
    if (status === STARVING) this.credit[channel] = maxBurst1;
    if (status === HUNGRY) this.credit[channel] = Math.max(this.credit[channel], maxBurst2);
  }

  frameLost(): void {
    this.credit.fill(0);
  }

  /** Queues a packet. Its latency runs from now, unless `extras` says otherwise. */
  accept(channel: number, data: Uint8Array, extras: Partial<Outgoing> = {}): void {
    const packet = { data, tag: 0, sentAt: this.recorder.now, picked: 0, ...extras };
    this.queues[channel].add(packet);
    this.ledger.sent(channel, packet);
  }

  /** The Source is being reset. */
  dropBegun(): void {
    this.chunk = [];
    for (const queue of this.queues) if (queue.packets.at(0)?.picked) queue.removeFirst();
  }

  /** The beat on offer at a user clock edge. */
  offer(): Beat | null {
    if (this.chunk.length === 0) {
      const channel = this.pickChannel();
      if (channel !== null) this.pickChunk(channel);
      else this.recorder.counters[this.hasPackets ? 'edgesWithoutCredit' : 'edgesWithoutData']++;
    }
    return this.chunk.at(0) ?? null;
  }

  private eligible(channel: number): boolean {
    const packet = this.queues[channel].packets.at(0);
    if (!packet) return false;
    const { source, scheduler } = this.config;
    return this.credit[channel] >= Math.min(source.burstLen, scheduler.maxBurst2, creditsLeft(packet));
  }

  private pickChannel(): number | null {
    const { channels, scheduler } = this.config;
    if (this.turns < scheduler.weights[this.lastPick] && this.eligible(this.lastPick)) {
      this.turns++;
      return this.lastPick;
    }
    for (let step = 1; step <= channels; step++) {
      const channel = (this.lastPick + step) % channels;
      if (!this.eligible(channel)) continue;
      this.lastPick = channel;
      this.turns = 1;
      return channel;
    }
    return null;
  }

  private pickChunk(channel: number): void {
    const packet = this.queues[channel].packets[0];
    packet.sentAt ??= this.recorder.now;
    if (packet.picked === 0) this.ledger.begun(channel, packet);
    const credits = Math.min(this.config.source.burstLen, this.credit[channel], creditsLeft(packet));
    this.credit[channel] -= credits;
    const size = this.config.source.width / 8;
    const end = Math.min(packet.picked + credits * CREDIT_BYTES, packet.data.length);
    for (let at = packet.picked; at < end; at += size) {
      const length = Math.min(size, end - at);
      const data = Array.from({ length: size }, (_, i) => (i < length ? packet.data[at + i] : 0));
      const last = at + length === packet.data.length;
      this.chunk.push({ data, keep: 2 ** length - 1, channel, sop: at === 0, last, err: false });
    }
    packet.picked = end;
    if (end < packet.data.length) return;
    this.applyWaitingFault(this.chunk[this.chunk.length - 1]);
    this.queues[channel].removeFirst();
  }

  private applyWaitingFault(lastBeat: Beat): void {
    if (this.waiting.abort > 0) {
      this.waiting.abort--;
      lastBeat.err = true;
    } else if (this.waiting.dip4 > 0) {
      this.waiting.dip4--;
      lastBeat.err = true;
      lastBeat.last = false;
    }
  }
}
