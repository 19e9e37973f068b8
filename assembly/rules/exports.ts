import { RuleReading, Situation } from '../abi/rules';
import { Arena } from '../base/arena';
import { Settings } from '../base/settings';
import { Table } from '../base/table';
import { Calendar } from '../status/calendar';
import { Dip4Mirror } from './dip4-mirror';
import { RuleChecker } from './rule-checker';

/** `core` gives the calendar. */
export function rulesCreate(limits: Settings, core: Settings | null): RuleChecker {
  return RuleChecker.create(limits, core ? Calendar.create(core) : null);
}

export function rulesTakeWords(checker: RuleChecker, words: Table<u32>, count: i32): void {
  checker.takeWords(words, count);
}

export function rulesTakeStatus(checker: RuleChecker, symbol: u32): void {
  checker.takeStatus(symbol);
}

export function rulesCut(checker: RuleChecker): void {
  checker.cut();
}

export function rulesBreachRows(checker: RuleChecker): usize {
  return changetype<usize>(checker.record.breaches);
}

/** Returns how many rows there were, and starts them again. */
export function rulesTakeBreaches(checker: RuleChecker): i32 {
  const length = checker.record.length;
  checker.record.length = 0;
  return length;
}

export function rulesReached(checker: RuleChecker, situation: Situation): f64 {
  return checker.record.situations.at(situation);
}

export function rulesRead(checker: RuleChecker, reading: RuleReading): f64 {
  return checker.record.readings.at(reading);
}

export function mirrorCreate(): Dip4Mirror {
  return Arena.make<Dip4Mirror>();
}

export function mirrorConvert(mirror: Dip4Mirror, words: Table<u32>, count: i32): void {
  mirror.convert(words, count);
}
