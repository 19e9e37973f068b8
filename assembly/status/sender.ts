import { MAX_CHANNELS } from '../abi/limits';
import { Status } from '../abi/reports';
import { Arena } from '../base/arena';
import { Table } from '../base/table';
import { Dip2 } from '../wire/parity';
import { Calendar } from './calendar';

export enum SenderMode {
  Framing,
  Satisfied,
  Status,
}

/** The Sink's end of the status bus. */
@unmanaged
export class StatusSender {
  memory: Table<u8>;
  calendar: Calendar;
  mode: SenderMode;
  dip2ErrorRequested: bool;
  /** 0 is the framing word, and 1 the first status. */
  private position: i32;
  private entry: i32;
  private sum: u32;

  static create(calendar: Calendar): StatusSender {
    const sender = Arena.make<StatusSender>();
    sender.calendar = calendar;
    sender.memory = Table.make<u8>(MAX_CHANNELS);
    sender.memory.fill(MAX_CHANNELS, u8(Status.Satisfied));
    return sender;
  }

  /** Makes up to `limit` symbols, at least one, and returns how many. It may write a whole vector. */
  @inline make(to: usize, limit: i32): i32 {
    const calendar = this.calendar;
    const entry = this.entry;
    const count = calendar.runFrom(entry, limit);
    if (count === 0 || this.mode !== SenderMode.Status || u32(this.position - 1) >= u32(calendar.slots)) {
      store<u8>(to, this.next());
      return 1;
    }
    const symbols = calendar.statusesFrom(entry, this.memory);
    const sum = Dip2.addRun(this.sum, symbols, count);
    const position = this.position + count;
    v128.store(to, symbols);
    if (position > calendar.slots && count + 2 <= limit && !this.dip2ErrorRequested) {
      store<u16>(to + count, Dip2.code(sum) | (Status.Framing << 8));
      this.position = 1;
      this.entry = 0;
      this.sum = 0;
      return count + 2;
    }
    this.sum = sum;
    this.entry = entry + count === calendar.length ? 0 : entry + count;
    this.position = position;
    return count;
  }

  @inline next(): u32 {
    const calendar = this.calendar;
    const position = this.position;
    if (position === 0 || this.mode === SenderMode.Framing) {
      this.position = i32(this.mode !== SenderMode.Framing);
      this.entry = 0;
      this.sum = 0;
      return Status.Framing;
    }
    if (position > calendar.slots) {
      const inversion: u32 = this.dip2ErrorRequested ? 3 : 0;
      this.dip2ErrorRequested = false;
      this.position = 0;
      return Dip2.code(this.sum) ^ inversion;
    }
    const entry = this.entry;
    const stored: u32 = this.memory.at(calendar.channels.at(entry));
    const symbol: u32 = this.mode === SenderMode.Satisfied ? Status.Satisfied : stored;
    this.sum = Dip2.add(this.sum, symbol);
    this.entry = entry + 1 >= calendar.length ? 0 : entry + 1;
    this.position = position + 1;
    return symbol;
  }
}
