// Why a port over-ran, under-ran or cannot start, in terms of the settings to change.
import { CREDIT_BYTES } from '../../assembly/abi/limits.js';
import type { LinkConfig, PortConfig, Side, SinkPortConfig } from '../kernel/config.js';
import type { Pair } from '../kernel/pair.js';
import type { Scenario } from '../scenario/schema/schema.js';
import { counted, formatCount } from '../text/format.js';
import { hasFilled } from './ports.js';
import type { Failure } from './result.js';

/** A bus that idles this little, the start and end of the run included, has nothing to spare. */
const SPARE_SHARE = 0.03;
const ALLOWED_BY = { source: 'maxOverruns', sink: 'maxUnderruns' } as const;

function sinkPorts({ ports = [] }: LinkConfig): SinkPortConfig[] {
  return ports.filter((port) => port.side === 'sink');
}

function isBusFull(pair: Pair): boolean {
  const { idleCycles, dataCycles } = pair.counters();
  return idleCycles < SPARE_SHARE * dataCycles;
}

function overrunAdvice({ channel }: PortConfig, config: LinkConfig, pair: Pair): string {
  const far = sinkPorts(config).find((port) => port.channel === channel);
  const { edgesWithoutCredit, edgesWithoutData, almostFulls } = pair.counters();
  const larger = `raise source.sendQueueBytes (now ${formatCount(config.scheduler.sendQueueBytes)})`;
  if (pair.channelCounters(channel).queuePeak >= (far ?? config.queues).highWatermark)
    return `The channel's receive queue filled, which stopped its credit. Empty that queue faster or raise its highWatermark; if the delay is brief, ${larger}`;
  if (almostFulls > 0)
    return `The Sink's FIFO filled, which stopped every channel. Raise sink.queueBytes or sink.userClock, or ${larger}`;
  if (isBusFull(pair)) return `The bus is full. Raise link.rate; if the peaks are brief, ${larger}`;
  if (edgesWithoutCredit > edgesWithoutData)
    return `The channel waits for credit. Raise source.maxBurst1 and source.maxBurst2, or ${larger}`;
  return `To prevent that, ${larger}; if the link is too slow for its ports, raise link.userClock or link.rate`;
}

/** What keeps the link from feeding a port at its line rate, if anything plainly does. */
function slowLinkAdvice({ source }: LinkConfig, pair: Pair): string | undefined {
  const { edgesWithoutCredit, edgesWithoutData } = pair.counters();
  const edges = (pair.now * source.userClock.edges) / source.userClock.cycles;
  if (isBusFull(pair)) return 'The bus is full, so the port gets less than its line rate. Raise link.rate';
  if (edgesWithoutCredit + edgesWithoutData < SPARE_SHARE * edges)
    return 'The user clock is too slow for the port to get its line rate. Raise link.userClock or link.width';
  if (edgesWithoutCredit > edgesWithoutData)
    return 'The channel waits for credit. Raise source.maxBurst1 and source.maxBurst2';
  return undefined;
}

function underrunAdvice(port: SinkPortConfig, config: LinkConfig, pair: Pair): string {
  const burst = config.source.burstLen * CREDIT_BYTES;
  const full = sinkPorts(config).find(
    (other) => other !== port && pair.ports.counters(other).queuePeak + burst > other.capacity,
  );
  if (full)
    return `The queue of channel ${full.channel} filled, which blocks all channels. Raise its queueBytes (now ${formatCount(full.capacity)}), or lower its highWatermark`;
  const slowLink = !hasFilled(pair.ports.counters(port)) && slowLinkAdvice(config, pair);
  if (slowLink)
    return `${slowLink}. A higher startBytes (now ${formatCount(port.startBytes)}) would stop the under-runs, but the port would then wait between packets`;
  return `Raise the port's startBytes (now ${formatCount(port.startBytes)}), or set it to packet. If the link is faster than the port, a higher highWatermark (now ${formatCount(port.highWatermark)}) helps too`;
}

/** For each side, the first over-run or under-run that no fault explains and that `expect` sets no limit for. */
export function portFailures(
  pair: Pair,
  config: LinkConfig,
  expect: Scenario['expect'],
): Required<Pick<Failure, 'kind' | 'message' | 'cycle' | 'channel'>>[] {
  return (['source', 'sink'] as Side[]).flatMap((side) => {
    const failing = pair.ports.all
      .filter((port) => port.side === side && expect[ALLOWED_BY[side]] === undefined)
      .map((port) => ({ port, ...pair.ports.counters(port) }))
      .filter(({ unexplainedMisses }) => unexplainedMisses > 0)
      .sort((a, b) => a.firstUnexplainedAt - b.firstUnexplainedAt);
    const [first] = failing;
    if (!first) return [];
    const { port } = first;
    const packets = counted(
      failing.reduce((total, { unexplainedMisses }) => total + unexplainedMisses, 0),
      'packet',
    );
    const extent = `That happened to ${packets}${failing.length > 1 ? ` on ${failing.length} ports` : ''}${config.faults.length > 0 ? ' with no injected fault to explain it' : ''}`;
    const message =
      port.side === 'source'
        ? `over-run: a packet from the source port of channel ${port.channel} found its send queue full. ${extent}. ${overrunAdvice(port, config, pair)}`
        : `under-run: the sink port of channel ${port.channel} ran dry inside a packet. ${extent}. ${underrunAdvice(port, config, pair)}`;
    const kind = port.side === 'source' ? 'overrun' : 'underrun';
    return [{ kind, message, cycle: first.firstUnexplainedAt, channel: port.channel }];
  });
}

/** Names a sink port that waits for more of a packet than its queue will ever be sent. */
export function whyPortWaits(config: LinkConfig, pair: Pair): string | undefined {
  const burst = config.source.burstLen * CREDIT_BYTES;
  for (const port of sinkPorts(config)) {
    const level = pair.ports.queueLevel('sink', port.channel);
    if (level === 0 || pair.ports.state(port) !== 'idle') continue;
    const waits = `the sink port of channel ${port.channel} has ${counted(level, 'byte')} of a packet, and waits for more before it starts`;
    if (level + burst > port.capacity)
      return `${waits}, but its queue is full; raise its queueBytes (now ${formatCount(port.capacity)}) or lower its startBytes`;
    if (level >= port.highWatermark)
      return `${waits}, but its queue says satisfied; raise its highWatermark (now ${formatCount(port.highWatermark)}) or lower its startBytes`;
  }
  return undefined;
}
