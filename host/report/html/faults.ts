// What went wrong on purpose, what the cores saw of it, and what it cost.

import type { RunResult } from '../../results/result.js';
import { formatCount, formatNs, formatPercent } from '../../text/format.js';
import { type Content, html } from './markup.js';
import { card, row, table } from './parts.js';

type Counts = Readonly<Record<string, number>>;

const nonZero = (counts: Counts): string[][] =>
  Object.entries(counts).flatMap(([label, count]) => (count > 0 ? [[label, formatCount(count)]] : []));

function countCard(title: string, rows: string[][]): Content {
  const content =
    rows.length > 0 ? table([[], ...rows], { textColumns: [0] }) : html`<p class="muted">None.</p>`;
  return card(title, '', content);
}

export function faultCards({ errors, totals, blindShare }: RunResult): Content {
  const injected = nonZero({
    'Injected faults': errors.faultsInjected,
    'Bus bit errors': errors.bitErrors,
    'Status bit errors': errors.statusBitErrors,
  });
  if (typeof blindShare === 'number') injected.push(['Blind share', formatPercent(blindShare)]);
  const seen = nonZero({
    'DIP-4 errors': errors.dip4Errors,
    'DIP-2 errors': errors.dip2Errors,
    'Status frame errors': errors.frameErrors,
    'Pattern errors': errors.patternErrors,
    'Overflowed FIFO locations': errors.overflows,
    ...Object.fromEntries(
      Object.entries(errors.violations).map(([kind, count]) => [`${kind} violations`, count]),
    ),
    'Losses of frame at the Source': errors.sourceSyncLosses,
    'Losses of frame at the Sink': errors.sinkSyncLosses,
  });
  const harm = nonZero({
    'Packets flagged': totals.packetsFlagged,
    'Packets corrupt, with no flag': totals.packetsCorrupt,
    'Packets lost': totals.packetsLost,
    'Packets duplicated': errors.duplicates,
    'Packets reordered': errors.reordered,
    'Packets misrouted': errors.misrouted,
    'Stray packets': errors.strays,
    'Harm that no fault explains': errors.unexplainedHarm,
    Resyncs: errors.resyncs,
  });
  if (errors.meanRecoveryNs !== null && errors.longestRecoveryNs !== null) {
    harm.push(
      ['Mean recovery', formatNs(errors.meanRecoveryNs)],
      ['Longest recovery', formatNs(errors.longestRecoveryNs)],
    );
  }
  if (injected.length + seen.length + harm.length === 0) {
    return row(html`<p class="card">No fault was injected, and neither core saw an error.</p>`);
  }
  return html`<div class="cards narrow">${[countCard('Causes', injected), countCard('Seen by the cores', seen), countCard('Harm', harm)]}</div>`;
}
