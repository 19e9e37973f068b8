import {
  parseAllowance,
  parseCycles,
  parseFraction,
  parseLoad,
  type Quantity,
} from '../scenario/quantities/units.js';
import { busRate } from '../scenario/resolve/resolve.js';
import type { Scenario } from '../scenario/schema/schema.js';
import { formatCount, formatGbps, formatNs, formatNumber, formatPercent } from '../text/format.js';
import type { Expectation, RunResult } from './result.js';

type Figures = Pick<RunResult, 'totals' | 'rates' | 'latency' | 'ports'> & { latePackets?: number };
type Check = (limit: Quantity, figures: Figures, rate: number) => [met: boolean, actual: string];

function shareAtMost(limit: Quantity, part: number, whole: number): [boolean, string] {
  const share = part === 0 ? 0 : Math.min(1, part / whole);
  return [share <= parseFraction(limit), formatPercent(share)];
}

function withinAllowance(limit: Quantity, count: number, packets: number): [boolean, string] {
  const allowance = parseAllowance(limit);
  return 'count' in allowance
    ? [count <= allowance.count, formatCount(count)]
    : shareAtMost(limit, count, packets);
}

const latencyAtMost =
  (key: 'p99Ns' | 'maxNs'): Check =>
  (limit, { latency }, rate) =>
    latency
      ? [Math.round((latency[key] * rate) / 1e9) <= parseCycles(limit, rate), formatNs(latency[key])]
      : [false, 'no packet delivered'];

const CHECKS: Record<Expectation['key'], Check> = {
  maxLoss: (limit, { totals }) =>
    shareAtMost(
      limit,
      totals.packetsFlagged + totals.packetsCorrupt + totals.packetsLost + totals.overruns + totals.underruns,
      totals.packetsSent + totals.overruns,
    ),
  maxHeldBack: (limit, { totals, latePackets = 0 }) =>
    shareAtMost(limit, totals.packetsHeldBack + latePackets, totals.packetsSent + totals.packetsHeldBack),
  minThroughput: (limit, { totals, rates }) => {
    const { unit, value } = parseLoad(limit);
    const pairs = Math.max(1, totals.pairs);
    const [gbps, mpps] = [rates.deliveredGbps / pairs, rates.deliveredMpps / pairs];
    if (unit === 'share') return [rates.busEfficiency >= value, formatPercent(rates.busEfficiency)];
    return unit === 'bps'
      ? [gbps * 1e9 >= value, formatGbps(gbps)]
      : [mpps * 1e6 >= value, `${formatNumber(mpps, 4)} Mpps`];
  },
  maxP99: latencyAtMost('p99Ns'),
  maxLatency: latencyAtMost('maxNs'),
  maxLostLineTime: (limit, { ports }) => {
    const shares = ports.filter(({ isSaturated }) => isSaturated).map(({ lostLineTime }) => lostLineTime);
    return shares.length > 0 ? shareAtMost(limit, Math.max(...shares), 1) : [true, 'no saturated sink port'];
  },
  maxOverruns: (limit, { totals }) =>
    withinAllowance(limit, totals.overruns, totals.packetsSent + totals.overruns),
  maxUnderruns: (limit, { totals }) => withinAllowance(limit, totals.underruns, totals.packetsSent),
};

export function checkExpectations(scenario: Scenario, figures: Figures): Expectation[] {
  return (Object.keys(CHECKS) as Expectation['key'][]).flatMap((key) => {
    const limit = scenario.expect[key];
    if (limit === undefined) return [];
    const [met, actual] = CHECKS[key](limit, figures, busRate(scenario));
    return [{ key, limit: String(limit), actual, met }];
  });
}
