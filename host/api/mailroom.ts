import { PacketField } from '../../assembly/abi/reports.js';
import type { LinkEvent, PacketBlock } from '../kernel/readout/readings.js';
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

  addPackets(block: PacketBlock): void {
    let first = 0;
    for (let index = 0; index < block.count && this.#held.size > 0; index++) {
      const held = this.#held.get(block.rows[index * PacketField.Count + PacketField.Channel] as number);
      if (!held) continue;
      this.inbox.add(block, first, index);
      held.add(block, index, index + 1);
      first = index + 1;
    }
    this.inbox.add(block, first, block.count);
  }

  addEvent(event: LinkEvent): void {
    if (this.#events.push(event) === 2 * KEPT_EVENTS) this.#events.splice(0, KEPT_EVENTS);
  }

  takeEvents(): LinkEvent[] {
    return this.#events.splice(0);
  }

  /** The cycles in which those of the block's packets that no pause holds would be given to the caller. */
  arrivalsOf({ rows }: PacketBlock): number[] {
    const cycles: number[] = [];
    for (let row = 0; row < rows.length; row += PacketField.Count) {
      if (!this.#held.has(rows[row + PacketField.Channel] as number))
        cycles.push(rows[row + PacketField.LeftAt] as number);
    }
    return cycles;
  }

  hold(channel: number): void {
    if (!this.#held.has(channel)) this.#held.set(channel, new Inbox());
  }

  release(channel: number): void {
    this.#held.get(channel)?.copyInto(this.inbox);
    this.#held.delete(channel);
  }

  clone(): Mailroom {
    const copy = new Mailroom();
    copy.inbox = this.inbox.copyInto(new Inbox());
    copy.#events = this.#events.map((event) => ({ ...event }));
    for (const [channel, held] of this.#held) copy.#held.set(channel, held.copyInto(new Inbox()));
    return copy;
  }
}
