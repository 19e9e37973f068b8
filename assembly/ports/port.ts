import { Counter } from '../abi/counters';
import { PortCounter, PortSetting } from '../abi/ports';
import { Event } from '../abi/reports';
import { events } from '../base/journal';
import { Settings } from '../base/settings';
import { Table } from '../base/table';

/** Levels and line time are whole multiples of 2^-24 bytes, held in doubles, where such sums are exact. */
export const UNITS_PER_BYTE: f64 = 16777216;

/** What both kinds of port have: a line that is booked ahead, to a fraction of a cycle, and counters. */
@unmanaged
export class Port {
  /** The line is booked until `phase` units into this cycle. */
  protected at: i64;
  protected phase: f64;
  /** Units in a cycle. */
  rate: f64;
  /** A fault explains misses for this long after it has ended. */
  protected graceCycles: i64;
  protected overhead: i32;
  counters: Table<i64>;
  channel: i32;

  protected setUp(settings: Settings): void {
    this.channel = settings.int(PortSetting.Channel);
    this.rate = max(Math.floor(settings.real(PortSetting.BytesPerCycle) * UNITS_PER_BYTE + 0.5), 1);
    this.overhead = settings.int(PortSetting.Overhead);
    this.graceCycles = settings.cycles(PortSetting.GraceCycles);
    this.counters = Table.make<i64>(PortCounter.Count);
    this.counters.put(PortCounter.QueueTrough, -1);
    this.counters.put(PortCounter.LeastLead, -1);
  }

  /** The first cycle that the booking does not reach into. */
  @inline protected get freeAt(): i64 {
    return this.at + i64(this.phase > 0);
  }

  @inline protected book(bytes: i32): void {
    const counters = this.counters;
    const units = this.phase + f64(bytes) * UNITS_PER_BYTE;
    const cycles = Math.floor(units / this.rate);
    if (counters.at(PortCounter.LineBytes) === 0) counters.put(PortCounter.BusySince, this.at);
    this.at += i64(cycles);
    this.phase = units - cycles * this.rate;
    counters.add(PortCounter.LineBytes, bytes);
    counters.put(PortCounter.BusyUntil, this.freeAt);
  }

  /** Leaves the line unused up to the start of cycle `now`, and returns how many cycles ended that way. */
  @inline protected idleUntil(now: i64): i64 {
    const cycles = now - this.at;
    if (cycles <= 0) return 0;
    this.at = now;
    this.phase = 0;
    return cycles;
  }

  protected countMiss(event: Event, counter: Counter, at: i64, isExplained: bool): void {
    const counters = this.counters;
    events.raise(event, counter, at);
    counters.add(PortCounter.Misses, 1);
    if (isExplained) return;
    if (counters.at(PortCounter.UnexplainedMisses) === 0) counters.put(PortCounter.FirstUnexplainedAt, at);
    counters.add(PortCounter.UnexplainedMisses, 1);
  }
}
