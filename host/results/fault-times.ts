// How much of a job's time its faults took, and which of them came too late.
import type { ScheduledFault } from '../kernel/config.js';

/** A fault that was first due `at` this cycle, when the traffic had ended. */
export interface LateFault {
  at: number;
  trafficEnd: number;
}

/** For a random fault, on average. A steady bit error rate takes no time. */
function cyclesInForce({ fault, at, every }: ScheduledFault, from: number, to: number): number {
  if (!('cycles' in fault) || (fault.kind === 'noise' && fault.cycles === Infinity)) return 0;
  const start = Math.max(at, from);
  if (every) return Math.max(0, to - start) * Math.min(1, fault.cycles / every.cycles);
  return Math.max(0, Math.min(to, at + fault.cycles) - start);
}

/** The cycles from `from` to `to` in which faults of one kind were in force, for the kind with the most. */
export function faultCycles(faults: readonly ScheduledFault[], from: number, to: number): number {
  const byKind = new Map<string, number>();
  for (const each of faults) {
    const kind = `${each.fault.kind} ${'bus' in each.fault && each.fault.bus}`;
    byKind.set(kind, (byKind.get(kind) ?? 0) + cyclesInForce(each, from, to));
  }
  return Math.round(Math.max(0, ...byKind.values()));
}

export function findLateFault(faults: readonly ScheduledFault[], trafficEnd: number): LateFault | undefined {
  const late = faults.find(({ at }) => at >= trafficEnd);
  return late && { at: late.at, trafficEnd };
}

export function earlierOf(a?: LateFault, b?: LateFault): LateFault | undefined {
  if (!a || !b) return a ?? b;
  return (a.at - b.at || a.trafficEnd - b.trafficEnd) <= 0 ? a : b;
}
