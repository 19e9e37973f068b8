import { REPORTED_BLOCK_CYCLES } from '../abi/limits';
import { Breach, BreachField, RuleReading, Situation } from '../abi/rules';
import { Arena } from '../base/arena';
import { Table } from '../base/table';

export const NO_CHANNEL = -1;
/** No word of a block breaks more rules than this. */
const CAPACITY = 6 * REPORTED_BLOCK_CYCLES;

/** What the rule checker has to tell the host. */
@unmanaged
export class RuleRecord {
  /** `BreachField` rows, since the host last read them. */
  breaches: Table<f64>;
  length: i32;
  situations: Table<f64>;
  readings: Table<f64>;

  static create(): RuleRecord {
    const record = Arena.make<RuleRecord>();
    record.breaches = Table.make<f64>(CAPACITY * BreachField.Count);
    record.situations = Table.make<f64>(Situation.Count);
    record.readings = Table.make<f64>(RuleReading.Count);
    record.readings.put(RuleReading.FirstBurstAt, Infinity);
    return record;
  }

  breach(breach: Breach, cycle: i64, seen: i64, channel: i32 = NO_CHANNEL): void {
    if (this.length === CAPACITY) return;
    const row = this.length++ * BreachField.Count;
    this.breaches.put(row + BreachField.Breach, f64(breach));
    this.breaches.put(row + BreachField.Cycle, f64(cycle));
    this.breaches.put(row + BreachField.Channel, f64(channel));
    this.breaches.put(row + BreachField.Seen, f64(seen));
  }

  @inline reach(situation: Situation): void {
    this.situations.add(situation, 1);
  }
}
