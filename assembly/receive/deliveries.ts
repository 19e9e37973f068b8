import { MAX_CHANNELS, REPORTED_BLOCK_CYCLES } from '../abi/limits';
import { PacketField } from '../abi/reports';
import { Arena, Pool } from '../base/arena';
import { Table } from '../base/table';
import { GROUP_BYTES, Packing } from '../wire/packing';

const PACKETS_BEFORE_READING = 256;
const BYTES_BEFORE_READING = 1 << 15;
/** A block can complete a packet in each cycle, and each open one as well. */
const CAPACITY = PACKETS_BEFORE_READING + REPORTED_BLOCK_CYCLES + 2 * MAX_CHANNELS;

/** Completed packets that wait for the host. Their bytes lie end to end, so that it can take them in one copy. */
@unmanaged
export class Deliveries {
  length: i32;
  /** `PacketField` rows. */
  rows: Table<f64>;
  data: usize;
  private bytes: i32;
  private capacity: i32;
  private rowCapacity: i32;

  static create(): Deliveries {
    const deliveries = Arena.make<Deliveries>();
    deliveries.rows = Table.makeScratch<f64>(CAPACITY * PacketField.Count);
    deliveries.rowCapacity = CAPACITY;
    deliveries.capacity = 2 * BYTES_BEFORE_READING;
    deliveries.data = Pool.take(deliveries.capacity);
    return deliveries;
  }

  @inline get wantsReading(): bool {
    return this.length >= PACKETS_BEFORE_READING || this.bytes >= BYTES_BEFORE_READING;
  }

  add(
    channel: i32,
    flags: i32,
    data: usize,
    bytes: i32,
    sentAt: i64,
    receivedAt: i64,
    tag: f64,
    intact: bool,
  ): void {
    if (this.bytes + bytes + GROUP_BYTES > this.capacity) this.grow(this.bytes + bytes + GROUP_BYTES);
    if (this.length === this.rowCapacity) this.growRows();
    const rows = this.rows;
    const row = this.length++ * PacketField.Count;
    rows.put(row + PacketField.Channel, f64(channel));
    rows.put(row + PacketField.Flags, f64(flags));
    rows.put(row + PacketField.SentAt, f64(sentAt));
    rows.put(row + PacketField.ReceivedAt, f64(receivedAt));
    rows.put(row + PacketField.LeftAt, f64(receivedAt));
    rows.put(row + PacketField.Tag, tag);
    rows.put(row + PacketField.Intact, f64(intact));
    rows.put(row + PacketField.Offset, f64(this.bytes));
    rows.put(row + PacketField.Length, f64(bytes));
    Packing.copy(this.data + this.bytes, data, 0, bytes);
    this.bytes += bytes;
  }

  /** Of the packet added last. */
  setLeftAt(leftAt: i64): void {
    this.rows.put((this.length - 1) * PacketField.Count + PacketField.LeftAt, f64(leftAt));
  }

  release(): void {
    this.length = 0;
    this.bytes = 0;
  }

  /** Many ports together can send more packets than a bus. */
  private growRows(): void {
    const rows = Table.make<f64>(2 * this.rowCapacity * PacketField.Count);
    memory.copy(changetype<usize>(rows), changetype<usize>(this.rows), this.length * PacketField.Count * 8);
    this.rows = rows;
    this.rowCapacity *= 2;
  }

  private grow(needed: i32): void {
    const data = Pool.take(needed);
    memory.copy(data, this.data, this.bytes);
    Pool.give(this.data, this.capacity);
    this.data = data;
    this.capacity = Pool.capacity(needed);
  }
}
