import { MAX_CHANNELS } from '../abi/limits';
import { Status } from '../abi/reports';
import { RuleReading, RuleSetting, Situation } from '../abi/rules';
import { Arena } from '../base/arena';
import { LONG_AGO, NEVER } from '../base/clock';
import { Settings } from '../base/settings';
import { Records, Table } from '../base/table';
import { RuleRecord } from './record';

@unmanaged
class Grants {
  starvingAt: i64;
  hungryAt: i64;
  /** Credits that the channel has put on the bus. */
  spent: i64;
  /** What a transmitter with no latency would have left. */
  balance: i32;
}

/**
 * A grant of M credits covers a credit on the bus if the one sent M before it was committed before the grant took
 * effect. How long after the grant that earlier one came is the latency that the transmitter must have had.
 */
@unmanaged
export class CreditRule {
  /** Counts bus cycles but for those of training, in which committed data has to wait. */
  clock: i64;
  private clearedAt: i64;
  private allowance: i64;
  /** The status bus has been followed since every grant that could still count. */
  private isKnown: bool;
  private maxBurst1: i32;
  private maxBurst2: i32;
  private held: i32;
  /** For each channel, a ring of `remembered` times at which it sent a credit. */
  private times: Table<i64>;
  private remembered: i32;
  private grants: Records<Grants>;
  private record: RuleRecord;

  static create(limits: Settings, record: RuleRecord): CreditRule {
    const rule = Arena.make<CreditRule>();
    rule.allowance = limits.cycles(RuleSetting.CreditAllowance);
    rule.maxBurst1 = limits.int(RuleSetting.MaxBurst1);
    rule.maxBurst2 = limits.int(RuleSetting.MaxBurst2);
    rule.held = limits.int(RuleSetting.HeldCredits);
    rule.remembered = rule.maxBurst1 + rule.held + 1;
    rule.times = Table.make<i64>(MAX_CHANNELS * rule.remembered);
    rule.grants = Records.make<Grants>(MAX_CHANNELS);
    rule.record = record;
    rule.clearedAt = LONG_AGO;
    return rule;
  }

  /** Grants may be going by unseen. */
  suspend(): void {
    this.isKnown = false;
  }

  /** Grants are seen again. Any channel may just have had the largest. */
  resume(): void {
    if (!this.isKnown) this.restart(this.clock);
  }

  /** The status bus has lost frame, which cancels all credit. */
  clear(): void {
    this.clearedAt = this.clock;
    this.restart(LONG_AGO);
  }

  grant(channel: i32, status: Status): void {
    const grants = this.grants.at(channel);
    if (status === Status.Starving) {
      grants.starvingAt = this.clock;
      grants.balance = this.maxBurst1;
    } else if (status === Status.Hungry) {
      grants.hungryAt = this.clock;
      grants.balance = max(grants.balance, this.maxBurst2);
    }
  }

  /** A credit's first word is on the bus. Returns whether a grant covers it. */
  spend(channel: i32): bool {
    const grants = this.grants.at(channel);
    this.times.put(this.slotOf(channel, grants.spent), this.clock);
    const latency = min(
      min(
        this.latencyUnder(channel, grants.starvingAt, this.maxBurst1),
        this.latencyUnder(channel, grants.hungryAt, this.maxBurst2),
      ),
      this.latencyUnder(channel, this.clearedAt, 0),
    );
    grants.spent++;
    if (!this.isKnown) return true;
    const readings = this.record.readings;
    readings.add(RuleReading.CreditsJudged, 1);
    readings.put(RuleReading.WorstLatency, max(readings.at(RuleReading.WorstLatency), f64(latency)));
    if (grants.balance > 0 && --grants.balance === 0) this.record.reach(Situation.CreditUsedUp);
    return latency <= this.allowance;
  }

  private latencyUnder(channel: i32, grantAt: i64, credits: i32): i64 {
    if (grantAt === LONG_AGO) return NEVER;
    const earlier = this.grants.at(channel).spent - credits - this.held;
    return earlier < 0 ? 0 : this.times.at(this.slotOf(channel, earlier)) - grantAt;
  }

  @inline private slotOf(channel: i32, credit: i64): i32 {
    return channel * this.remembered + i32(credit % this.remembered);
  }

  private restart(starvingAt: i64): void {
    this.isKnown = true;
    for (let channel = 0; channel < MAX_CHANNELS; channel++) {
      const grants = this.grants.at(channel);
      grants.starvingAt = starvingAt;
      grants.hungryAt = LONG_AGO;
      grants.balance = 0;
    }
  }
}
