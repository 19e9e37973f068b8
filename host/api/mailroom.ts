import type { LinkEvent, PacketView } from '../kernel/readings.js';
import { Inbox } from './inbox.js';

/** Beyond these, `send` refuses until the caller has received. */
const MAX_WAITING_PACKETS = 2 ** 20;
const MAX_WAITING_BYTES = 2 ** 26;
const KEPT_EVENTS = 2 ** 16;

/** All that a link has put out and its caller has not taken. */
export class Mailroom {
  inbox = new Inbox();
  #events: LinkEvent[] = [];
  /** For each paused channel, the packets that are in its receive queue. */
  readonly #held = new Map<number, Inbox>();

  get isFull(): boolean {
    return this.inbox.count >= MAX_WAITING_PACKETS || this.inbox.bytes >= MAX_WAITING_BYTES;
  }

  addPacket(packet: PacketView): void {
    (this.#held.size === 0 ? this.inbox : this.#inboxOf(packet.channel)).add(packet);
  }

  addEvent(event: LinkEvent): void {
    if (this.#events.push(event) === 2 * KEPT_EVENTS) this.#events.splice(0, KEPT_EVENTS);
  }

  takeEvents(): LinkEvent[] {
    return this.#events.splice(0);
  }

  hold(channel: number): void {
    if (!this.#held.has(channel)) this.#held.set(channel, new Inbox());
  }

  release(channel: number): void {
    this.#held.get(channel)?.drainInto(this.inbox);
    this.#held.delete(channel);
  }

  clone(): Mailroom {
    const copy = new Mailroom();
    copy.inbox = this.inbox.clone();
    copy.#events = this.#events.map((event) => ({ ...event }));
    for (const [channel, held] of this.#held) copy.#held.set(channel, held.clone());
    return copy;
  }

  #inboxOf(channel: number): Inbox {
    return this.#held.get(channel) ?? this.inbox;
  }
}
