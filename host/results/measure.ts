// From a merged tally to the figures that users read.

import type { LinkConfig } from '../kernel/config.js';
import type { Counters } from '../kernel/readout/readings.js';
import { settingsInForce, type TrafficFacts } from '../scenario/in-force.js';
import { BUS_BITS } from '../scenario/quantities/units.js';
import { sum } from '../scenario/resolve/ratios.js';
import { distinctConfigs, resolvePair } from '../scenario/resolve/resolve.js';
import type { Scenario } from '../scenario/schema/schema.js';
import { findBottleneck } from './bottleneck.js';
import { findCaveats } from './caveats.js';
import { checkExpectations } from './expectations.js';
import { latencyCurve, latencyOf } from './latency.js';
import { measurePorts, sinkPortCycles } from './ports.js';
import type { ErrorCounts, Failure, PacketTotals, RunResult } from './result.js';
import { type ChannelTally, mergeChannels, type Tally } from './tally.js';
import type { Warning } from './warnings.js';

export interface RunFacts extends TrafficFacts {
  wallSeconds: number;
  workers: number;
  /** Some jobs were never started. */
  interrupted?: boolean;
  /** Those that were given on the way. */
  warnings?: readonly Warning[];
}

const NO_PACKETS: ChannelTally = {
  counters: {
    packetsSent: 0,
    bytesSent: 0,
    packetsDelivered: 0,
    bytesDelivered: 0,
    packetsFlagged: 0,
    packetsCorrupt: 0,
    packetsLost: 0,
    latencySum: 0,
    latencyMin: 0,
    latencyMax: 0,
    queuePeak: 0,
  },
  latency: [],
};

const ratio = (part: number, whole: number): number => (whole === 0 ? 0 : part / whole);
const gbps = (bytes: number, seconds: number): number => ratio(bytes * 8, seconds) / 1e9;

function packetTotals({ counters }: ChannelTally, seconds: number): PacketTotals {
  const { latencySum: _sum, latencyMin: _min, latencyMax: _max, queuePeak: _peak, ...packets } = counters;
  return { ...packets, payloadGbps: gbps(packets.bytesDelivered, seconds) };
}

function pick<Name extends keyof Counters>(
  counters: Partial<Counters>,
  ...names: Name[]
): Record<Name, number> {
  return Object.fromEntries(names.map((name) => [name, counters[name] ?? 0])) as Record<Name, number>;
}

function errorCounts({ counters, sums }: Tally, packetsCorrupt: number, nsPerCycle: number): ErrorCounts {
  const { resyncs = 0, recoveryCycles = 0, longestRecovery = 0 } = counters;
  return {
    ...pick(counters, 'faultsInjected', 'bitErrors', 'statusBitErrors', 'dip4Errors', 'dip2Errors'),
    ...pick(counters, 'frameErrors', 'patternErrors', 'overflows', 'almostFulls'),
    violations: {
      ...pick(counters, 'sopSpacing', 'eopWithoutData', 'payloadWithoutData'),
      ...pick(counters, 'dip4Idle', 'reservedWord', 'nonZeroAddress'),
    },
    slippedPastDip4: packetsCorrupt - sums.corruptWithoutBitErrors,
    ...pick(counters, 'duplicates', 'reordered', 'misrouted', 'strays'),
    unexplainedHarm: (counters.unexplainedHarm ?? 0) - sums.spilledFragments,
    ...pick(counters, 'sourceSyncLosses', 'sinkSyncLosses', 'resyncs'),
    meanRecoveryNs: resyncs === 0 ? null : (recoveryCycles / resyncs) * nsPerCycle,
    longestRecoveryNs: resyncs === 0 ? null : longestRecovery * nsPerCycle,
  };
}

/** Over the channels that have traffic, whether or not they got to send any. */
function jainIndex({ channels }: Tally, weights: readonly number[], fed: ReadonlySet<number>): number | null {
  const shares = channels.flatMap(({ counters }, channel) =>
    fed.has(channel) || counters.packetsSent > 0 ? [counters.bytesDelivered / (weights[channel] ?? 1)] : [],
  );
  return sum(shares) === 0
    ? null
    : sum(shares) ** 2 / (shares.length * sum(shares.map((share) => share ** 2)));
}

/** A pair with a limited drain, which would explain a lack of credit even when the other pairs have none. */
function drainedConfig(scenario: Scenario): LinkConfig | undefined {
  return distinctConfigs(scenario).find(({ queues }) => queues.drain);
}

