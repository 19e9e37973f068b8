import type { LinkConfig } from '../kernel/config.js';
import { BUDGET_LABELS, formatPercent } from '../report/format.js';
import type { Bottleneck, CycleBudget } from '../report/result.js';
import { sum } from '../scenario/ratios.js';
import type { Tally } from './tally.js';

/** A use of fewer cycles than this share is put down to the start and end of the run. */
const NOTABLE_SHARE = 0.003;
/** A link that is idle for want of data this often keeps up with its load. */
const SPARE_SHARE = 0.01;
const OVERHEADS = ['control', 'sopSpacing', 'training', 'pad'] as const;

/** What limits the delivered rate. `config` stands for all pairs. */
export function findBottleneck({ budget, counters, sums, channels }: Tally, config: LinkConfig): Bottleneck {
  const total = sum(Object.values(budget));
  if (budget.payload === 0) return { kind: 'none', sentence: 'No payload crossed the bus.' };
  const share = (use: keyof CycleBudget): number => budget[use] / total;
  const percent = (use: keyof CycleBudget): string => formatPercent(share(use));
  const lacksCredit = share('idleNoCredit') > Math.max(NOTABLE_SHARE, share('idleUserClock'));
  const isQueued = channels.some((channel) => channel.counters.queuePeak >= config.queues.highWatermark);

  if (config.queues.drain && isQueued && share('idleNoCredit') + share('idleNoData') > SPARE_SHARE) {
    const sentence = `The drain limits the link: full receive queues hold the Source back, and payload takes ${percent('payload')} of cycles.`;
    return { kind: 'drain', sentence };
  }
  const keepsUp = sums.saturatedJobs === 0 && !counters.packetsHeldBack;
  if (
    share('idleNoData') > SPARE_SHARE &&
    (keepsUp || (!lacksCredit && share('idleNoData') > share('payload')))
  ) {
    const sentence = `The offered load limits the link: the bus is idle for want of data in ${percent('idleNoData')} of cycles.`;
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
  if (share('idleUserClock') > NOTABLE_SHARE) {
    const sentence = `The user clock limits the link: the bus waits for the ${config.source.width}-bit FIFO interface in ${percent('idleUserClock')} of cycles.`;
    return { kind: 'userClock', sentence };
  }
  const largest = OVERHEADS.reduce((most, use) => (budget[use] > budget[most] ? use : most));
  const sentence = `The bus is full: payload takes ${percent('payload')} of cycles, and the largest overhead is ${BUDGET_LABELS[largest]}, at ${percent(largest)}.`;
  return { kind: 'bus', sentence };
}
