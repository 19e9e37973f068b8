import { Flag } from '../abi/reports';
import { Arena } from '../base/arena';
import { GOLDEN } from '../base/random';
import { Table } from '../base/table';
import { generator } from '../traffic/generator';
import { Packet } from '../traffic/packet';
import { sendQueues } from '../traffic/send-queues';
import { Packing } from '../wire/packing';
import { Arrival } from './arrival';

const LOSSES_REMEMBERED = 64;
const DUPLICATES_RECOGNISED = 4096;
const KEY_BYTES = 4;

/** Finds which packet an arrival is: among those under way, those lately lost, and those done with. */
@unmanaged
export class Ledger {
  private losses: Table<usize>;
  private nextLoss: i32;

  static create(): Ledger {
    const ledger = Arena.make<Ledger>();
    ledger.losses = Table.make<usize>(LOSSES_REMEMBERED);
    return ledger;
  }

  /** The packet whose first word was on the bus when the arrival's was. */
  findByTime(arrival: Arrival): Packet | null {
    if (arrival.flags & Flag.NoSop) return null;
    const oldest = sendQueues.at(arrival.channel).oldest;
    return oldest && !oldest.accounted && oldest.beganAt(arrival.startedAt)
      ? oldest
      : this.find(arrival, true, 0);
  }

  /** A packet with the same bytes that had begun by `now`. */
  findByContent(arrival: Arrival, now: i64): Packet | null {
    return this.find(arrival, false, now);
  }

  /** Keeps a lost packet for a while, in case it is only late. */
  rememberLoss(packet: Packet): void {
    const evicted = this.losses.at(this.nextLoss);
    if (evicted) changetype<Packet>(evicted).release();
    this.losses.put(this.nextLoss, changetype<usize>(packet));
    this.nextLoss = (this.nextLoss + 1) % LOSSES_REMEMBERED;
  }

  /** Takes out a packet that was counted as lost and has now come. */
  reclaimLoss(arrival: Arrival): Packet | null {
    for (let i = 0; i < LOSSES_REMEMBERED; i++) {
      const packet = changetype<Packet | null>(this.losses.at(i));
      if (!packet || packet.channel !== arrival.channel || !packet.equals(arrival.buffer, arrival.bytes))
        continue;
      this.losses.put(i, 0);
      return packet;
    }
    return null;
  }

  /** Whether these are the bytes of a recent generated packet of the channel. Its first bytes give away its key. */
  wasGenerated(arrival: Arrival): bool {
    if (
      arrival.channel >= sendQueues.channels ||
      arrival.bytes < KEY_BYTES ||
      arrival.bytes > generator.noiseBytes
    ) {
      return false;
    }
    const key = load<u32>(arrival.buffer) ^ load<u32>(generator.noise);
    let candidate = sendQueues.at(arrival.channel).key;
    for (let i = 0; i < DUPLICATES_RECOGNISED; i++) {
      candidate -= GOLDEN;
      if (candidate === key) return Packing.matches(arrival.buffer, generator.noise, key, arrival.bytes);
    }
    return false;
  }

  private find(arrival: Arrival, byTime: bool, now: i64): Packet | null {
    const channels = sendQueues.channels;
    const latest = byTime ? arrival.startedAt + 3 : now;
    for (let i = 0; i < channels; i++) {
      const queue = sendQueues.at((arrival.channel + i) % channels);
      let next = queue.oldest;
      while (next) {
        const packet: Packet = next;
        next = packet.next;
        // One that a reset dropped never began, and later ones may have.
        if (packet.firstWordAt > latest && (!packet.hasLeft || packet.firstWordAt <= packet.endAt)) break;
        if (packet.accounted || packet.firstWordAt > latest) continue;
        if (byTime ? packet.beganAt(arrival.startedAt) : packet.equals(arrival.buffer, arrival.bytes))
          return packet;
      }
    }
    return null;
  }
}
