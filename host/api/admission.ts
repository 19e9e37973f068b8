// What a link's ports mean for the packets that a caller may send.
import { MAX_PACKET_BYTES } from '../../assembly/abi/limits.js';
import { InputError } from '../errors.js';
import type { LinkConfig } from '../kernel/config.js';
import type { Pair } from '../kernel/pair.js';
import { backlogLimit } from '../kernel/ports.js';
import { requireWhole } from './checks.js';

export class Admission {
  /** For each channel with a source port, the bytes that may wait for its line. That backlog decides on a send. */
  readonly lineLimits = new Map<number, number>();
  /** For each channel whose sink port could wait for more of a packet than its queue asks for. */
  readonly #longest: (number | undefined)[] = [];

  constructor(
    private readonly pair: Pair,
    private readonly config: LinkConfig,
  ) {
    for (const port of config.ports ?? []) {
      if (port.side === 'source') this.lineLimits.set(port.channel, backlogLimit(config));
      else if (port.startBytes > port.highWatermark) this.#longest[port.channel] = port.highWatermark;
    }
  }

  checkPacket(channel: number, length: number): void {
    requireWhole(channel, 0, this.config.channels - 1, 'channel');
    requireWhole(length, 1, MAX_PACKET_BYTES, "a packet's length");
    const longest = this.#longest[channel];
    if (longest === undefined || length <= longest) return;
    throw new InputError(
      `a packet of ${length} bytes could block channel ${channel} for good: its sink port would wait for more than the ${longest} bytes at which its queue says satisfied; raise the port's highWatermark, or lower its startBytes`,
    );
  }

  /** The bytes that count against the channel's limit. A line with no room for any packet counts as full. */
  heldBytes(channel: number): number {
    const { pair } = this;
    const limit = this.lineLimits.get(channel);
    if (limit === undefined) return pair.queuedBytes(channel);
    // The kernel says only whether a length fits, so the room is found by bisection.
    let room = 0;
    for (let step = 2 ** Math.floor(Math.log2(limit)); step >= 1; step /= 2)
      if (room + step <= limit && pair.hasRoom(channel, room + step)) room += step;
    return limit - room;
  }
}
