// Names what limits the delivered rate. test/laws/diagnosis.test.ts checks that relieving it raises that rate.

import type { LinkConfig } from '../kernel/config.js';
import { isSaturated } from '../kernel/ports.js';
import { roundTripCycles } from '../scenario/resolve/margins.js';
import { sum } from '../scenario/resolve/ratios.js';
import { formatIndices, formatPercent } from '../text/format.js';
import { BUDGET_LABELS } from './budget.js';
import { hasFilled, isStarved, type PortTally } from './ports.js';
import type { Bottleneck, CycleBudget } from './result.js';
import type { ChannelTally, Sums, Tally } from './tally.js';

/** Idling below this share, and these cycles a job, is put down to the start and end of the run. */
const NOTABLE_SHARE = 0.002;
const START_CYCLES = 200;
/** A link that is idle for want of data this often has room for more. */
const SPARE_SHARE = 0.01;
/** A link keeps up with its load if no more than this share of it still waits when the traffic ends. */
const WAITING_SHARE = 0.02;
/** A link that had all the traffic it could take, and yet idles this much, has spent that time on its last packets. */
const TAIL_SHARE = 0.1;
/** A queue that lost no more of its drain than this was as good as never empty. */
const DRY_SHARE = 0.01;
/** Queues start empty, and end at different times. */
const QUEUE_START_CYCLES = 8192;
const OVERHEADS = ['control', 'sopSpacing', 'training', 'pad'] as const;

/** The bytes in the send queues beyond two mean packets for each channel, which may have only just arrived. */
export function backlogOf(queuedBytes: number, channels: readonly ChannelTally[]): number {
  const meanSizes = channels.map(({ counters }) => counters.bytesSent / Math.max(1, counters.packetsSent));
  return Math.max(0, Math.round(queuedBytes - 2 * sum(meanSizes)));
}

/**
 * Whether a job kept the drain of some queue busy, or only made its queues say satisfied.
 * `offeredCycles` is the time in which its packets arrived, or 0 if more were to be had.
 */
export function queueUse(
  { queues }: LinkConfig,
  channels: readonly ChannelTally[],
  cycles: number,
  offeredCycles: number,
): Pick<Sums, 'drainBoundJobs' | 'dryJobs'> {
  const { drain, highWatermark } = queues;
  if (!drain) return { drainBoundJobs: 0, dryJobs: 0 };
  const isSatisfied = ({ counters }: ChannelTally): boolean => counters.queuePeak >= highWatermark;
  const isBound = channels.some((channel, index) => {
    const { packetsSent, packetsDelivered, bytesSent, bytesDelivered } = channel.counters;
    // Harmed packets pass through the queue too.
    const bytes = packetsSent > packetsDelivered ? bytesSent : bytesDelivered;
    const busyCycles = cycles - (isSatisfied(channel) ? Math.min(QUEUE_START_CYCLES, cycles / 4) : 0);
    return bytes > (drain[index] ?? Infinity) * Math.max((1 - DRY_SHARE) * busyCycles, offeredCycles);
  });
  return { drainBoundJobs: Number(isBound), dryJobs: Number(!isBound && channels.some(isSatisfied)) };
}

function nameSinkPorts(ports: readonly PortTally[]): string {
  const channels = formatIndices(ports.map(({ channel }) => channel));
  return ports.length > 1 ? `the sink ports of channels ${channels}` : `the sink port of channel ${channels}`;
}

/** A sink port's full queue withholds credit on purpose. Credit is short only if some other channel would take more. */
function fullPortLimit({ channels, ports = [] }: Tally, config: LinkConfig, idle: string): Bottleneck | null {
  const sinkPorts = ports.filter(({ side }) => side === 'sink');
  const filled = sinkPorts.filter(hasFilled);
  if (filled.some(isStarved)) {
    const sentence = `The watermarks limit the link: ${nameSinkPorts(filled.filter(isStarved))} can run dry after saying satisfied. Raise highWatermark and lowWatermark there, or lower sink.pollCycles.`;
    return { kind: 'watermark', sentence };
  }
  const wantsMore = (channel: number): boolean => {
    const port = sinkPorts.find((each) => each.channel === channel);
    return port ? port.lostCycles > DRY_SHARE * port.cycles : isSaturated(channel, config);
  };
  if (filled.length === 0 || [...channels.keys()].some(wantsMore)) return null;
  const sentence = `The ports limit the link: ${nameSinkPorts(filled)} cannot send as fast as the data comes, so ${idle}.`;
  return { kind: 'ports', sentence };
}

