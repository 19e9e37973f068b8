// Judges a job that has ended, and turns its pair's counters into a tally.
import type { LinkConfig, ScheduledFault } from '../kernel/config.js';
import type { Pair } from '../kernel/pair.js';
import { firstHarm } from '../kernel/readout/harm.js';
import type { Counters, Findings } from '../kernel/readout/readings.js';
import { type AlignmentTally, laneFailure, tallyAlignment } from '../results/alignment.js';
import { backlogOf, queueUse } from '../results/bottleneck.js';
import { cycleBudget } from '../results/budget.js';
import { describeHarm } from '../results/diagnosis.js';
import { faultCycles, findLateFault } from '../results/fault-times.js';
import { portFailures } from '../results/port-diagnosis.js';
import { pacedCycles, tallyPorts } from '../results/ports.js';
import type { Failure, LevelSeries } from '../results/result.js';
import type { Tally } from '../results/tally.js';
import { sum } from '../scenario/resolve/ratios.js';
import { excuseForSpills, hiddenFailure } from './blame.js';
import { digestOf } from './digest.js';
import type { Job } from './job.js';

export interface EndedJob {
  job: Job;
  config: LinkConfig;
  pair: Pair;
  levels: LevelSeries;
  /** What stopped it, if anything did. */
  failures: readonly Failure[];
  /** The control runs that it needs, and the tallies of those that were made. */
  controlRuns: readonly ScheduledFault[][];
  controls: readonly Tally[];
  isInterrupted: boolean;
  linkUp: { cycle: number; counters: Counters };
  /** The cycle at which the traffic was stopped; 0 if it never was. */
  trafficEnd: number;
  trafficCycles: number;
  /** The cycle up to which rates are measured. */
  end: number;
  /** In the send queues when the traffic was stopped. */
  waitingBytes: number;
  /** Infinity for saturated traffic. */
  requestedPerCycle: number;
}

function judge(
  ended: EndedJob,
  findings: Findings,
  countsSpills: boolean,
  alignment?: AlignmentTally,
): Failure[] {
  const { job, config, pair } = ended;
  const place = { pair: job.pair, epoch: job.epoch };
  const badLane = pair.phy && alignment && laneFailure(pair.phy, alignment.lanes);
  // Whatever else went wrong follows from it.
  if (badLane) return [{ kind: 'lane', message: badLane.message, ...place, cycle: badLane.cycle }];
  const failures = [...ended.failures];
  const harm = firstHarm(findings, countsSpills);
  if (harm && failures.length === 0) {
    const message = describeHarm(config, pair, harm.channel, countsSpills);
    failures.push({ kind: 'harm', message, ...place, cycle: harm.cycle });
  }
  for (const failure of portFailures(pair, config, job.scenario.expect))
    failures.push({ ...failure, ...place });
  const hidden = failures.length === 0 && hiddenFailure(ended.controls, ended.controlRuns);
  return hidden ? [hidden] : failures;
}

export function tallyJob(ended: EndedJob): Tally {
  const { job, config, pair, controls, isInterrupted, linkUp, trafficEnd, trafficCycles, end } = ended;
  const findings = pair.findings();
  const excuse = excuseForSpills(config, findings, controls);
  const alignment = pair.phy && tallyAlignment(pair.phy, job.pair, job.epoch);
  const failures = judge(ended, findings, !excuse, alignment);
  const finishedControls = controls.filter(({ sums }) => sums.interruptedJobs === 0).length;
  const lacksControl = finishedControls < ended.controlRuns.length;

  const counters = pair.counters();
  if (excuse) counters.unexplainedHarm = findings.otherHarm;
  const channels = Array.from({ length: config.channels }, (_, channel) => ({
    counters: pair.channelCounters(channel),
    latency: pair.latencyBins(channel),
  }));
  const ports = config.ports && tallyPorts(pair.ports, config, trafficCycles);
  const portCounters = pair.ports.all.map((port) => pair.ports.counters(port));
  const bytes = channels.map((channel) => channel.counters.bytesDelivered);
  const cycles = end - linkUp.cycle;
  const isSaturated = ended.requestedPerCycle === Infinity;
  const underFaults = faultCycles(config.faults, linkUp.cycle, linkUp.cycle + trafficCycles);
  const impairedCycles = Math.min(trafficCycles, Math.max(counters.recoveryCycles, underFaults));
  // A soak's last epoch may be short, and the others have had the fault.
  const lateFault = job.epoch === 0 && trafficEnd > 0 && findLateFault(config.faults, trafficEnd);
  return {
    digest: digestOf(job, pair.digest, counters, channels, portCounters),
    sums: {
      jobs: 1,
      interruptedJobs: Number(isInterrupted || finishedControls < controls.length),
      failures: failures.length,
      cycles: pair.now,
      activeCycles: ports ? pacedCycles(ports, bytes, cycles) : cycles,
      trafficCycles,
      requestedBytes: isSaturated ? 0 : Math.round(ended.requestedPerCycle * trafficCycles),
      latePackets: 0,
      saturatedJobs: Number(isSaturated),
      blindPackets: findings.exposedPackets + (excuse ? findings.spilledPackets : 0),
      watchedPackets: sum(channels.map((channel) => channel.counters.packetsSent)),
      backlogPackets: excuse === 'backlog' ? findings.spilledPackets : 0,
      spilledFragments: excuse ? 0 : findings.spilledFragments,
      corruptWithoutBitErrors: failures[0]?.kind === 'lane' ? 0 : findings.corruptWithoutBitErrors,
      uncontrolledJobs: Number(lacksControl && !isInterrupted && failures.length === 0),
      impairedCycles,
      impairedJobs: Number(impairedCycles > trafficCycles / 2),
      waitingBytes: backlogOf(ended.waitingBytes, channels),
      ...queueUse(config, channels, cycles, isSaturated || counters.packetsHeldBack ? 0 : trafficCycles),
    },
    counters,
    budget: cycleBudget(linkUp.counters, counters, config.source.userClock, pair.now - end),
    channels,
    levels: ended.levels,
    failures,
    ...(alignment && { alignment }),
    ...(ports && { ports }),
    ...(lateFault && { lateFault }),
  };
}
