// A scenario's lists of ports, as one port for each channel that they name.
import { MAX_ARRIVAL_BYTES } from '../../../assembly/abi/limits.js';
import type { LinkConfig, PortConfig, Side, SinkPortConfig, StreamConfig } from '../../kernel/config.js';
import { isWord, parseBitRate, parseBytes, parseIndices, parseLoad } from '../quantities/units.js';
import type { PortEntry } from '../schema/ports.js';
import type { Scenario } from '../schema/schema.js';
import { atSetting, formatPath, type Path, SettingError } from '../setting-error.js';
import { bytesInFlight, resolveLevels } from './user-logic.js';

type Link = Omit<LinkConfig, 'faults'>;

/** Default queues are sized for a jumbo frame when the packets come from the caller or a capture. */
const JUMBO_BYTES = 9600;
/** Line time is kept in 2^-24 bytes a cycle, so a slower port's rate would be off by more than 0.05%. */
const LEAST_BYTES_PER_CYCLE = 2 ** -14;
const MOST_BYTES_PER_CYCLE = 2 ** 8;

export interface NamedPort {
  channel: number;
  entry: PortEntry;
  path: Path;
}

/** Each port of one side, with the entry that describes it, in order of channel. */
export function portEntries(scenario: Scenario, side: Side): NamedPort[] {
  const ports = new Map<number, NamedPort>();
  for (const [index, entry] of (scenario[side].ports ?? []).entries()) {
    const path = [side, 'ports', index];
    const channels = atSetting([...path, 'channels'], () =>
      parseIndices(entry.channels, scenario.link.channels),
    );
    for (const channel of channels) {
      const other = ports.get(channel);
      if (other) {
        const problem = `channel ${channel} already has a port, in ${formatPath(other.path)}`;
        throw new SettingError([...path, 'channels'], problem);
      }
      ports.set(channel, { channel, entry, path });
    }
  }
  return [...ports.values()].sort((a, b) => a.channel - b.channel);
}

/** The longest packet that the streams make for a channel, or 0. */
export function largestPacket(streams: readonly StreamConfig[], channel: number): number {
  return streams
    .filter(({ channels }) => channels.includes(channel))
    .reduce((most, { sizes }) => Math.max(most, ...sizes.map(({ max }) => max)), 0);
}

function lineOf({ channel, entry, path }: NamedPort, rate: number): Omit<PortConfig, 'side'> {
  const bytesPerCycle = parseBitRate(entry.rate) / 8 / rate;
  if (bytesPerCycle < LEAST_BYTES_PER_CYCLE || bytesPerCycle > MOST_BYTES_PER_CYCLE) {
    throw new SettingError([...path, 'rate'], 'is out of range; allowed: 1/2048 to 2048 times link.rate');
  }
  return { channel, bytesPerCycle, overhead: parseBytes(entry.overhead ?? 0) };
}

function sinkPortOf(port: NamedPort, { sink }: Scenario, link: Link, rate: number): SinkPortConfig {
  const { startBytes = 'packet', ...own } = port.entry;
  const largest = largestPacket(link.streams, port.channel);
  // Only a fault can make a longer packet, by joining two. Waiting for all of that one could block the port for ever.
  const whole = largest || MAX_ARRIVAL_BYTES;
  const threshold = isWord(startBytes, 'packet') ? whole : parseBytes(startBytes);
  const levels = resolveLevels(
    {
      queueBytes: own.queueBytes ?? sink.queueBytes,
      lowWatermark: own.lowWatermark ?? sink.lowWatermark,
      highWatermark: own.highWatermark ?? sink.highWatermark,
    },
    bytesInFlight(link, link.queues.pollCycles),
    { path: port.path, startBytes: Math.min(threshold, largest || JUMBO_BYTES) },
  );
  return { side: 'sink', ...lineOf(port, rate), startBytes: Math.min(threshold, whole), ...levels };
}

/** Source ports first. A link without ports has no such field. */
export function resolvePorts(scenario: Scenario, link: Link, rate: number): Pick<LinkConfig, 'ports'> {
  const sinks = portEntries(scenario, 'sink');
  if (sinks.length === link.channels && parseLoad(scenario.sink.drain).value < Infinity) {
    throw new SettingError(['sink', 'drain'], 'has no effect, as a port empties the queue of each channel');
  }
  const ports = [
    ...portEntries(scenario, 'source').map((port): PortConfig => ({ side: 'source', ...lineOf(port, rate) })),
    ...sinks.map((port) => sinkPortOf(port, scenario, link, rate)),
  ];
  return ports.length > 0 ? { ports } : {};
}
