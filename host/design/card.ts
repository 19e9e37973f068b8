// What a design starts from: the channels that carry packets, with their ports and their range of sizes.
import { InputError } from '../errors.js';
import type { LinkConfig, PortConfig, Side } from '../kernel/config.js';
import { parseSizes } from '../scenario/quantities/sizes.js';
import { sum } from '../scenario/resolve/ratios.js';
import { resolvePair } from '../scenario/resolve/resolve.js';
import type { ResolvedStream } from '../scenario/resolve/streams.js';
import type { Scenario } from '../scenario/schema/schema.js';

/** One channel's traffic. Packets may have any size from `least` to `greatest`. */
export interface Flow extends Partial<Record<Side, PortConfig>> {
  channel: number;
  least: number;
  greatest: number;
  /** Without a port: the mean bytes a cycle that it is offered, or 0 if it is saturated. */
  load: number;
  /** Without a port: it may take all that the scheduler gives it, for a while or for ever. */
  isGreedy: boolean;
}

export interface Card {
  /** With one pair, and without faults or expectations. */
  scenario: Scenario;
  config: LinkConfig;
  /** Bus cycles a second. */
  rate: number;
  flows: Flow[];
}

/** The port that sets a flow's pace. */
export const paceOf = ({ source, sink }: Flow): PortConfig | undefined => source ?? sink;

export function packetsPerCycle(flow: Flow, size: number, port = paceOf(flow)): number {
  return port ? port.bytesPerCycle / (size + port.overhead) : flow.load / size;
}

/** The bytes a cycle that a flow needs inside a packet. */
export const peakRate = ({ source, sink, load }: Flow): number =>
  Math.max(source?.bytesPerCycle ?? 0, sink?.bytesPerCycle ?? 0, load);

function flowOf(
  channel: number,
  scenario: Scenario,
  config: LinkConfig,
  all: readonly ResolvedStream[],
): Flow[] {
  const streams = all.filter((stream) => stream.config.channels.includes(channel));
  const ports = (config.ports ?? []).filter((port) => port.channel === channel);
  if (streams.length + ports.length === 0) return [];
  const sizes =
    streams.length > 0 ? streams.flatMap((stream) => stream.config.sizes) : parseSizes(scenario.traffic.size);
  const load = sum(streams.map((stream) => stream.bytesPerCycle / stream.config.channels.length));
  const isSteady = streams.every(
    ({ config: { arrivals } }) => arrivals.kind === 'paced' && arrivals.off === 0,
  );
  return [
    {
      channel,
      ...Object.fromEntries(ports.map((port) => [port.side, port])),
      least: Math.min(...sizes.map(({ min }) => min)),
      greatest: Math.max(...sizes.map(({ max }) => max)),
      load: ports.length > 0 || load === Infinity ? 0 : load,
      isGreedy: ports.length === 0 && !isSteady,
    },
  ];
}

export function readCard(given: Scenario): Card {
  if (given.overrides.some(({ link, source, sink, traffic }) => link ?? source ?? sink ?? traffic))
    throw new InputError('overrides: design sizes one card, so only the faults of its pairs may differ');
  if (given.link.topology === 'loopback')
    throw new InputError('link.topology: design sizes one Source and one Sink, so it takes no loopback');
  const faults = { ber: 0, ctlBer: 0, statusBer: 0, events: [] };
  const scenario = { ...given, pairs: 1, packets: undefined, faults, expect: {}, overrides: [] };
  const { config, rate, streams } = resolvePair(scenario);
  if (!config.ports)
    throw new InputError(
      'design needs ports: give source.ports or sink.ports, or start from a preset such as card-10x1gbe',
    );
  const flows = Array.from({ length: config.channels }, (_, channel) =>
    flowOf(channel, scenario, config, streams),
  );
  return { scenario, config, rate, flows: flows.flat() };
}