/** Why the Source lacks credit, when no drain was busy throughout. Null if it is the drain all the same. */
function creditLimit(tally: Tally, config: LinkConfig, percent: string): Bottleneck | null {
  const { counters, sums, budget } = tally;
  const idle = `the bus is idle for lack of credit in ${percent} of cycles`;
  const { highWatermark, drain } = config.queues;
  if (sums.impairedCycles > budget.idleNoCredit / 2) {
    const isStalled = config.faults.every(({ fault }) => fault.kind === 'stall');
    return {
      kind: 'faults',
      sentence: `${isStalled ? 'Stalled channels' : 'Lasting faults'} limit the link: ${idle}.`,
    };
  }
  if (counters.almostFulls)
    return {
      kind: 'sinkFifo',
      sentence: `The Sink's user side limits the link: its FIFO fills, and ${idle}.`,
    };
  if (sums.dryJobs > 0) {
    if (Math.max(...(drain ?? [])) * roundTripCycles(config) < highWatermark) return null;
    const sentence = `The watermarks limit the link: the receive queues say satisfied, and then run dry before new data reaches them. Raise sink.highWatermark (${highWatermark} bytes) and sink.lowWatermark, or lower sink.pollCycles.`;
    return { kind: 'watermark', sentence };
  }
  const sentence = `Credits limit the link: ${idle}. Raise maxBurst1 and maxBurst2, or shorten the calendar.`;
  return fullPortLimit(tally, config, idle) ?? { kind: 'credit', sentence };
}

/** `config` stands for all pairs. */
export function findBottleneck(tally: Tally, config: LinkConfig): Bottleneck {
  const { budget, counters, sums, channels, failures, ports = [] } = tally;
  const total = sum(Object.values(budget));
  if (budget.payload === 0) return { kind: 'none', sentence: 'No payload crossed the bus.' };
  if (failures.some(({ kind }) => kind === 'noProgress'))
    return { kind: 'none', sentence: 'The link is stuck, so its rate does not show what it could carry.' };
  const share = (use: keyof CycleBudget): number => budget[use] / total;
  const percent = (use: keyof CycleBudget): string => formatPercent(share(use));
  const notable = NOTABLE_SHARE + (START_CYCLES * sums.jobs) / total;
  const lacksCredit = share('idleNoCredit') > Math.max(notable, share('idleUserClock'));

  const bytesSent = sum(channels.map((channel) => channel.counters.bytesSent));
  const isBehind = sums.waitingBytes > WAITING_SHARE * bytesSent;
  // A source port is just as busy when the link cannot keep up with it, but it is then not the limit.
  const limiting = ports.filter(({ side, misses }) => side === 'sink' || (misses === 0 && !isBehind));
  const busyPorts = limiting.filter(({ busyCycles, cycles }) => busyCycles >= (1 - SPARE_SHARE) * cycles);
  const isPortBound = channels.every(
    ({ counters }, channel) =>
      counters.packetsSent === 0 || busyPorts.some((port) => port.channel === channel),
  );
  if (isPortBound) {
    const sentence = `The ports limit the link: they run at line rate, and payload takes ${percent('payload')} of cycles.`;
    return { kind: 'ports', sentence };
  }
  const drainLimit: Bottleneck = {
    kind: 'drain',
    sentence: `The drain limits the link: the receive queues are emptied at their full rate, and payload takes ${percent('payload')} of cycles.`,
  };
  if (sums.drainBoundJobs > 0) return drainLimit;
  const isPaced = sums.saturatedJobs === 0 && !counters.packetsHeldBack;
  const keepsUp = isPaced && !isBehind;
  // Single packets of a light load wait for credit too.
  const spare = share('idleNoData') + (keepsUp ? share('idleNoCredit') : 0);
  if (keepsUp ? spare > SPARE_SHARE : !lacksCredit && spare > share('payload')) {
    const sentence = `The offered load limits the link: the bus has ${formatPercent(spare)} of its cycles to spare.`;
    return { kind: 'load', sentence };
  }
  const downShare = (counters.recoveryCycles ?? 0) / total;
  if (downShare > Math.max(SPARE_SHARE, share('idleUserClock'), share('idleNoCredit') - downShare)) {
    const sentence = `Lost sync limits the link: it is out of frame in ${formatPercent(downShare)} of cycles.`;
    return { kind: counters.faultsInjected ? 'faults' : 'sinkFifo', sentence };
  }
  if (lacksCredit) return creditLimit(tally, config, percent('idleNoCredit')) ?? drainLimit;
  if (share('idleUserClock') > notable) {
    const sentence = `The user clock limits the link: the bus waits for the ${config.source.width}-bit FIFO interface in ${percent('idleUserClock')} of cycles.`;
    return { kind: 'userClock', sentence };
  }
  if (share('idleNoData') > TAIL_SHARE) {
    const sentence = `The run is too short to show a limit: the bus was idle for ${percent('idleNoData')} of it, while the queues emptied at its end.`;
    return { kind: 'none', sentence };
  }
  const largest = OVERHEADS.reduce((most, use) => (budget[use] > budget[most] ? use : most));
  const sentence = `The bus is full: payload takes ${percent('payload')} of cycles, and the largest overhead is ${BUDGET_LABELS[largest]}, at ${percent(largest)}.`;
  return { kind: 'bus', sentence };
}