function alignmentOf(tally: Tally): Pick<RunResult, 'alignment' | 'lanes'> {
  if (!tally.alignment) return { alignment: null, lanes: [] };
  const { lanes, ...alignment } = tally.alignment;
  return { alignment, lanes };
}

/** The tally may hold any number of epochs of each pair. */
export function measure(scenario: Scenario, tally: Tally, facts: RunFacts): RunResult {
  const { config, rate, streams: generated } = resolvePair(scenario);
  const streams = facts.isFed ? [] : generated;
  const { sums, counters } = tally;
  const nsPerCycle = 1e9 / rate;
  const pairs = Math.min(sums.jobs, scenario.pairs);
  const seconds = ratio(sums.activeCycles, pairs * rate);
  const trafficSeconds = ratio(sums.trafficCycles, pairs * rate);
  const all = tally.channels.reduce(mergeChannels, NO_PACKETS);
  const totals = {
    cycles: sums.cycles,
    pairs,
    seconds,
    ...packetTotals(all, seconds),
    ...pick(counters, 'packetsHeldBack', 'overruns', 'underruns'),
  };
  const busGbps = (pairs * rate * BUS_BITS) / 1e9;
  const rates = {
    busGbps,
    requestedGbps: sums.saturatedJobs > 0 ? null : gbps(sums.requestedBytes, trafficSeconds),
    offeredGbps: gbps(
      totals.bytesSent + (counters.bytesHeldBack ?? 0) + (counters.overrunBytes ?? 0),
      trafficSeconds,
    ),
    deliveredGbps: totals.payloadGbps,
    deliveredMpps: ratio(totals.packetsDelivered, seconds) / 1e6,
    busEfficiency: ratio(totals.payloadGbps, busGbps),
  };
  const latency = latencyOf(all, nsPerCycle);
  const ports = measurePorts(tally.ports ?? [], rate);
  const { latePackets } = sums;
  const expectations = checkExpectations(scenario, { totals, rates, latency, ports, latePackets });
  const heldBack = latePackets > 0 ? 'delayed' : 'dropped';
  const missed = expectations.flatMap(({ key, limit, actual, met }): Failure[] =>
    met
      ? []
      : [
          {
            kind: 'expectation',
            message: `expect.${key} is ${limit}, and the run ${key === 'maxHeldBack' ? `${heldBack} ${actual} of the packets offered` : `gave ${actual}`}`,
          },
        ],
  );
  const failureCount = sums.failures + missed.length;
  const wordsPerSecond = ratio(sums.cycles, facts.wallSeconds);
  const interrupted = facts.interrupted === true || sums.interruptedJobs > 0;
  const blindShare = counters.faultsInjected
    ? Math.min(1, ratio(sums.blindPackets, sums.watchedPackets))
    : null;
  return {
    version: 1,
    verdict: failureCount === 0 ? 'pass' : 'fail',
    interrupted,
    digest: tally.digest,
    failures: [...tally.failures, ...missed],
    failureCount,
    warnings: [
      ...(facts.warnings ?? []),
      ...findCaveats(scenario, tally, { totals, blindShare, interrupted }),
    ],
    blindShare,
    expectations,
    totals,
    rates,
    latency,
    latencyCurve: latencyCurve(all, nsPerCycle),
    fairness: jainIndex(
      tally,
      config.scheduler.weights,
      new Set(streams.flatMap((stream) => stream.config.channels)),
    ),
    budget: tally.budget,
    bottleneck: findBottleneck(tally, drainedConfig(scenario) ?? config),
    errors: errorCounts(tally, totals.packetsCorrupt, nsPerCycle),
    levels: tally.levels,
    ...alignmentOf(tally),
    channels: tally.channels.map((each, channel) => ({
      channel,
      ...packetTotals(each, ratio(sinkPortCycles(tally.ports, channel) ?? sums.activeCycles, pairs * rate)),
      latency: latencyOf(each, nsPerCycle),
      queuePeakBytes: each.counters.queuePeak,
    })),
    ports,
    streams: streams.map(({ name, config: { channels }, bytesPerCycle }) => ({
      name,
      channels,
      requestedGbps: bytesPerCycle === Infinity ? null : gbps(bytesPerCycle * rate, 1),
    })),
    speed: {
      wallSeconds: facts.wallSeconds,
      wordsPerSecond,
      realTimeFactor: wordsPerSecond / rate,
      workers: facts.workers,
    },
    settings: settingsInForce(scenario, facts),
    scenario,
  };
}
