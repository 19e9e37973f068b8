import { MAX_PACKET_BYTES } from '../../assembly/abi/limits.js';
import { PacketBatch } from '../api/batch.js';
import { requireWhole } from '../api/checks.js';
import type { Fault, Link, LinkSnapshot } from '../api/link.js';
import { InputError } from '../errors.js';
import {
  MAX_MESSAGE_BYTES,
  MessageReader,
  MessageWriter,
  Operation,
  PROTOCOL_VERSION,
  Reply,
  Request,
} from './protocol.js';

export const errorReply = (message: string): Buffer => new MessageWriter(Reply.error).bytes(message).finish();

function parseFault(text: Buffer): Fault {
  try {
    return JSON.parse(text.toString());
  } catch {
    throw new InputError('a fault must be JSON, as in {"kind":"bitError"}');
  }
}

/** Answers one client's requests. */
export class Session {
  readonly #snapshots = new Map<number, LinkSnapshot>();
  readonly #batch = new PacketBatch();

  constructor(private readonly link: Link) {}

  hello(): Buffer {
    const { link } = this;
    const reply = new MessageWriter(Reply.hello).u32(PROTOCOL_VERSION).u64(link.rate).u32(link.channels);
    return reply
      .u32(link.minLatency)
      .u32(link.sendQueueBytes)
      .u32(MAX_PACKET_BYTES)
      .u32(MAX_MESSAGE_BYTES)
      .finish();
  }

  answer(message: Buffer): Buffer {
    try {
      const request = new MessageReader(message);
      const type = request.u8();
      if (type === Request.step) return this.#step(request);
      const slot = type === Request.snapshot || type === Request.restore ? request.u8() : undefined;
      if (slot === undefined && type !== Request.counters)
        throw new InputError(`${type} is no request; allowed: 1 to 4`);
      if (!request.isDone) throw new InputError('the message has bytes after its last field');
      return slot === undefined ? this.#counters() : this.#travel(slot, type === Request.restore);
    } catch (error) {
      if (error instanceof InputError) return errorReply(error.message);
      throw error;
    }
  }

  /** All operations are read and checked before the first acts, but for the contents of a fault. */
  #readOperations(request: MessageReader, refused: number[]): (() => void)[] {
    const { link } = this;
    const operations: (() => void)[] = [];
    let [time, sends] = [link.now, 0];
    while (!request.isDone) {
      const operation = request.u8();
      if (operation === Operation.advance) {
        const cycle = request.u64();
        requireWhole(cycle, time, 2 ** 52, 'cycle');
        time = cycle;
        operations.push(() => link.advanceTo(cycle));
      } else if (operation === Operation.send) {
        const [channel, tag, data, index] = [request.u8(), request.u32(), request.bytes(), sends++];
        link.canSend(channel, data.length);
        operations.push(() => link.send(channel, data, tag) || refused.push(index));
      } else if (operation === Operation.pause || operation === Operation.resume) {
        const channel = request.u8();
        requireWhole(channel, 0, link.channels - 1, 'channel');
        operations.push(() => (operation === Operation.pause ? link.pause(channel) : link.resume(channel)));
      } else if (operation === Operation.inject) {
        const fault = parseFault(request.bytes());
        operations.push(() => link.inject(fault));
      } else throw new InputError(`${operation} is no operation; allowed: 1 to 5`);
    }
    return operations;
  }

  #step(request: MessageReader): Buffer {
    const { link } = this;
    const batch = this.#batch;
    const refused: number[] = [];
    for (const operation of this.#readOperations(request, refused)) operation();

    const reply = new MessageWriter(Reply.step).u64(link.now).u64(link.nextEventAt).u32(refused.length);
    for (const index of refused) reply.u32(index);
    reply.u32(link.waiting);
    while (link.receiveBatch(batch) > 0) {
      for (let index = 0; index < batch.count; index++) {
        reply
          .u8(batch.channels[index] as number)
          .u8(batch.flags[index] as number)
          .u32(batch.tags[index] as number);
        reply
          .u64(batch.sentAt[index] as number)
          .u64(batch.leftAt[index] as number)
          .bytes(batch.data(index));
      }
    }
    const events = link.takeEvents();
    reply.u32(events.length);
    for (const { cycle, type } of events) reply.u64(cycle).bytes(type);
    return reply.finish();
  }

  #counters(): Buffer {
    const { link } = this;
    const channels = Array.from({ length: link.channels }, (_, channel) => link.channelCounters(channel));
    return new MessageWriter(Reply.counters).bytes(JSON.stringify({ ...link.counters(), channels })).finish();
  }

  #travel(slot: number, isRestore: boolean): Buffer {
    const snapshot = isRestore ? this.#snapshots.get(slot) : this.link.snapshot();
    if (!snapshot) throw new InputError(`slot ${slot} holds no snapshot`);
    if (isRestore) this.link.restore(snapshot);
    else this.#snapshots.set(slot, snapshot);
    return new MessageWriter(Reply.done).u64(this.link.now).finish();
  }
}
