// A result as text for a terminal.

import { BUDGET_LABELS } from '../results/budget.js';
import type { CycleBudget, Failure, RunResult } from '../results/result.js';
import { caveatsOf } from '../results/warnings.js';
import { counted, formatCount, formatGbps, formatNs, formatNumber, formatPercent } from '../text/format.js';
import { fittedTable, type Row, wrapped } from '../text/terminal.js';
import { describeAlignment, laneTable } from './lanes.js';
import { describePorts, portRows } from './ports.js';
import { settingRows } from './settings.js';

export interface SummaryOptions {
  /** Adds a row for each channel. */
  perChannel?: boolean;
}

const SHOWN_FAILURES = 5;

function nonZero(counts: [count: number, noun: string][]): string {
  return counts.flatMap(([count, noun]) => (count > 0 ? [counted(count, noun)] : [])).join(', ');
}

export function describeLink({ scenario, totals, rates, channels }: RunResult): string {
  const { link, overrides } = scenario;
  const bus = formatGbps(rates.busGbps / Math.max(1, totals.pairs));
  const parts = [counted(totals.pairs, 'pair'), counted(channels.length, 'channel'), `${bus} bus`];
  parts.push(`${link.width} bits at ${link.userClock}`);
  if (link.topology === 'loopback') parts.push('loopback');
  if (overrides.length > 0) parts.push('some pairs differ');
  return parts.join(', ');
}

export function deliveryRows({
  totals,
  rates,
  latency,
}: Pick<RunResult, 'totals' | 'rates' | 'latency'>): Row[] {
  const requested =
    rates.requestedGbps === null ? 'saturated' : `requested ${formatGbps(rates.requestedGbps)}`;
  const outcomes = (['Sent', 'Delivered', 'Flagged', 'Corrupt', 'Lost'] as const).map(
    (outcome) => `${formatCount(totals[`packets${outcome}`])} ${outcome.toLowerCase()}`,
  );
  if (totals.packetsHeldBack > 0) outcomes.push(`${formatCount(totals.packetsHeldBack)} dropped`);
  const delays = latency && {
    min: latency.minNs,
    mean: latency.meanNs,
    p50: latency.p50Ns,
    p99: latency.p99Ns,
    'p99.9': latency.p999Ns,
    max: latency.maxNs,
  };
  const efficiency = `${formatPercent(rates.busEfficiency)} of the bus`;
  return [
    ['Packets', outcomes.join(', ')],
    [
      'Delivered',
      `${counted(totals.bytesDelivered, 'byte')} in ${formatNs(totals.seconds * 1e9)}: ${formatGbps(rates.deliveredGbps)}, ${formatNumber(rates.deliveredMpps, 4)} Mpps, ${efficiency}`,
    ],
    ['Load', `${requested}, offered ${formatGbps(rates.offeredGbps)}`],
    [
      'Latency',
      Object.entries(delays ?? {})
        .map(([name, ns]) => `${name} ${formatNs(ns)}`)
        .join(', '),
    ],
  ];
}

function trafficRows(result: RunResult): Row[] {
  const { fairness, channels } = result;
  return [
    ...deliveryRows(result),
    ['Fairness', fairness === null || channels.length === 1 ? '' : `${fairness.toFixed(3)} (Jain's index)`],
  ];
}

export function expectationRows({ expectations }: Pick<RunResult, 'expectations'>): Row[] {
  return expectations.map(({ key, limit, actual, met }) => [
    'Expected',
    `${key} ${limit}: ${met ? 'met' : 'missed'}, with ${actual}`,
  ]);
}

function budgetText(budget: CycleBudget): string {
  const total = Object.values(budget).reduce((sum, cycles) => sum + cycles, 0);
  const uses = Object.entries(BUDGET_LABELS).map(([use, label]) => ({
    label,
    percent: total === 0 ? '0.0' : ((100 * budget[use as keyof CycleBudget]) / total).toFixed(1),
  }));
  return uses.flatMap(({ label, percent }) => (percent === '0.0' ? [] : [`${percent}% ${label}`])).join('; ');
}

export function blindRow(blindShare: number | null): Row {
  return [
    'Blind share',
    blindShare === null
      ? ''
      : `${formatPercent(blindShare)} of the packets were too close to a fault to be tested`,
  ];
}

