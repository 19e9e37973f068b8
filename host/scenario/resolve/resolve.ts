import type { LinkConfig } from '../../kernel/config.js';
import { deriveSeed } from '../../kernel/random.js';
import { distinctPairs, withPairSettings } from '../overrides.js';
import { meanSize } from '../quantities/sizes.js';
import { parseBitRate, parseCycles } from '../quantities/units.js';
import type { Scenario } from '../schema/schema.js';
import { SettingError } from '../setting-error.js';
import { resolveSink, resolveSource, userClockWarnings } from './cores.js';
import { resolveFaults } from './faults.js';
import { thresholdWarnings } from './margins.js';
import { alignmentWarnings, resolvePhy } from './phy.js';
import { resolvePorts } from './ports.js';
import { sum } from './ratios.js';
import { type ResolvedStream, resolveStreams } from './streams.js';
import { resolveQueues, resolveScheduler } from './user-logic.js';

export const DEFAULT_DURATION = '100ms';

export interface ResolvedPair {
  config: LinkConfig;
  /** Bus cycles a second. */
  rate: number;
  /** Where traffic ends; either may be Infinity. */
  limit: { cycles: number; packets: number };
  streams: readonly ResolvedStream[];
}

/** Bus cycles a second, which all pairs share. */
export function busRate(scenario: Scenario): number {
  return Math.round(parseBitRate(scenario.link.rate));
}

export function trafficLimit(scenario: Scenario): ResolvedPair['limit'] {
  const duration = scenario.duration ?? (scenario.packets === undefined ? DEFAULT_DURATION : undefined);
  return {
    cycles: duration === undefined ? Infinity : parseCycles(duration, busRate(scenario)),
    packets: scenario.packets ?? Infinity,
  };
}

/** Advice on settings that are allowed, but unwise. */
export function scenarioWarnings(scenario: Scenario): string[] {
  const warnings = distinctPairs(scenario).flatMap((pair) =>
    withPairSettings(scenario, pair, (settings) => [
      ...userClockWarnings(settings),
      ...alignmentWarnings(settings.sink, settings.faults, busRate(scenario)),
    ]),
  );
  const thresholds = distinctConfigs(scenario).flatMap(thresholdWarnings);
  return [...new Set([...warnings, ...thresholds])];
}

/** What the kernel needs for one pair. Each pair and epoch has a seed of its own. A pair that `isFed` gets its packets from the caller. */
export function resolvePair(scenario: Scenario, pair = 0, epoch = 0, isFed = false): ResolvedPair {
  const rate = busRate(scenario);
  const seed = deriveSeed(scenario.seed, pair, epoch);
  return withPairSettings(scenario, pair, (settings) => {
    const { channels, topology } = settings.link;
    const [source, sink] = [resolveSource(settings, rate), resolveSink(settings, rate)];
    const [from, to] = [source.userClock, sink.userClock];
    if (topology === 'loopback' && (from.cycles !== to.cycles || from.edges !== to.edges)) {
      throw new SettingError(['link', 'topology'], 'loopback needs the same userClock in both cores');
    }
    if (topology === 'loopback' && source.width !== sink.width) {
      throw new SettingError(['link', 'topology'], 'loopback needs the same width in both cores');
    }
    const streams = resolveStreams(settings, rate);
    const size = sum(streams.map((stream) => meanSize(stream.config.sizes))) / streams.length;
    const link = { seed, channels, topology, source, sink, scheduler: resolveScheduler(settings) };
    const config = {
      ...link,
      queues: resolveQueues(settings, link, rate, size),
      streams: streams.map((stream) => stream.config),
      faults: resolveFaults(settings, { rate, channels, seed, statusCycles: sink.statusCycles }),
      phy: resolvePhy(settings.sink, settings.faults, rate),
    };
    const ports = resolvePorts(settings, isFed ? { ...config, streams: [] } : config, rate);
    return { config: { ...config, ...ports }, rate, limit: trafficLimit(scenario), streams };
  });
}

/** The config of one pair of each kind that the scenario's overrides make. */
export function distinctConfigs(scenario: Scenario): LinkConfig[] {
  return distinctPairs(scenario).map((pair) => resolvePair(scenario, pair).config);
}
