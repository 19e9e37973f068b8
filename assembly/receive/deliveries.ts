import { BLOCK_CYCLES, MAX_CHANNELS } from '../abi/limits';
import { PacketField } from '../abi/reports';
import { Arena, Pool } from '../base/arena';
import { Table } from '../base/table';
import { Arrival } from './arrival';

const PACKETS_BEFORE_READING = 256;
const BYTES_BEFORE_READING = 1 << 18;
/** A block can complete a packet in each cycle, and each open one as well. */
const CAPACITY = PACKETS_BEFORE_READING + BLOCK_CYCLES + 2 * MAX_CHANNELS;

/** Completed packets that wait for the host. */
@unmanaged
export class Deliveries {
  length: i32;
  /** `PacketField` rows. */
  rows: Table<f64>;
  private capacities: Table<i32>;
  private bytes: i32;

  static create(): Deliveries {
    const deliveries = Arena.make<Deliveries>();
    deliveries.rows = Table.make<f64>(CAPACITY * PacketField.Count);
    deliveries.capacities = Table.make<i32>(CAPACITY);
    return deliveries;
  }

  @inline get wantsReading(): bool {
    return this.length >= PACKETS_BEFORE_READING || this.bytes >= BYTES_BEFORE_READING;
  }

  /** Takes over the arrival's buffer. */
  @inline add(arrival: Arrival, sentAt: i64, receivedAt: i64, tag: f64, intact: bool): void {
    const rows = this.rows;
    const row = this.length * PacketField.Count;
    rows.put(row + PacketField.Channel, f64(arrival.channel));
    rows.put(row + PacketField.Flags, f64(arrival.flags));
    rows.put(row + PacketField.SentAt, f64(sentAt));
    rows.put(row + PacketField.ReceivedAt, f64(receivedAt));
    rows.put(row + PacketField.Tag, tag);
    rows.put(row + PacketField.Address, f64(arrival.buffer));
    rows.put(row + PacketField.Length, f64(arrival.bytes));
    rows.put(row + PacketField.Intact, f64(intact));
    this.capacities.put(this.length++, arrival.capacity);
    this.bytes += arrival.bytes;
  }

  release(): void {
    for (let i = 0; i < this.length; i++) {
      Pool.give(usize(this.rows.at(i * PacketField.Count + PacketField.Address)), this.capacities.at(i));
    }
    this.length = 0;
    this.bytes = 0;
  }
}
