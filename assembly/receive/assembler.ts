import { MAX_CHANNELS, MAX_PACKET_BYTES } from '../abi/limits';
import { Flag } from '../abi/reports';
import { Arena, Pool } from '../base/arena';
import { Records } from '../base/table';
import { Piece } from '../fifo/piece';
import { SendQueues } from '../traffic/send-queues';
import { Packing } from '../wire/packing';
import { Arrival } from './arrival';
import { Checker } from './checker';
import { Deliveries } from './deliveries';
import { Origins } from './origins';

const MAX_ARRIVAL_BYTES = 2 * MAX_PACKET_BYTES;
const DIGEST_MULTIPLIER: u64 = 0x9e3779b97f4a7c15;

/** Puts pieces together into packets, comparing every byte with what was sent. */
@unmanaged
export class Assembler {
  /** A hash of every packet completed, and its time. */
  digest: u64;
  arrivals: Records<Arrival>;
  checker: Checker;
  /** Null unless the host wants the packets. */
  deliveries: Deliveries | null;
  /** Null unless the packets crossed two buses. */
  origins: Origins | null;
  private sent: SendQueues;

  static create(sent: SendQueues): Assembler {
    const assembler = Arena.make<Assembler>();
    assembler.sent = sent;
    assembler.arrivals = Records.make<Arrival>(MAX_CHANNELS);
    for (let i = 0; i < MAX_CHANNELS; i++) assembler.arrivals.at(i).channel = i;
    return assembler;
  }

  @inline take(piece: Piece, now: i64): void {
    const arrival = this.arrivals.at(piece.channel);
    const flags = piece.flags;
    if (flags & Flag.Sop) {
      if (arrival.bytes > 0) this.giveUp(arrival, now);
      this.begin(arrival, piece);
    }
    const expected = arrival.expected;
    const offset = arrival.bytes;
    const bytes = offset + piece.bytes;
    if (
      expected &&
      !(flags & Flag.Errors) &&
      (flags & Flag.Eop ? bytes === expected.size : bytes < expected.size) &&
      !this.deliveries &&
      Packing.matches(piece.data, expected.data + offset, expected.key, piece.bytes)
    ) {
      arrival.bytes = bytes;
      if (!(flags & Flag.Eop)) return;
      this.stir(now, bytes, piece.channel, expected.identity);
      this.checker.deliverOldest(expected, now);
      arrival.bytes = 0;
      arrival.expected = null;
    } else this.collect(arrival, piece, now);
  }

  /** Completes the packets whose EOP has not come. */
  flush(now: i64): void {
    for (let i = 0; i < MAX_CHANNELS; i++)
      if (this.arrivals.at(i).bytes > 0) this.giveUp(this.arrivals.at(i), now);
  }

  @inline private begin(arrival: Arrival, piece: Piece): void {
    const origins = this.origins;
    const oldest = this.sent.at(piece.channel).oldest;
    arrival.startedAt = origins ? origins.trace(piece.busAt) : piece.busAt;
    arrival.flags = 0;
    arrival.expected = oldest && arrival.beganAs(oldest) && !oldest.accounted ? oldest : null;
  }

  private collect(arrival: Arrival, piece: Piece, now: i64): void {
    if (arrival.bytes + piece.bytes > MAX_ARRIVAL_BYTES) this.giveUp(arrival, now);
    if (arrival.bytes === 0 && !(piece.flags & Flag.Sop)) {
      arrival.startedAt = piece.busAt;
      arrival.flags = Flag.NoSop;
    }
    arrival.keep(piece.bytes);
    Packing.fill(arrival.buffer + arrival.bytes, piece.data, 0, piece.bytes);
    arrival.bytes += piece.bytes;
    arrival.flags |= piece.flags & Flag.Errors;
    if (piece.flags & Flag.Eop) this.complete(arrival, now);
  }

  private giveUp(arrival: Arrival, now: i64): void {
    arrival.keep(0);
    arrival.flags |= Flag.Incomplete;
    this.complete(arrival, now);
  }

  private complete(arrival: Arrival, now: i64): void {
    const checker = this.checker;
    const intact = checker.judge(arrival, now);
    const deliveries = this.deliveries;
    this.stir(now, arrival.bytes, arrival.channel, intact ? checker.identity : arrival.checksum);
    if (deliveries) deliveries.add(arrival, checker.sentAt, now, checker.tag);
    else Pool.give(arrival.buffer, arrival.capacity);
    arrival.buffer = 0;
    arrival.capacity = 0;
    arrival.bytes = 0;
  }

  @inline private stir(now: i64, bytes: i32, channel: i32, content: u32): void {
    const packet = (u64(content) << 32) | u64((bytes << 8) | channel);
    this.digest = (rotl(this.digest, 23) ^ packet) * DIGEST_MULTIPLIER + now;
  }
}
