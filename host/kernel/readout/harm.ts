// Conclusions from the checker's findings. A spill is data that a full Sink FIFO threw away.
import type { Findings } from './readings.js';

export interface Place {
  cycle: number;
  channel: number;
}

/** The earliest harm to a packet that no fault touched. */
export function firstHarm(findings: Findings, countsSpills = true): Place | null {
  const other = { cycle: findings.firstOtherHarmAt, channel: findings.firstOtherHarmChannel };
  const spill = { cycle: findings.firstSpillHarmAt, channel: findings.firstSpillHarmChannel };
  const first = countsSpills && spill.cycle < other.cycle ? spill : other;
  return first.cycle === Infinity ? null : first;
}
