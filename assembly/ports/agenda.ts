import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { Table } from '../base/table';

const CHANNEL_BITS = 8;
/** Stands for NEVER in an entry, which has fewer bits for the cycle. */
const LATEST: i64 = NEVER >> CHANNEL_BITS;

/** Tells which channel is due first; of equals, the lowest. It is a tournament over entries of cycle and channel. */
@unmanaged
export class Agenda {
  private entries: Table<i64>;
  private leaves: i32;

  static create(channels: i32): Agenda {
    const agenda = Arena.make<Agenda>();
    agenda.leaves = channels;
    agenda.entries = Table.make<i64>(2 * channels);
    agenda.entries.fill(2 * channels, NEVER);
    return agenda;
  }

  @inline get firstAt(): i64 {
    const entry = this.entries.at(1);
    return entry < NEVER ? entry >> CHANNEL_BITS : NEVER;
  }

  @inline get firstChannel(): i32 {
    return u8(this.entries.at(1));
  }

  @inline set(channel: i32, at: i64): void {
    const entries = this.entries;
    let entry = (min(at, LATEST) << CHANNEL_BITS) | channel;
    let node = this.leaves + channel;
    for (; node > 1; node >>= 1) {
      entries.put(node, entry);
      entry = min(entry, entries.at(node ^ 1));
    }
    entries.put(1, entry);
  }
}
