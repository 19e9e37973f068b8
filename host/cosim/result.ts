// The result of a co-simulation, as `--json` prints it. docs/cosim.md describes each field.
import type { Assurance } from '../decode/events.js';
import { blind } from '../results/caveats.js';
import { checkExpectations } from '../results/expectations.js';
import { measurePorts, tallyPorts } from '../results/ports.js';
import type { RunResult } from '../results/result.js';
import type { WarningLog } from '../results/warnings.js';
import { BUS_BITS } from '../scenario/quantities/units.js';
import { sum } from '../scenario/resolve/ratios.js';
import { counted } from '../text/format.js';
import type { CosimFinding, End } from './ends.js';
import type { ModuleName } from './messages.js';
import type { Session } from './session.js';

/** One link between a module and the design. */
export interface BusResult extends Assurance {
  module: ModuleName;
  cycles: number;
  /** The bit rate of a pin, as it was in the simulation. */
  rateMbps: number;
}

type Shared =
  | 'version'
  | 'verdict'
  | 'interrupted'
  | 'digest'
  | 'warnings'
  | 'expectations'
  | 'rates'
  | 'blindShare'
  | 'latency'
  | 'ports';

export interface CosimResult extends Pick<RunResult, Shared | 'scenario'> {
  modules: ModuleName[];
  /** The first few of each kind, in order of time; `findingCounts` has the number of each kind. */
  findings: CosimFinding[];
  findingCount: number;
  findingCounts: Record<string, number>;
  totals: RunResult['totals'] & { packetsUnderWay: number };
  buses: BusResult[];
  speed: { wallSeconds: number; cyclesPerSecond: number };
}

const ratio = (part: number, whole: number): number => (whole > 0 ? part / whole : 0);

/** The rules that each bus module holds the design to. */
const STATUS_RULES = ['dip2Error', 'frameError', 'frameLength'];

function busResult({ module, cycles, bus }: End): BusResult[] {
  if (!bus) return [];
  const { coverage, unchecked, credit } = bus.watcher.summary();
  const facesReceiver = module === 'spi42_source';
  const own = unchecked
    .map(({ rules, reason }) => ({
      rules: rules.filter((rule) => STATUS_RULES.includes(rule) === facesReceiver),
      reason,
    }))
    .filter(({ rules }) => rules.length > 0);
  const rateMbps = Math.round(ratio(1e6, bus.wordNs)) / 1e3;
  return [{ module, cycles, rateMbps, coverage, unchecked: own, credit: facesReceiver ? null : credit }];
}

function totalsOf({ outcomes, paths, ends, link }: Session): CosimResult['totals'] {
  const {
    latencySum: _sum,
    latencyMin: _min,
    latencyMax: _max,
    queuePeak: _peak,
    ...packets
  } = outcomes.counters;
  const sent = paths.flatMap(({ sender }) => sender?.totals() ?? []);
  const packetsSent = packets.packetsSent + sum(sent.map((each) => each.packetsSent));
  const { packetsDelivered, packetsFlagged, packetsCorrupt, packetsLost, bytesDelivered } = packets;
  // A fault can destroy a packet before any module sees it, or break it in two.
  const missing = Math.max(0, packetsSent - packetsDelivered - packetsFlagged - packetsCorrupt);
  const lost = paths.every(({ wasThrough }) => wasThrough) ? missing : Math.min(packetsLost, missing);
  const startNs = Math.min(...paths.map(({ ends: [first] }) => first?.upAtNs ?? Infinity));
  const endNs = Math.max(outcomes.lastDeliveryNs, ...paths.map(({ doneAtNs }) => doneAtNs));
  const seconds = Math.max(0, endNs - startNs) / 1e9;
  const counters = ends.flatMap(({ bus }) => bus?.pair.counters() ?? []);
  const busCycles = ends.flatMap(({ bus, cycles }) => (bus ? cycles : []));
  return {
    cycles: busCycles.length > 0 ? Math.max(...busCycles) : Math.round(seconds * link.rate),
    pairs: 1,
    seconds,
    ...packets,
    packetsSent,
    bytesSent: packets.bytesSent + sum(sent.map((each) => each.bytesSent)),
    packetsLost: lost,
    packetsUnderWay: missing - lost,
    payloadGbps: ratio(8 * bytesDelivered, seconds) / 1e9,
    packetsHeldBack: sum(sent.map((each) => each.packetsHeldBack)),
    overruns: sum(counters.map(({ overruns }) => overruns)),
    underruns: sum(counters.map(({ underruns }) => underruns)),
  };
}

function ratesOf({ paths, link }: Session, totals: CosimResult['totals']): CosimResult['rates'] {
  const wordNs = paths.map(({ ends }) => ends.findLast(({ bus }) => bus)?.bus?.wordNs ?? 1e9 / link.rate);
  const busGbps = sum(wordNs.map((period) => ratio(BUS_BITS, period)));
  const asked = (8 * link.rate * sum(link.streams.map(({ bytesPerCycle }) => bytesPerCycle))) / 1e9;
  return {
    busGbps,
    requestedGbps: asked < Infinity && paths.every(({ sender }) => sender) ? asked * paths.length : null,
    offeredGbps: ratio(8 * totals.bytesSent, totals.seconds) / 1e9,
    deliveredGbps: totals.payloadGbps,
    deliveredMpps: ratio(totals.packetsDelivered, totals.seconds) / 1e6,
    busEfficiency: ratio(totals.payloadGbps, busGbps),
  };
}

export function resultOf(
  session: Session,
  warnings: WarningLog,
  facts: { digest: string; wallSeconds: number },
): CosimResult {
  const { scenario, findings, ends, link } = session;
  const totals = totalsOf(session);
  const tallies = ends.flatMap(({ bus }) =>
    bus ? tallyPorts(bus.pair.ports, bus.config, Math.round((1e9 * totals.seconds) / bus.wordNs)) : [],
  );
  const ports = measurePorts(tallies, link.rate);
  const figures = { totals, rates: ratesOf(session, totals), latency: session.outcomes.latency(), ports };
  const expectations = checkExpectations(scenario, figures);
  const timeNs = Math.max(...ends.map((end) => end.timeNs));
  for (const { key, limit, actual } of expectations.filter(({ met }) => !met)) {
    const message = `expect.${key} is ${limit}, and the run gave ${actual}`;
    session.addFinding({ type: 'link', kind: 'expectation', cycle: totals.cycles, timeNs, message });
  }
  const harmed = totals.packetsFlagged + totals.packetsCorrupt + totals.packetsLost;
  if (harmed > 0 && findings.count === 0)
    warnings.add('excused', `injected faults harmed ${counted(harmed, 'packet')}`);
  const blindShare = link.config.faults.length > 0 ? session.outcomes.blindShare : null;
  const blindness = blind({ blindShare });
  if (blindness) warnings.add('blind', blindness);
  if (totals.packetsHeldBack > 0)
    warnings.add('dropped', `full send queues turned away ${counted(totals.packetsHeldBack, 'packet')}`);
  return {
    version: 1,
    verdict: findings.count === 0 ? 'pass' : 'fail',
    interrupted: session.stop === 'interrupted',
    digest: facts.digest,
    modules: ends.map(({ module }) => module),
    findings: findings.sorted(),
    findingCount: findings.count,
    findingCounts: findings.byKind,
    warnings: warnings.all,
    expectations,
    blindShare,
    ...figures,
    buses: ends.flatMap(busResult),
    speed: { wallSeconds: facts.wallSeconds, cyclesPerSecond: ratio(totals.cycles, facts.wallSeconds) },
    scenario,
  };
}
