// The counters and the event log, shared by everything in one kernel instance.
import { Counter } from '../abi/counters';
import { REPORTED_BLOCK_CYCLES } from '../abi/limits';
import { Event, EventField } from '../abi/reports';
import { Table } from './table';

/** Two cores of each kind, each raising the most that a cycle can, on top of what `wantsReading` allows. */
const EVENT_CAPACITY = REPORTED_BLOCK_CYCLES * 9;
const EVENTS_BEFORE_READING = 1024;
/** More than injected resets can raise, and whole cache lines. */
const EVENTS_BETWEEN_ADVANCES = 64;

export const counters = changetype<Table<i64>>(memory.data(Counter.Count * 8, 64));

@unmanaged
export class EventLog {
  length: i32;
  /** Null until `enable`. */
  entries: Table<f64> | null;

  enable(): void {
    // One table, of which only the first entries can be in use between two advances.
    this.entries = Table.make<f64>(EVENTS_BETWEEN_ADVANCES * EventField.Count);
    Table.makeScratch<f64>((EVENT_CAPACITY - EVENTS_BETWEEN_ADVANCES) * EventField.Count);
  }

  @inline get wantsReading(): bool {
    return this.length > EVENTS_BEFORE_READING;
  }

  log(type: Event, cycle: i64): void {
    const entries = this.entries;
    if (!entries || this.length === EVENT_CAPACITY) return;
    const entry = this.length++ * EventField.Count;
    entries.put(entry + EventField.Type, f64(type));
    entries.put(entry + EventField.Cycle, f64(cycle));
  }

  /** Logs an event and counts it. */
  raise(type: Event, counter: Counter, cycle: i64): void {
    counters.add(counter, 1);
    this.log(type, cycle);
  }
}

export const events = changetype<EventLog>(memory.data(offsetof<EventLog>(), 8));