function errorRows({ errors, blindShare }: RunResult): Row[] {
  const injected = nonZero([
    [errors.faultsInjected, 'fault'],
    [errors.bitErrors, 'bus bit error'],
    [errors.statusBitErrors, 'status bit error'],
  ]);
  const seen = nonZero([
    [errors.dip4Errors, 'DIP-4 error'],
    [errors.dip2Errors, 'DIP-2 error'],
    [errors.frameErrors, 'status frame error'],
    [errors.patternErrors, 'pattern error'],
    [errors.overflows, 'overflowed location'],
    ...Object.entries(errors.violations).map(([kind, count]): [number, string] => [
      count,
      `${kind} violation`,
    ]),
    [errors.duplicates, 'duplicate'],
    [errors.reordered, 'reordered packet'],
    [errors.misrouted, 'misrouted packet'],
    [errors.strays, 'stray packet'],
  ]);
  const { resyncs, meanRecoveryNs, longestRecoveryNs, slippedPastDip4 } = errors;
  const recovery = `recovery takes ${formatNs(meanRecoveryNs ?? 0)} on average, ${formatNs(longestRecoveryNs ?? 0)} at most`;
  return [
    ['Injected', injected],
    blindRow(blindShare),
    ['Errors', seen || 'none'],
    [
      'Undetected',
      slippedPastDip4 > 0 ? `${counted(slippedPastDip4, 'damaged packet')} slipped past DIP-4` : '',
    ],
    ['Resyncs', resyncs > 0 ? `${formatCount(resyncs)}; ${recovery}` : ''],
  ];
}

export function describeFailure({ message, pair, epoch, cycle }: Failure): string {
  if (pair === undefined) return message;
  return `pair ${pair}${epoch ? `, epoch ${epoch}` : ''}, cycle ${cycle}: ${message}`;
}

export function describePass(result: RunResult): string {
  const { packetsSent, packetsDelivered } = result.totals;
  const harmed = packetsSent - packetsDelivered;
  const caveats = caveatsOf(result).map(({ message }) => message);
  if (packetsSent === 0 && caveats.length > 0) return caveats.join('; ');
  const intact =
    caveats.length > 0 ? 'the packets that were sent arrived intact' : 'every packet arrived intact';
  const outcome = harmed > 0 ? `injected faults explain the harm to ${counted(harmed, 'packet')}` : intact;
  return caveats.length > 0 ? `but ${caveats.join('; and ')}. Apart from that, ${outcome}` : outcome;
}

export function describeSpeed({
  wallSeconds,
  wordsPerSecond,
  realTimeFactor,
  workers,
}: RunResult['speed']): string {
  return `${formatNumber(realTimeFactor)} times real time: ${formatNumber(wordsPerSecond / 1e6)} M words/s for ${formatNs(wallSeconds * 1e9)} on ${counted(workers, 'thread')}`;
}

function verdictRows(result: RunResult): Row[] {
  const { verdict, interrupted, failures, failureCount } = result;
  const rows = failures.slice(0, SHOWN_FAILURES).map((failure): Row => ['FAIL', describeFailure(failure)]);
  if (failureCount > rows.length) rows.push(['', `and ${formatCount(failureCount - rows.length)} more`]);
  if (interrupted) return [...rows, ['INTERRUPTED', 'the figures cover what was done so far']];
  if (verdict === 'fail') return rows;
  return [['PASS', describePass(result)]];
}

function channelTable({ channels }: RunResult): string[] {
  const rows = channels.map(({ latency, ...channel }) => [
    String(channel.channel),
    ...[channel.packetsSent, channel.packetsDelivered].map(formatCount),
    formatGbps(channel.payloadGbps),
    ...[latency?.meanNs, latency?.p99Ns, latency?.maxNs].map((ns) => (ns === undefined ? '-' : formatNs(ns))),
    formatCount(channel.queuePeakBytes),
  ]);
  return fittedTable(
    [['channel', 'sent', 'delivered', 'rate', 'mean', 'p99', 'max', 'queue peak'], ...rows],
    1,
  );
}

export function formatSummary(result: RunResult, options: SummaryOptions = {}): string {
  const rows: Row[] = [
    ['Scenario', result.scenario.name ?? ''],
    ['Link', describeLink(result)],
    ...settingRows(result),
    ['Alignment', describeAlignment(result)],
    ...trafficRows(result),
    ['Ingress', describePorts(result, 'source')],
    ['Egress', describePorts(result, 'sink')],
    ['Bus cycles', budgetText(result.budget)],
    ['Bottleneck', result.bottleneck.sentence],
    ...errorRows(result),
    ...expectationRows(result),
    ['Speed', describeSpeed(result.speed)],
    ['Digest', result.digest],
  ];
  const table = options.perChannel ? ['', ...channelTable(result)] : [];
  if (options.perChannel && result.ports.length > 0) table.push('', ...fittedTable(portRows(result), 1, 1));
  return `${[...rows.flatMap(wrapped), ...table, ...laneTable(result), '', ...verdictRows(result).flatMap(wrapped)].join('\n')}\n`;
}
