import { Counter } from '../abi/counters';
import { Event } from '../abi/reports';
import { events } from '../base/journal';
import { ADDRESS_BITS, DIP4_BITS, EOPS_BITS, PAYLOAD_BIT, SOP_BIT } from '../wire/control-word';

export class Violations {
  @inline static isTraining(word: u32): bool {
    return (word & ~DIP4_BITS) === ADDRESS_BITS;
  }

  /**
   * Raises the bits of SnkBusErrStat, but for SOP spacing, that a control word earns. `previous` is the control
   * word before it, and `afterData` says that data words came between the two.
   */
  static check(word: u32, parityWrong: bool, previous: u32, afterData: bool, now: i64): void {
    const afterPayload = afterData && !Violations.isTraining(previous);
    if (word & EOPS_BITS && !afterPayload) events.raise(Event.EopWithoutData, Counter.EopWithoutData, now);
    if (previous & PAYLOAD_BIT && !afterData)
      events.raise(Event.PayloadWithoutData, Counter.PayloadWithoutData, now);
    if (word & PAYLOAD_BIT) return;
    if (parityWrong && !afterPayload) events.raise(Event.Dip4Idle, Counter.Dip4Idle, now);
    if (word & SOP_BIT) events.raise(Event.ReservedWord, Counter.ReservedWord, now);
    if (word & ADDRESS_BITS && !Violations.isTraining(word)) {
      events.raise(Event.NonZeroAddress, Counter.NonZeroAddress, now);
    }
  }
}
