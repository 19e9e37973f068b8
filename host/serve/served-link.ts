import { MAX_PACKET_BYTES } from '../../assembly/abi/limits.js';
import { PacketBatch } from '../api/batch.js';
import { Link, type LinkSnapshot } from '../api/link.js';
import { InputError } from '../errors.js';
import type { Scenario } from '../scenario/index.js';
import { runOperations } from './operations.js';
import {
  MAX_MESSAGE_BYTES,
  type MessageReader,
  MessageWriter,
  PROTOCOL_VERSION,
  Reply,
  Request,
  StateBit,
  viewOf,
} from './protocol.js';

export interface ServingOptions {
  /** A step is answered with the link's state, its send queues and each packet's `receivedAt` as well. */
  hasFullReplies: boolean;
  /** Events are not reported, and do not count for the next event time. */
  packetsOnly: boolean;
}

/** Shared, since it is large, and empty between replies. */
const batch = new PacketBatch();
const batchBytes = viewOf(batch.bytes);

/** Answers the requests for one link. */
export class ServedLink {
  readonly #link: Link;
  readonly #snapshots = new Map<number, LinkSnapshot>();

  constructor(
    scenario: Scenario,
    private readonly options: ServingOptions,
  ) {
    this.#link = new Link(scenario);
  }

  hello(): Buffer {
    const link = this.#link;
    const reply = new MessageWriter(Reply.hello).u32(PROTOCOL_VERSION).u64(link.rate).u32(link.channels);
    reply.u32(link.minLatency).u32(link.sendQueueBytes).u32(MAX_PACKET_BYTES).u32(MAX_MESSAGE_BYTES);
    if (this.options.hasFullReplies) {
      const { lineLimits } = link.admission;
      reply.u32(lineLimits.size);
      for (const [channel, limit] of lineLimits) reply.u8(channel).u32(limit);
    }
    return reply.finish();
  }

  done(): Buffer {
    return new MessageWriter(Reply.done).u64(this.#link.now).finish();
  }

  answer(type: number, request: MessageReader): Buffer {
    if (type === Request.step) return this.#step(request);
    const slot = type === Request.snapshot || type === Request.restore ? request.u8() : undefined;
    if (slot === undefined && type !== Request.counters)
      throw new InputError(`${type} is no request; allowed: 1 to 7, and inside request 7 only 1 to 4`);
    request.requireDone();
    return slot === undefined ? this.#counters() : this.#travel(slot, type === Request.restore);
  }

  #step(request: MessageReader): Buffer {
    const link = this.#link;
    const { hasFullReplies, packetsOnly } = this.options;
    const { refused, wants } = runOperations(link, request);
    const nextAt = link.nextWakeAt({ packets: true, events: !packetsOnly, room: wants });
    const reply = new MessageWriter(hasFullReplies ? Reply.fullStep : Reply.step);
    reply.u64(link.now).u64(nextAt);
    if (hasFullReplies) this.#writeState(reply);
    reply.u32(refused.length);
    for (const index of refused) reply.u32(index);
    this.#writePackets(reply);
    const taken = link.takeEvents();
    const events = packetsOnly ? [] : taken;
    reply.u32(events.length);
    for (const { cycle, type } of events) reply.u64(cycle).bytes(type);
    return reply.finish();
  }

  #writeState(reply: MessageWriter): void {
    const link = this.#link;
    const busy: [channel: number, bytes: number][] = [];
    for (let channel = 0; channel < link.channels; channel++) {
      const bytes = link.admission.heldBytes(channel);
      if (bytes > 0) busy.push([channel, bytes]);
    }
    reply.u8((link.inFrame ? StateBit.inFrame : 0) | (link.isEmpty ? StateBit.empty : 0)).u32(busy.length);
    for (const [channel, bytes] of busy) reply.u8(channel).u32(bytes);
  }

  #writePackets(reply: MessageWriter): void {
    const link = this.#link;
    reply.u32(link.waiting);
    while (link.waiting > 0) {
      link.receiveBatch(batch);
      for (let index = 0; index < batch.count; index++) {
        reply
          .u8(batch.channels[index] as number)
          .u8(batch.flags[index] as number)
          .u32(batch.tags[index] as number)
          .u64(batch.sentAt[index] as number);
        if (this.options.hasFullReplies) reply.u64(batch.receivedAt[index] as number);
        reply.u64(batch.leftAt[index] as number);
        reply.part(batchBytes, batch.offsets[index] as number, batch.lengths[index] as number);
      }
    }
  }

  #counters(): Buffer {
    const link = this.#link;
    const channels = Array.from({ length: link.channels }, (_, channel) => link.channelCounters(channel));
    return new MessageWriter(Reply.counters).bytes(JSON.stringify({ ...link.counters(), channels })).finish();
  }

  #travel(slot: number, isRestore: boolean): Buffer {
    const snapshot = isRestore ? this.#snapshots.get(slot) : this.#link.snapshot();
    if (!snapshot) throw new InputError(`slot ${slot} holds no snapshot`);
    if (isRestore) this.#link.restore(snapshot);
    else this.#snapshots.set(slot, snapshot);
    return this.done();
  }
}
