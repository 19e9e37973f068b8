// What the pairs of a replay amount to together.
import { emptyTally, mergeTallies, type Tally } from '../results/tally.js';
import type { WarningLog } from '../results/warnings.js';
import { sum } from '../scenario/resolve/ratios.js';
import { busRate } from '../scenario/resolve/resolve.js';
import type { Scenario } from '../scenario/schema/schema.js';
import { counted, formatNs, formatPercent } from '../text/format.js';
import type { PairOutcome } from './shard.js';

const bytesSent = ({ channels }: Tally): number => sum(channels.map(({ counters }) => counters.bytesSent));

/** The pairs share one capture, so its rates are over the time of the slowest. */
export function mergeOutcomes(outcomes: readonly PairOutcome[]): Tally {
  const longestOf = (cycles: (outcome: PairOutcome) => number): number => Math.max(...outcomes.map(cycles));
  const longest = longestOf(({ tally }) => tally.sums.activeCycles);
  const paced = longestOf(({ pacedCycles }) => pacedCycles);
  const tally = outcomes.map((outcome) => outcome.tally).reduce(mergeTallies, emptyTally());
  const { sums } = tally;
  sums.latePackets = sum(outcomes.map(({ latePackets }) => latePackets));
  const isPunctual = sums.latePackets === 0;
  sums.activeCycles = longest * outcomes.length;
  sums.trafficCycles = sums.activeCycles;
  // Recorded traffic may end in a burst, so what then waits is no sign that the link fell behind.
  if (paced === 0) sums.waitingBytes = 0;
  if (paced > 0 || (isPunctual && longestOf(({ lastDueAt }) => lastDueAt) > 0)) {
    sums.saturatedJobs = 0;
    sums.requestedBytes = Math.round(bytesSent(tally) * (paced === 0 ? 1 : longest / paced));
  }
  return tally;
}

export function warnOfOutcomes(
  scenario: Scenario,
  outcomes: readonly PairOutcome[],
  warnings: WarningLog,
): void {
  const total = (count: (outcome: PairOutcome) => number): number => sum(outcomes.map(count));
  const missing = total(({ missingBytes }) => missingBytes);
  if (missing > 0) {
    const share = formatPercent(missing / (missing + total(({ tally }) => bytesSent(tally))));
    warnings.add(
      'partialCapture',
      `the capture left out ${share} of the bytes, so the link carried less than the line did (--wire-length puts them back); packets captured only in part: ${total(({ partialPackets }) => partialPackets)}`,
    );
  }
  const late = total(({ latePackets }) => latePackets);
  if (late > 0) {
    const longest = formatNs(
      (Math.max(...outcomes.map(({ lateCycles }) => lateCycles)) * 1e9) / busRate(scenario),
    );
    warnings.add(
      'late',
      `full send queues held the capture back, with ${counted(late, 'packet')} sent late by up to ${longest}`,
    );
  }
  const idle = outcomes.filter(({ lastPosition }) => lastPosition < 0).map(({ pair }) => pair);
  if (idle.length > 0 && idle.length < outcomes.length) {
    const first = `pair ${Math.min(...idle)}`;
    const which = idle.length === 1 ? `${first} was` : `${first} and ${idle.length - 1} more were`;
    warnings.add(
      'noTraffic',
      `${which} sent no packet of the capture, and so not tested (--channel-by turn spreads packets evenly)`,
    );
  }
}
