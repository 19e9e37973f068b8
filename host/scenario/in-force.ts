// A scenario leaves out the settings that follow from others. This gives them all, under the scenario's own keys.
import type { CoreConfig, LinkConfig, PhyConfig, PortConfig, Side } from '../kernel/config.js';
import { withPairSettings } from './overrides.js';
import { isWord, parseFrequency } from './quantities/units.js';
import { channelWeights } from './resolve/cores.js';
import { portEntries } from './resolve/ports.js';
import { weightedCalendar } from './resolve/ratios.js';
import { DEFAULT_DURATION, resolvePair } from './resolve/resolve.js';
import { DEFAULT_DRIFT_PERIOD } from './schema/lanes.js';
import type { PortEntry } from './schema/ports.js';
import type { Scenario } from './schema/schema.js';

export interface TrafficFacts {
  /** The packets come from a capture. */
  isFed?: boolean;
  /** The wall clock ends the traffic. */
  isEndless?: boolean;
}

/** `0-3,7`, for rising numbers. */
function channelList(channels: readonly number[]): string {
  const starts = channels.filter((channel, at) => channels[at - 1] !== channel - 1);
  const ends = channels.filter((channel, at) => channels[at + 1] !== channel + 1);
  return starts.map((start, at) => (start === ends[at] ? start : `${start}-${ends[at]}`)).join(',');
}

function portSettings(
  { rate, startBytes = 'packet' }: PortEntry,
  port: PortConfig,
): Omit<PortEntry, 'channels'> {
  if (port.side === 'source') return { rate, overhead: port.overhead };
  const { overhead, capacity, lowWatermark, highWatermark } = port;
  const start = isWord(startBytes, 'packet') ? 'packet' : port.startBytes;
  return { rate, overhead, startBytes: start, queueBytes: capacity, lowWatermark, highWatermark };
}

/** Ports that are alike share an entry. Those of one entry of the scenario can differ, if their packets do. */
function portsOf(scenario: Scenario, side: Side, { ports = [] }: LinkConfig): PortEntry[] {
  const resolved = ports.filter((port) => port.side === side);
  const groups = new Map<string, { channels: number[]; settings: Omit<PortEntry, 'channels'> }>();
  for (const [index, { channel, entry }] of portEntries(scenario, side).entries()) {
    const settings = portSettings(entry, resolved[index] as PortConfig);
    const group = groups.get(JSON.stringify(settings)) ?? { channels: [], settings };
    group.channels.push(channel);
    groups.set(JSON.stringify(settings), group);
  }
  return [...groups.values()].map(({ channels, settings }) => ({
    channels: channelList(channels),
    ...settings,
  }));
}

function coreSettings(
  scenario: Scenario,
  side: Side,
  config: LinkConfig,
  rate: number,
): Partial<Scenario['source'] & Scenario['sink']> {
  const { width, calendar, calendarM, afThresAssert, afThresNegate }: CoreConfig = config[side];
  const userClock = scenario[side].userClock ?? scenario.link.userClock;
  return {
    width,
    userClock: parseFrequency(userClock) > rate ? `${rate / 1e6}MHz` : userClock,
    calendar: [...calendar],
    calendarLen: calendar.length,
    calendarM,
    afThresAssert,
    afThresNegate,
    ports: portsOf(scenario, side, config),
  };
}

function laneSettings({ faults }: Scenario, { skewPs, jitterPs }: PhyConfig): Scenario['faults'] {
  const { laneDriftPs = 0, laneDriftPeriod = DEFAULT_DRIFT_PERIOD } = faults;
  return { ...faults, laneSkewPs: [...skewPs], laneJitterPs: jitterPs, laneDriftPs, laneDriftPeriod };
}

/** Those of pair 0. They are a scenario themselves, whose pairs all have the settings of that one. */
export function settingsInForce(scenario: Scenario, { isFed, isEndless }: TrafficFacts = {}): Scenario {
  const { config, rate } = resolvePair(scenario, 0, 0, isFed);
  const { scheduler, queues, phy } = config;
  const hasLimit = isFed || isEndless || (scenario.duration ?? scenario.packets) !== undefined;
  return withPairSettings(scenario, 0, (own) => {
    const weights = channelWeights(own, 'link');
    const calendar = own.link.calendar ?? weightedCalendar(weights);
    return {
      ...own,
      ...(!hasLimit && { duration: DEFAULT_DURATION }),
      link: { ...own.link, weights, calendar, calendarLen: own.link.calendarLen ?? calendar.length },
      source: {
        ...own.source,
        ...scheduler,
        weights: [...scheduler.weights],
        ...coreSettings(own, 'source', config, rate),
      },
      sink: {
        ...own.sink,
        readMode: config.sink.readMode,
        queueBytes: queues.capacity,
        lowWatermark: queues.lowWatermark,
        highWatermark: queues.highWatermark,
        pollCycles: queues.pollCycles,
        ...(phy?.alignment === 'static' && { clockPhase: phy.clockPhase }),
        ...coreSettings(own, 'sink', config, rate),
      },
      traffic: { ...own.traffic, channels: own.traffic.channels ?? channelList(weights.map((_, at) => at)) },
      faults: phy ? laneSettings(own, phy) : own.faults,
      overrides: [],
    };
  });
}
