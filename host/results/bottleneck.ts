import type { LinkConfig } from '../kernel/config.js';
import { sum } from '../scenario/resolve/ratios.js';
import { formatPercent } from '../text/format.js';
import { BUDGET_LABELS } from './budget.js';
import type { Bottleneck, CycleBudget } from './result.js';
import type { Tally } from './tally.js';

/** Idling below this share, and these cycles a job, is put down to the start and end of the run. */
const NOTABLE_SHARE = 0.002;
const START_CYCLES = 200;
/** A link that is idle for want of data this often keeps up with its load. */
const SPARE_SHARE = 0.01;
/** So does one that ends this soon after its traffic, though single packets may have waited for credit. */
const TAIL_CYCLES = 4096;
const OVERHEADS = ['control', 'sopSpacing', 'training', 'pad'] as const;

/** What limits the delivered rate. `config` stands for all pairs. */
export function findBottleneck(
  { budget, counters, sums, channels, ports = [] }: Tally,
  config: LinkConfig,
): Bottleneck {
  const total = sum(Object.values(budget));
  if (budget.payload === 0) return { kind: 'none', sentence: 'No payload crossed the bus.' };
  const share = (use: keyof CycleBudget): number => budget[use] / total;
  const percent = (use: keyof CycleBudget): string => formatPercent(share(use));
  const notable = NOTABLE_SHARE + (START_CYCLES * sums.jobs) / total;
  const lacksCredit = share('idleNoCredit') > Math.max(notable, share('idleUserClock'));
  const isQueued = channels.some((channel) => channel.counters.queuePeak >= config.queues.highWatermark);

  const busyPorts = ports.filter(({ busyCycles, cycles }) => busyCycles >= (1 - SPARE_SHARE) * cycles);
  const isPortBound = channels.every(
    ({ counters }, channel) =>
      counters.packetsSent === 0 || busyPorts.some((port) => port.channel === channel),
  );
  if (isPortBound && !counters.overruns) {
    const sentence = `The ports limit the link: they run at line rate, and payload takes ${percent('payload')} of cycles.`;
    return { kind: 'ports', sentence };
  }
  if (config.queues.drain && isQueued && share('idleNoCredit') + share('idleNoData') > SPARE_SHARE) {
    const sentence = `The drain limits the link: full receive queues hold the Source back, and payload takes ${percent('payload')} of cycles.`;
    return { kind: 'drain', sentence };
  }
  const isPaced = sums.saturatedJobs === 0 && !counters.packetsHeldBack;
  const keepsUp = sums.activeCycles - sums.trafficCycles < TAIL_CYCLES * sums.jobs;
  const spare = share('idleNoData') + (isPaced && keepsUp ? share('idleNoCredit') : 0);
  if (isPaced ? spare > SPARE_SHARE && (keepsUp || !lacksCredit) : !lacksCredit && spare > share('payload')) {
    const sentence = `The offered load limits the link: the bus has ${formatPercent(spare)} of its cycles to spare.`;
    return { kind: 'load', sentence };
  }
  const downShare = (counters.recoveryCycles ?? 0) / total;
  if (downShare > Math.max(SPARE_SHARE, share('idleUserClock'), share('idleNoCredit') - downShare)) {
    const kind = counters.faultsInjected ? 'faults' : 'sinkFifo';
    return {
      kind,
      sentence: `Lost sync limits the link: it is out of frame in ${formatPercent(downShare)} of cycles.`,
    };
  }
  if (lacksCredit) {
    const idle = `the bus is idle for want of credit in ${percent('idleNoCredit')} of cycles`;
    if (isQueued && config.faults.some(({ fault }) => fault.kind === 'stall')) {
      return { kind: 'faults', sentence: `Stalled channels limit the link: ${idle}.` };
    }
    return counters.almostFulls
      ? { kind: 'sinkFifo', sentence: `The Sink's user side limits the link: its FIFO fills, and ${idle}.` }
      : {
          kind: 'credit',
          sentence: `Credits limit the link: ${idle}. Raise maxBurst1 and maxBurst2, or shorten the calendar.`,
        };
  }
  if (share('idleUserClock') > notable) {
    const sentence = `The user clock limits the link: the bus waits for the ${config.source.width}-bit FIFO interface in ${percent('idleUserClock')} of cycles.`;
    return { kind: 'userClock', sentence };
  }
  const largest = OVERHEADS.reduce((most, use) => (budget[use] > budget[most] ? use : most));
  const sentence = `The bus is full: payload takes ${percent('payload')} of cycles, and the largest overhead is ${BUDGET_LABELS[largest]}, at ${percent(largest)}.`;
  return { kind: 'bus', sentence };
}
