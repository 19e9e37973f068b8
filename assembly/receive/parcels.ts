import { UNDERRUN_FLAG } from '../abi/ports';
import { Arena, Pool } from '../base/arena';
import { GROUP_BYTES, Packing } from '../wire/packing';
import { Deliveries } from './deliveries';

const HEADER_BYTES = 48;

/** A completed packet. Its bytes follow it. */
@unmanaged
class Parcel {
  sentAt: i64;
  receivedAt: i64;
  tag: f64;
  next: Parcel | null;
  flags: i32;
  bytes: i32;
  intact: bool;
}

/** Keeps the packets of a sink port from the host, until they have left the port. */
@unmanaged
export class Parcels {
  private deliveries: Deliveries;
  private channel: i32;
  private first: Parcel | null;
  private last: Parcel | null;

  static create(deliveries: Deliveries, channel: i32): Parcels {
    const parcels = Arena.make<Parcels>();
    parcels.deliveries = deliveries;
    parcels.channel = channel;
    return parcels;
  }

  keep(flags: i32, data: usize, bytes: i32, sentAt: i64, receivedAt: i64, tag: f64, intact: bool): void {
    const parcel = changetype<Parcel>(Pool.take(HEADER_BYTES + bytes + GROUP_BYTES));
    parcel.sentAt = sentAt;
    parcel.receivedAt = receivedAt;
    parcel.tag = tag;
    parcel.next = null;
    parcel.flags = flags;
    parcel.bytes = bytes;
    parcel.intact = intact;
    Packing.copy(changetype<usize>(parcel) + HEADER_BYTES, data, 0, bytes);
    if (this.first) changetype<Parcel>(this.last).next = parcel;
    else this.first = parcel;
    this.last = parcel;
  }

  /** The oldest has left. */
  handOver(leftAt: i64, hasUnderrun: bool): void {
    const parcel = changetype<Parcel>(this.first);
    const address = changetype<usize>(parcel);
    this.first = parcel.next;
    this.deliveries.add(
      this.channel,
      parcel.flags | (hasUnderrun ? UNDERRUN_FLAG : 0),
      address + HEADER_BYTES,
      parcel.bytes,
      parcel.sentAt,
      parcel.receivedAt,
      parcel.tag,
      parcel.intact,
    );
    this.deliveries.setLeftAt(leftAt);
    Pool.give(address, HEADER_BYTES + parcel.bytes + GROUP_BYTES);
  }
}
