import { parseCycles, parseFraction, parseLoad, type Quantity } from '../scenario/quantities/units.js';
import { busRate } from '../scenario/resolve/resolve.js';
import type { Scenario } from '../scenario/schema/schema.js';
import { formatGbps, formatNs, formatNumber, formatPercent } from '../text/format.js';
import type { Expectation, RunResult } from './result.js';

type Figures = Pick<RunResult, 'totals' | 'rates' | 'latency'>;
type Check = (limit: Quantity, figures: Figures, rate: number) => [met: boolean, actual: string];

function shareAtMost(limit: Quantity, part: number, whole: number): [boolean, string] {
  const share = part === 0 ? 0 : part / whole;
  return [share <= parseFraction(limit), formatPercent(share)];
}

const CHECKS: Record<Expectation['key'], Check> = {
  maxLoss: (limit, { totals }) =>
    shareAtMost(
      limit,
      totals.packetsFlagged + totals.packetsCorrupt + totals.packetsLost,
      totals.packetsSent,
    ),
  maxHeldBack: (limit, { totals }) =>
    shareAtMost(limit, totals.packetsHeldBack, totals.packetsSent + totals.packetsHeldBack),
  minThroughput: (limit, { totals, rates }) => {
    const { unit, value } = parseLoad(limit);
    const pairs = Math.max(1, totals.pairs);
    const [gbps, mpps] = [rates.deliveredGbps / pairs, rates.deliveredMpps / pairs];
    if (unit === 'share') return [rates.busEfficiency >= value, formatPercent(rates.busEfficiency)];
    return unit === 'bps'
      ? [gbps * 1e9 >= value, formatGbps(gbps)]
      : [mpps * 1e6 >= value, `${formatNumber(mpps)} Mpps`];
  },
  maxP99: (limit, { latency }, rate) =>
    latency
      ? [Math.round((latency.p99Ns * rate) / 1e9) <= parseCycles(limit, rate), formatNs(latency.p99Ns)]
      : [false, 'no packet delivered'],
};

export function checkExpectations(scenario: Scenario, figures: Figures): Expectation[] {
  return (Object.keys(CHECKS) as Expectation['key'][]).flatMap((key) => {
    const limit = scenario.expect[key];
    if (limit === undefined) return [];
    const [met, actual] = CHECKS[key](limit, figures, busRate(scenario));
    return [{ key, limit: String(limit), actual, met }];
  });
}
