// The ports of a result in words and rows, for the summary and the page.
import type { PortResult, RunResult } from '../results/result.js';
import { counted, formatCount, formatGbps, formatPercent } from '../text/format.js';

const MISS = { source: 'over-run', sink: 'under-run' };

export const missesOf = ({ overruns, underruns }: PortResult): number => overruns + underruns;

/** To a tenth of a percent, so that a port just short of line rate does not show as 100%. */
export const formatUtilisation = (share: number): string => `${(100 * share).toFixed(1)}%`;

/** One side's ports in a line; empty if it has none. A result of an earlier release has no `ports`. */
export function describePorts(
  { ports: all = [] }: Pick<RunResult, 'ports'>,
  side: PortResult['side'],
): string {
  const ports = all.filter((port) => port.side === side);
  if (ports.length === 0) return '';
  const shares = ports.map(({ utilisation }) => utilisation);
  const range = [...new Set([Math.min(...shares), Math.max(...shares)].map(formatUtilisation))].join(' to ');
  const misses = ports.reduce((total, port) => total + missesOf(port), 0);
  const lost = Math.max(...ports.map(({ lostLineTime }) => lostLineTime));
  const fill = Math.max(...ports.map(({ queuePeakBytes, queueBytes }) => queuePeakBytes / queueBytes));
  return [
    `${counted(ports.length, `${side} port`)} at ${range} of line rate`,
    misses > 0 ? counted(misses, MISS[side]) : `no ${MISS[side]}s`,
    // A source port is at its line rate whatever the link does, so only its queue shows how the link copes.
    ...(side === 'source' && fill > 0.5 ? [`send queues up to ${formatPercent(fill)} full`] : []),
    ...(lost > 0 ? [`up to ${formatPercent(lost)} of line time lost while data waited at the Source`] : []),
  ].join(', ');
}

/** Headings, then a row for each port. */
export function portRows({ ports = [] }: RunResult): string[][] {
  const rows = ports.map((port) => [
    `${port.side} ${port.channel}`,
    formatGbps(port.lineGbps),
    formatUtilisation(port.utilisation),
    port.side === 'sink' ? formatPercent(port.lostLineTime) : '-',
    port.side === 'source' ? formatCount(port.overruns) : '-',
    port.side === 'sink' ? formatCount(port.underruns) : '-',
    formatCount(port.queuePeakBytes),
    formatCount(port.queueBytes),
  ]);
  const headings = [
    'port',
    'line rate',
    'utilisation',
    'time lost',
    'over-runs',
    'under-runs',
    'queue peak',
    'queue size',
  ];
  return rows.length > 0 ? [headings, ...rows] : [];
}
