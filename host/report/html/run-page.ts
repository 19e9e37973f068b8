// The page of a run or a soak.

import type { RunResult } from '../../results/result.js';
import type { SoakResult } from '../../results/soak-result.js';
import { caveatsOf } from '../../results/warnings.js';
import {
  counted,
  formatCount,
  formatGbps,
  formatNs,
  formatNumber,
  formatPercent,
} from '../../text/format.js';
import type { TimelineOutcome } from '../../timeline/timeline.js';
import { describeFailure, describeLink, describePass, describeSpeed } from '../summary.js';
import { budgetCard } from './budget.js';
import { channelCards } from './channels.js';
import { faultCards } from './faults.js';
import { laneCards } from './lanes.js';
import { type Content, html } from './markup.js';
import type { Page } from './page.js';
import { card, row, section, type Tile, table, tiles } from './parts.js';
import { portCards } from './ports.js';
import { reproduceSection } from './reproduce.js';
import { levelCharts, percentileChart, throughputChart } from './run-charts.js';
import { settingCards } from './settings.js';
import { timelineCard } from './timeline.js';

const SHOWN_FAILURES = 4;

function runTiles({ totals, rates, latency }: RunResult): Tile[] {
  const harmed = totals.packetsSent - totals.packetsDelivered;
  const heldBack = totals.packetsHeldBack > 0 ? `, ${formatCount(totals.packetsHeldBack)} dropped` : '';
  const requested =
    rates.requestedGbps === null ? 'saturated' : `${formatGbps(rates.requestedGbps)} requested`;
  return [
    [
      'Delivered',
      formatGbps(rates.deliveredGbps),
      `${formatNumber(rates.deliveredMpps, 4)} Mpps, ${requested}`,
    ],
    ['Bus efficiency', formatPercent(rates.busEfficiency), `of ${formatGbps(rates.busGbps)}`],
    [
      'Latency, p99',
      latency ? formatNs(latency.p99Ns) : '-',
      latency ? `mean ${formatNs(latency.meanNs)}` : 'no packet delivered',
    ],
    [
      'Packets sent',
      formatCount(totals.packetsSent),
      `${harmed > 0 ? formatCount(harmed) : 'none'} harmed${heldBack}`,
    ],
  ];
}

function soakTile({ soak: { epochs, epochsDone, epochsResumed } }: SoakResult): Tile {
  const planned = epochs === null ? 'until the wall time' : `of ${formatCount(epochs)}`;
  return [
    'Epochs done',
    formatCount(epochsDone),
    planned + (epochsResumed > 0 ? `, ${formatCount(epochsResumed)} resumed` : ''),
  ];
}

function replayCard({ soak: { replay } }: SoakResult): Content {
  if (!replay) return null;
  const trace = replay.trace ? ` The bus from cycle ${replay.traceFirstCycle} is in ${replay.trace}.` : '';
  const note = `Pair ${replay.pair}, epoch ${replay.epoch}, cycle ${replay.cycle}.${trace}`;
  return card('Replay the first failure', note, html`<pre>${replay.command}</pre>`);
}

function expectationCard({ expectations }: RunResult): Content {
  if (expectations.length === 0) return null;
  const rows = expectations.map(({ key, limit, actual, met }) => [
    key,
    limit,
    actual,
    met ? 'met' : 'MISSED',
  ]);
  const style = { textColumns: [0], isBad: (at: number) => !expectations[at]?.met };
  return card('Expectations', '', table([['expect', 'limit', 'measured', 'outcome'], ...rows], style));
}

/** The sections that a sweep also shows, for one of its points. */
export function detailSections(result: RunResult, { suffix = '', isSoak = false }): Content {
  const parts: [string, Content][] = [
    ['Ports', portCards(result)],
    ['Levels over time', levelCharts(result, isSoak)],
    ['Channels', channelCards(result)],
    ['Faults', faultCards(result)],
    ['Lane eyes', laneCards(result)],
    ['Settings in force', settingCards(result)],
  ];
  return parts.map(([title, content]) => content && section(title + suffix, content));
}

function sentenceOf(result: RunResult, command: string): string {
  const { interrupted, verdict, failureCount } = result;
  if (interrupted) return `the ${command} was stopped, and the figures cover what was done`;
  return verdict === 'pass' ? describePass(result) : `${counted(failureCount, 'check')} failed`;
}

export function runPage(
  result: RunResult | SoakResult,
  flags: readonly string[],
  timeline: TimelineOutcome,
): Page {
  const soak = 'soak' in result ? result : undefined;
  const command = soak ? 'soak' : 'run';
  const { scenario, failureCount, totals, interrupted } = result;
  const failures = result.failures.slice(0, SHOWN_FAILURES);
  const unlisted = failureCount - failures.length;
  const caveats = caveatsOf(result);
  // The sentence of a pass has its caveats already.
  const isPass = result.verdict === 'pass' && !interrupted;
  const warnings = (result.warnings ?? []).filter((warning) => !(isPass && caveats.includes(warning)));
  const charts = row(throughputChart(result), percentileChart(result));
  const timelineSection = section('Timeline', timelineCard(timeline));
  // The reader of a failure wants its cause before any figure.
  const isExplaining = 'moment' in timeline && timeline.moment !== null;
  return {
    command,
    title: scenario.name ?? `${soak ? 'Soak' : 'Run'} of an SPI-4.2 link`,
    subtitle: `${describeLink(result)}, for ${formatNs(totals.seconds * 1e9)}`,
    outcome: result,
    hasCaveats: caveats.length > 0,
    sentence: sentenceOf(result, command),
    reasons: [
      ...failures.map(describeFailure),
      ...(unlisted > 0 ? [`and ${formatCount(unlisted)} more`] : []),
      ...warnings.map(({ message }) => `Warning: ${message}`),
    ],
    body: [
      tiles([...runTiles(result), ...(soak ? [soakTile(soak)] : [])]),
      row(soak && replayCard(soak)),
      isExplaining && timelineSection,
      row(budgetCard(result), expectationCard(result)),
      charts && section('Throughput and latency', charts),
      !isExplaining && timelineSection,
      detailSections(result, { isSoak: soak !== undefined }),
      reproduceSection(
        command,
        flags,
        scenario,
        interrupted || soak?.soak.epochs === null ? undefined : result.digest,
      ),
    ],
    footer: describeSpeed(result.speed),
  };
}
