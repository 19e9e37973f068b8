import type { ArrivalConfig, StreamConfig } from '../../kernel/config.js';
import { meanSize, parseSizes } from '../quantities/sizes.js';
import { bytesPerCycle, type Load, parseCycles, parseIndices, parseLoad } from '../quantities/units.js';
import type { Scenario } from '../schema/schema.js';
import type { Stream } from '../schema/traffic.js';
import { atSetting, type Path, SettingError } from '../setting-error.js';
import { sum } from './ratios.js';

type Traffic = Scenario['traffic'];

export interface ResolvedStream {
  name: string;
  config: StreamConfig;
  /** The payload asked for; Infinity when saturated. */
  bytesPerCycle: number;
}

/** Beyond this, a run would spend its time on arrivals that are held back. */
const MAX_BYTES_PER_CYCLE = 20;
const MIN_BYTES_PER_CYCLE = 1e-9;

function arrivalsOf(stream: Stream, load: Load, size: number, rate: number, path: Path): ArrivalConfig {
  const kind = stream.arrivals ?? 'constant';
  if (load.value === Infinity) {
    if (kind === 'constant') return { kind: 'saturated' };
    throw new SettingError([...path, 'arrivals'], `${kind} arrivals need a load, such as 50%`);
  }
  const bytes = bytesPerCycle(load, rate, size);
  if (bytes > MAX_BYTES_PER_CYCLE || bytes < MIN_BYTES_PER_CYCLE) {
    throw new SettingError(
      [...path, 'load'],
      'is out of range; allowed: 0.0000001% to 1000% of the bus rate',
    );
  }
  if (kind === 'poisson') return { kind, meanGap: size / bytes };
  let [on, off] = [1, 0];
  if (kind === 'onOff') {
    if (stream.onTime === undefined || stream.offTime === undefined) {
      throw new SettingError([...path, 'arrivals'], 'onOff arrivals need onTime and offTime');
    }
    [on, off] = [parseCycles(stream.onTime, rate), parseCycles(stream.offTime, rate)];
  }
  // The load is the mean over time, so packets come faster than that while the stream is on.
  const perByte = on / (on + off) / bytes;
  return load.unit === 'pps'
    ? { kind: 'paced', perPacket: perByte * size, perByte: 0, on, off }
    : { kind: 'paced', perPacket: 0, perByte, on, off };
}

/** A setting that every stream replaces would be ignored without a word, even when it came from a flag. */
function checkInherited(traffic: Traffic, streams: readonly Stream[]): void {
  const unused = (key: 'size' | 'load', initial: string): boolean =>
    String(traffic[key]).toLowerCase() !== initial && streams.every((stream) => stream[key] !== undefined);
  const key = unused('size', 'imix') ? 'size' : unused('load', 'saturated') ? 'load' : undefined;
  if (key) throw new SettingError(['traffic', key], `has no effect, as each stream has its own ${key}`);
}

function checkSaturatedAlone(streams: readonly ResolvedStream[]): void {
  const owners = new Map<number, ResolvedStream>();
  for (const [index, stream] of streams.entries()) {
    for (const channel of stream.config.channels) {
      const other = owners.get(channel);
      if (other && other.bytesPerCycle + stream.bytesPerCycle === Infinity) {
        const problem = `shares channel ${channel} with ${other.name}; a saturated stream needs channels of its own`;
        throw new SettingError(['traffic', 'streams', index], problem);
      }
      owners.set(channel, stream);
    }
  }
}

export function resolveStreams({ traffic, link }: Scenario, rate: number): ResolvedStream[] {
  const streams: readonly Stream[] = traffic.streams ?? [{}];
  checkInherited(traffic, streams);
  const shares = sum(streams.map((stream) => (stream.load === undefined ? (stream.share ?? 1) : 0)));
  const resolved = streams.map((own, index) => {
    const path = traffic.streams ? ['traffic', 'streams', index] : ['traffic'];
    if (own.load !== undefined && own.share !== undefined) {
      throw new SettingError([...path, 'share'], 'a stream takes a load or a share, not both');
    }
    const stream = { ...traffic, ...own };
    const sizes = parseSizes(stream.size);
    const load = parseLoad(stream.load);
    if (own.load === undefined) load.value *= (own.share ?? 1) / shares;
    const selection = stream.channels ?? `0-${link.channels - 1}`;
    const channels = atSetting([...path, 'channels'], () => parseIndices(selection, link.channels));
    return {
      name: own.name ?? `stream ${index}`,
      config: { channels, sizes, arrivals: arrivalsOf(stream, load, meanSize(sizes), rate, path) },
      bytesPerCycle: bytesPerCycle(load, rate, meanSize(sizes)),
    };
  });
  checkSaturatedAlone(resolved);
  return resolved;
}
