// Decides whether a job's faults explain its harm. Where a fault acts only indirectly, time alone cannot tell,
// so the job is run again without it. docs/soak.md calls that a control run.
import type { LinkConfig, ScheduledFault } from '../kernel/config.js';
import { faultsCoverSpills } from '../kernel/harm.js';
import type { Findings } from '../kernel/readings.js';
import type { Failure } from '../results/result.js';
import type { Tally } from '../results/tally.js';
import { hasRoomyQueues, isSafeByDesign } from '../scenario/resolve/margins.js';

/** The faults of each control run that a job needs. There are none if its faults cannot be hiding a failure. */
export function controlRuns(config: LinkConfig, findings: Findings): ScheduledFault[][] {
  const { faults } = config;
  if (faults.length === 0 || (findings.spills === 0 && isSafeByDesign(config))) return [];
  // A stall is part of the work that ports and small queues must stand, so no other fault may excuse what it does to them.
  const stalls = faults.filter(({ fault }) => fault.kind === 'stall');
  const testsStalls =
    stalls.length > 0 &&
    stalls.length < faults.length &&
    (config.ports !== undefined || !hasRoomyQueues(config));
  return testsStalls ? [[], stalls] : [[]];
}

/**
 * How faults led to the spills, if they did.
 * - `surplus`: they put more into the Sink than it spilled.
 * - `backlog`: they only held traffic up, and the Sink spilled when that came at full rate, though its queues have room.
 */
export function excuseForSpills(
  config: LinkConfig,
  findings: Findings,
  controls: readonly Tally[],
): 'surplus' | 'backlog' | undefined {
  if (controls.some(({ failures }) => failures.length > 0)) return undefined;
  if (faultsCoverSpills(findings, config)) return 'surplus';
  return config.faults.length > 0 && hasRoomyQueues(config) ? 'backlog' : undefined;
}

/** A failure that shows only in a control run. */
export function hiddenFailure(controls: readonly Tally[]): Failure | undefined {
  const index = controls.findIndex(({ failures }) => failures.length > 0);
  const failure = controls[index]?.failures[0];
  if (!failure) return undefined;
  const which = index === 0 ? 'without its faults' : 'with no faults but its stalls';
  return { ...failure, message: `the faults hide a failure. In the same run ${which}, ${failure.message}` };
}
