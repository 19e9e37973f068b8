import { MAX_CHANNELS } from '../abi/limits';
import { Flag } from '../abi/reports';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { DataLines } from '../faults/data-lines';
import { Disturbances } from '../faults/disturbances';
import { SinkFifo } from '../sink/sink-fifo';
import { Packet } from '../traffic/packet';
import { sendQueues } from '../traffic/send-queues';
import { arrivals } from './arrival';
import { assembler } from './assembler';
import { checker } from './checker';

/** Between looks, and the age from which a packet is looked at. */
const PERIOD_CYCLES = 16384;

/**
 * A loss shows when a later packet of its channel arrives. Under some faults none does, while the Source goes on
 * sending. So around faults the packets that can no longer come are written off, which keeps memory flat.
 */
@unmanaged
export class Expiry {
  dueAt: i64;
  private fifo: SinkFifo;
  private lines: DataLines;
  private disturbances: Disturbances;

  /** `fifo` and `lines` are those of the first hop. */
  static create(fifo: SinkFifo, lines: DataLines, log: Disturbances): Expiry {
    const expiry = Arena.make<Expiry>();
    expiry.fifo = fifo;
    expiry.lines = lines;
    expiry.disturbances = log;
    expiry.dueAt = NEVER;
    return expiry;
  }

  /** Call when a fault starts. Between rare bit errors nothing is due. */
  plan(now: i64): void {
    const troubleAt = this.disturbances.touches(now - 2 * PERIOD_CYCLES, now)
      ? now
      : this.lines.faults.nextHit;
    this.dueAt = min(this.dueAt, troubleAt + PERIOD_CYCLES);
  }

  run(now: i64): void {
    for (let channel = 0; channel < sendQueues.channels; channel++) this.sweep(channel, now);
    this.dueAt = NEVER;
    this.plan(now);
  }

  private sweep(channel: i32, now: i64): void {
    const queue = sendQueues.at(channel);
    let kept: Packet | null = null;
    let next = queue.oldest;
    while (next && next.endAt < now - PERIOD_CYCLES) {
      const packet: Packet = next;
      next = packet.next;
      // The queue appends to its last packet, which can therefore go only if it is the only one.
      if ((kept && !next) || (!packet.accounted && this.isAwaited(packet))) {
        kept = packet;
        continue;
      }
      if (kept) kept.next = next;
      else queue.oldest = next;
      checker.dismiss(packet, now);
    }
  }

  /** Whether its beginning is anywhere between the first bus and the checker. */
  private isAwaited(packet: Packet): bool {
    const ring = this.fifo.ring;
    const end = ring.tail + i32(this.fifo.piece !== null);
    for (let i = ring.head; i !== end; i++) {
      if (ring.at(i).flags & Flag.Sop && packet.beganAt(ring.at(i).busAt)) return true;
    }
    const origins = assembler.origins;
    if (origins && origins.holds(packet)) return true;
    for (let i = 0; i < MAX_CHANNELS; i++) {
      const arrival = arrivals.at(i);
      if (arrival.bytes > 0 && packet.beganAt(arrival.startedAt)) return true;
    }
    return false;
  }
}
