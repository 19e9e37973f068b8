// The ways in which a run can pass and yet prove less than it seems to.
import { distinctPairs } from '../scenario/overrides.js';
import { busRate, resolvePair } from '../scenario/resolve/resolve.js';
import type { Scenario } from '../scenario/schema/schema.js';
import { counted, formatNs, formatPercent } from '../text/format.js';
import type { RunResult } from './result.js';
import type { Tally } from './tally.js';
import type { Warning } from './warnings.js';

type Figures = Pick<RunResult, 'totals' | 'blindShare' | 'interrupted'>;
type Check = (figures: Figures, tally: Tally, scenario: Scenario) => string | false;

/** Faults that leave more than this share of the packets, or of the time, untested are worth a warning. */
const NOTABLE_SHARE = 0.05;

const dropped: Check = ({ totals: { packetsSent, packetsHeldBack } }) =>
  packetsHeldBack > 0 &&
  `full send queues dropped ${counted(packetsHeldBack, 'packet')} before the link, ${formatPercent(packetsHeldBack / (packetsSent + packetsHeldBack))} of those offered`;

const overrun: Check = ({ totals: { overruns } }) =>
  overruns > 0 && `source ports lost ${counted(overruns, 'packet')} to over-runs`;

const underrun: Check = ({ totals: { underruns } }) =>
  underruns > 0 && `sink ports spoiled ${counted(underruns, 'packet')} by under-runs`;

const noTraffic: Check = ({ totals, interrupted }, { failures }) =>
  totals.packetsSent === 0 &&
  !interrupted &&
  failures.length === 0 &&
  'no packet was sent, so nothing was tested';

const blind: Check = ({ blindShare }) =>
  blindShare !== null &&
  blindShare > NOTABLE_SHARE &&
  `the blind share is ${formatPercent(blindShare)}: a fault would have excused any harm to that share of the packets, so they were not tested`;

const outOfFrame: Check = (_, { counters, sums }) => {
  const share = Math.min(1, (counters.recoveryCycles ?? 0) / sums.activeCycles);
  return (
    share > NOTABLE_SHARE &&
    `the link was out of frame for ${formatPercent(share)} of the time, and carried no traffic then`
  );
};

const backlog: Check = (_, { sums }) =>
  sums.backlogPackets > 0 &&
  `the Sink FIFO filled up and harmed ${counted(sums.backlogPackets, 'packet')} while the link caught up after a fault, so it may not stand a saturated load either`;

const lateFault: Check = ({ interrupted }, { trafficEnd, counters, failures }, scenario) => {
  if (trafficEnd === undefined || interrupted || failures.length > 0) return false;
  const faults = distinctPairs(scenario).flatMap((pair) => resolvePair(scenario, pair).config.faults);
  const time = (cycles: number): string => formatNs((cycles * 1e9) / busRate(scenario));
  const late = faults.find(({ at }) => at >= trafficEnd);
  if (late)
    return `a fault that is due at ${time(late.at)} was never injected, as the traffic ended at ${time(trafficEnd)}`;
  return (
    faults.length > 0 &&
    !counters.faultsInjected &&
    'no fault was injected, as the traffic ended before any was due'
  );
};

const noControlRun: Check = (_, { sums }) =>
  sums.uncontrolledJobs > 0 &&
  'the traffic could not be sent again without its faults, so they may be hiding a failure';

const CHECKS = { dropped, overrun, underrun, noTraffic, blind, outOfFrame, backlog, lateFault, noControlRun };

export function findCaveats(scenario: Scenario, tally: Tally, figures: Figures): Warning[] {
  return Object.entries(CHECKS).flatMap(([kind, check]) => {
    const message = check(figures, tally, scenario);
    return message ? [{ kind: kind as keyof typeof CHECKS, message }] : [];
  });
}
