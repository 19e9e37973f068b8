import { MAX_ARRIVAL_BYTES, MAX_CHANNELS } from '../abi/limits';
import { Flag } from '../abi/reports';
import { Pool } from '../base/arena';
import { Piece } from '../fifo/piece';
import { Packet } from '../traffic/packet';
import { sendQueues } from '../traffic/send-queues';
import { Packing } from '../wire/packing';
import { Arrival, arrivals } from './arrival';
import { checker } from './checker';
import { Deliveries } from './deliveries';
import { Origins } from './origins';
import { sinkPorts } from './sink-ports';

const DIGEST_MULTIPLIER: u64 = 0x9e3779b97f4a7c15;

/** Puts pieces together into packets, comparing every byte with what was sent. */
@unmanaged
export class Assembler {
  /** A hash of every packet completed, and its time. */
  digest: u64;
  /** Null unless the host wants the packets. */
  deliveries: Deliveries | null;
  /** Null unless the packets crossed two buses. */
  origins: Origins | null;
  private isChecking: bool;

  /** Unless it is checking, `deliveries` must be set. */
  configure(isChecking: bool): void {
    this.isChecking = isChecking;
    for (let i = 0; i < MAX_CHANNELS; i++) arrivals.at(i).channel = i;
  }

  /** Whether a piece may go straight to `takeExpected`. */
  @inline get onlyCompares(): bool {
    return !this.deliveries && !this.origins;
  }

  /** Whether a strip has the same effect in one go as location by location, which takes no packet to be given up. */
  @inline takesAtOnce(strip: Piece): bool {
    const held = arrivals.at(strip.channel).bytes;
    return strip.flags & Flag.Sop ? held === 0 : held + strip.bytes <= MAX_ARRIVAL_BYTES;
  }

  @inline take(piece: Piece, now: i64): void {
    const origins = this.origins;
    if (origins && piece.flags & Flag.Sop) piece.busAt = origins.trace(piece.busAt);
    if (this.deliveries || !this.takeExpected(piece, now)) this.collect(piece, now);
  }

  /** Completes the packets whose EOP has not come. */
  flush(now: i64): void {
    for (let i = 0; i < MAX_CHANNELS; i++) if (arrivals.at(i).bytes > 0) this.giveUp(arrivals.at(i), now);
  }

  /** Takes a piece that is just what the channel's oldest packet has next, with no copy. Anything else is left alone. */
  @inline takeExpected(piece: Piece, now: i64): bool {
    const flags: u32 = piece.flags;
    if (flags & Flag.Errors) return false;
    const channel: i32 = piece.channel;
    const packet = sendQueues.at(channel).oldest;
    if (!packet) return false;
    if (this.isOutOfTurn(channel, packet, flags & Flag.Sop, piece.busAt)) return false;
    const offset = arrivals.at(channel).bytes;
    const bytes = offset + piece.bytes;
    if (bytes > packet.size) return false;
    if (!Packing.matches(piece.data, packet.data + offset, packet.key, piece.bytes)) return false;
    return this.accept(channel, packet, bytes, flags & Flag.Eop, now);
  }

  /** 0 if a burst that was on the bus from `busAt` on begins the channel's oldest packet, or carries it on. */
  @inline isOutOfTurn(channel: i32, packet: Packet, sop: u32, busAt: i64): i64 {
    const arrival = arrivals.at(channel);
    // A select, since mixed sizes make SOP unpredictable.
    const badStart = (packet.firstWordAt ^ busAt) | (u32(arrival.bytes) | packet.accountedBit);
    const badSequel = u64(changetype<usize>(arrival.expected) ^ changetype<usize>(packet));
    return select(badStart, badSequel, sop);
  }

  /** The first `bytes` of that packet have come intact. Returns false, and does nothing, if its end needs a closer look. */
  @inline accept(channel: i32, packet: Packet, bytes: i32, eop: u32, now: i64): bool {
    const arrival = arrivals.at(channel);
    if (eop) {
      if (bytes < packet.size) return false;
      if (checker.mayBeExposed(packet)) return false;
      arrival.bytes = 0;
      arrival.expected = null;
      this.stir(now, bytes, channel, packet.identity);
      checker.deliverOldest(channel, packet, now);
    } else {
      arrival.bytes = bytes;
      arrival.expected = packet;
      arrival.startedAt = packet.firstWordAt;
    }
    return true;
  }

  /** A whole packet in one piece needs no buffer on its way to the host. */
  @inline private handOver(piece: Piece, now: i64): bool {
    const deliveries = this.deliveries;
    if (!deliveries || !this.isChecking) return false;
    const packet = sendQueues.at(piece.channel).oldest;
    if (!packet || piece.flags !== (Flag.Sop | Flag.Eop)) return false;
    const sentAt = packet.sentAt;
    const tag = packet.tag;
    if (!this.takeExpected(piece, now)) return false;
    sinkPorts.pass(deliveries, piece.channel, 0, piece.data, piece.bytes, sentAt, now, tag, true);
    return true;
  }

  private collect(piece: Piece, now: i64): void {
    if (this.handOver(piece, now)) return;
    const arrival = arrivals.at(piece.channel);
    if (piece.flags & Flag.Sop) {
      if (arrival.bytes > 0) this.giveUp(arrival, now);
      arrival.startedAt = piece.busAt;
    }
    if (arrival.bytes + piece.bytes > MAX_ARRIVAL_BYTES) this.giveUp(arrival, now);
    if (arrival.bytes === 0 && !(piece.flags & Flag.Sop)) {
      const origins = this.origins;
      arrival.startedAt = origins ? origins.latest : piece.busAt;
      arrival.flags = Flag.NoSop;
    }
    arrival.keep(piece.bytes);
    Packing.copy(arrival.buffer + arrival.bytes, piece.data, 0, piece.bytes);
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
    const deliveries = this.deliveries;
    const intact = this.isChecking && checker.judge(arrival, now);
    if (this.isChecking)
      this.stir(now, arrival.bytes, arrival.channel, intact ? checker.identity : arrival.checksum);
    if (deliveries) {
      const sentAt = this.isChecking ? checker.sentAt : arrival.startedAt;
      const tag = this.isChecking ? checker.tag : 0;
      sinkPorts.pass(
        deliveries,
        arrival.channel,
        arrival.flags,
        arrival.buffer,
        arrival.bytes,
        sentAt,
        now,
        tag,
        intact,
      );
    }
    Pool.give(arrival.buffer, arrival.capacity);
    arrival.buffer = 0;
    arrival.capacity = 0;
    arrival.bytes = 0;
    arrival.flags = 0;
  }

  @inline private stir(now: i64, bytes: i32, channel: i32, content: u32): void {
    const packet = (u64(content) << 32) | u32((bytes << 8) | channel);
    this.digest = (rotl(this.digest, 23) ^ packet) * DIGEST_MULTIPLIER + now;
  }
}

export const assembler = changetype<Assembler>(memory.data(offsetof<Assembler>(), 8));
