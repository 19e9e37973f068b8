// Decides whether a job's faults explain its harm. Where a fault acts only indirectly, time alone cannot tell,
// so the job is run again without it. docs/results.md calls that a control run.

import type { LinkConfig, ScheduledFault } from '../kernel/config.js';
import type { Findings } from '../kernel/readout/readings.js';
import type { Failure } from '../results/result.js';
import type { Tally } from '../results/tally.js';
import { hasRoomyQueues, isSafeByDesign } from '../scenario/resolve/margins.js';
import { ALL_DATA_LINES, ALL_STATUS_LINES } from '../scenario/schema/limits.js';

/** Whether a fault only holds traffic up. It then makes up no data and grants no credit. */
function onlyHoldsUp({ fault }: ScheduledFault): boolean {
  if (fault.kind !== 'force') return ['stall', 'sourceReset', 'sinkReset', 'dip2'].includes(fault.kind);
  // The two halves of an outage.
  return fault.value === (fault.bus === 'data' ? ALL_DATA_LINES : ALL_STATUS_LINES);
}

const isStall = ({ fault }: ScheduledFault): boolean => fault.kind === 'stall';

export function faultsOfControl(
  { faults }: LinkConfig,
  kept: Required<Failure>['controlRun'],
): ScheduledFault[] {
  return kept === 'faultless' ? [] : faults.filter(kept === 'stalls' ? isStall : onlyHoldsUp);
}

/** The faults of each control run that a job needs. There are none if its faults cannot be hiding a failure. */
export function controlRuns(config: LinkConfig, findings: Findings): ScheduledFault[][] {
  const { faults } = config;
  if (faults.length === 0 || (findings.spills === 0 && isSafeByDesign(config))) return [];
  if (hasRoomyQueues(config) && !config.ports) return [[]];
  // Ports and small queues must stand a stall or a backlog, so no other fault may explain what that does to them.
  const stalls = faultsOfControl(config, 'stalls');
  const holdUps = faultsOfControl(config, 'holdUps');
  const subsets = findings.spills > 0 && holdUps.length > stalls.length ? [stalls, holdUps] : [stalls];
  return [[], ...subsets.filter(({ length }) => length > 0 && length < faults.length)];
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
  if (findings.uncoveredSpills === 0) return 'surplus';
  return config.faults.length > 0 && hasRoomyQueues(config) ? 'backlog' : undefined;
}

/** A failure that shows only in a control run. */
export function hiddenFailure(
  controls: readonly Tally[],
  runs: readonly ScheduledFault[][],
): Failure | undefined {
  const index = controls.findIndex(({ failures }) => failures.length > 0);
  const failure = controls[index]?.failures[0];
  if (!failure) return undefined;
  const faults = runs[index] ?? [];
  const controlRun = faults.length === 0 ? 'faultless' : faults.every(isStall) ? 'stalls' : 'holdUps';
  const which = index === 0 ? 'without its faults' : 'with only faults that hold traffic up';
  return {
    ...failure,
    controlRun,
    message: `the faults hide a failure. In the same run ${which}, ${failure.message}`,
  };
}
