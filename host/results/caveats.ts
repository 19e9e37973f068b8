// The ways in which a run can pass and yet prove less than it seems to.
import { busRate, distinctConfigs } from '../scenario/resolve/resolve.js';
import type { Scenario } from '../scenario/schema/schema.js';
import { counted, formatNs, formatPercent } from '../text/format.js';
import { isStarved } from './ports.js';
import type { RunResult } from './result.js';
import type { Tally } from './tally.js';
import type { Warning } from './warnings.js';

type Figures = Pick<RunResult, 'totals' | 'blindShare' | 'interrupted'>;
type Check = (figures: Figures, tally: Tally, scenario: Scenario) => string | false;

/** Faults that leave more than this share of the packets, or of the time, untested are worth a warning. */
const NOTABLE_SHARE = 0.05;

/** A random fault is taken as untested if the run would see it no more often than this. */
const UNLIKELY = 0.1;

const dropped: Check = ({ totals: { packetsSent, packetsHeldBack } }) =>
  packetsHeldBack > 0 &&
  `full send queues dropped ${counted(packetsHeldBack, 'packet')} before the link, ${formatPercent(packetsHeldBack / (packetsSent + packetsHeldBack))} of those offered`;

const overrun: Check = ({ totals: { overruns } }) =>
  overruns > 0 && `source ports lost ${counted(overruns, 'packet')} to over-runs`;

const underrun: Check = ({ totals: { underruns } }) =>
  underruns > 0 && `sink ports spoiled ${counted(underruns, 'packet')} by under-runs`;

const noTraffic: Check = ({ totals, interrupted }, { failures }, { pairs }) => {
  if (interrupted || failures.length > 0) return false;
  if (totals.packetsSent === 0) return 'no packet was sent, so nothing was tested';
  return (
    totals.pairs < pairs && `only ${totals.pairs} of the ${pairs} pairs had run when the wall time was up`
  );
};

export const blind = ({ blindShare }: Pick<Figures, 'blindShare'>): string | false =>
  blindShare !== null &&
  blindShare > NOTABLE_SHARE &&
  `the blind share is ${formatPercent(blindShare)}: those packets were so close to a fault that it would explain any harm to them, so they were not tested`;

const behind: Check = ({ totals }, { sums, ports = [] }, scenario) => {
  const share = sums.waitingBytes / totals.bytesSent;
  // On/off traffic may end in a burst.
  const isSteady = distinctConfigs(scenario).every(({ streams }) =>
    streams.every(({ arrivals }) => arrivals.kind !== 'paced' || arrivals.off === 0),
  );
  // A source port turns saturated traffic into a load.
  const hasLoad = sums.saturatedJobs === 0 || ports.some(({ side }) => side === 'source');
  return (
    isSteady &&
    share > NOTABLE_SHARE &&
    hasLoad &&
    totals.packetsHeldBack + totals.overruns === 0 &&
    `the link fell behind its load: ${formatPercent(share)} of the bytes still waited in the send queues when the traffic ended`
  );
};

const lostLineTime: Check = (_, { ports = [] }) => {
  const starved = ports.filter(isStarved);
  const worst = Math.max(...starved.map(({ lostCycles, cycles }) => lostCycles / cycles));
  return (
    starved.length > 0 &&
    `${counted(starved.length, 'sink port')} fell short of line rate, and lost up to ${formatPercent(worst)} of line time waiting for data`
  );
};

const impaired: Check = ({ totals }, { sums }) => {
  const what = 'out of frame or under a lasting fault';
  const share = sums.impairedCycles / sums.trafficCycles;
  if (share > NOTABLE_SHARE)
    return `the link was ${what} for ${formatPercent(share)} of the time, so less of it was tested`;
  // As many jobs as one pair has.
  const isPairDown = sums.impairedJobs > 0 && sums.impairedJobs * totals.pairs >= sums.jobs;
  return isPairDown && `at least one pair was ${what} for most of the time, so less of it was tested`;
};

const backlog: Check = (_, { sums }) =>
  sums.backlogPackets > 0 &&
  `the Sink FIFO filled up and harmed ${counted(sums.backlogPackets, 'packet')} while the link caught up after a fault, so a saturated load may overflow it too`;

const lateFault: Check = ({ interrupted }, { lateFault: late, counters, failures, sums }, scenario) => {
  if (interrupted || failures.length > 0) return false;
  const time = (cycles: number): string => formatNs((cycles * 1e9) / busRate(scenario));
  if (late)
    return `a fault that is due at ${time(late.at)} was never injected, as the traffic ended at ${time(late.trafficEnd)}`;
  const faults = distinctConfigs(scenario).flatMap((config) => config.faults);
  if (faults.length > 0 && !counters.faultsInjected)
    return 'no fault was injected, as the traffic ended before any was due';
  const rarest = faults.reduce((most, { every }) => Math.max(most, every?.random ? every.cycles : 0), 0);
  return (
    sums.trafficCycles < UNLIKELY * rarest &&
    `a random fault that comes every ${time(rarest)} on average had little chance to come in ${time(sums.trafficCycles)} of traffic`
  );
};

const noControlRun: Check = (_, { sums }) =>
  sums.uncontrolledJobs > 0 &&
  'the traffic could not be sent again without its faults, so they may be hiding a failure';

const CHECKS = {
  dropped,
  behind,
  lostLineTime,
  overrun,
  underrun,
  noTraffic,
  blind,
  impaired,
  backlog,
  lateFault,
  noControlRun,
};

export function findCaveats(scenario: Scenario, tally: Tally, figures: Figures): Warning[] {
  return Object.entries(CHECKS).flatMap(([kind, check]) => {
    const message = check(figures, tally, scenario);
    return message ? [{ kind: kind as keyof typeof CHECKS, message }] : [];
  });
}
