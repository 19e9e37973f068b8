// The scheduler before the Source and the receive queues after the Sink.
import { CREDIT_BYTES, FIFO_LOCATIONS } from '../../../assembly/abi/limits.js';
import type { LinkConfig, QueueConfig, SchedulerConfig } from '../../kernel/config.js';
import { BUS_BITS, bytesPerCycle, parseBytes, parseLoad, type Quantity } from '../quantities/units.js';
import { MAX_CREDITS } from '../schema/limits.js';
import type { Scenario } from '../schema/schema.js';
import { type Path, SettingError } from '../setting-error.js';
import { channelWeights } from './cores.js';
import { lowestTerms, sum } from './ratios.js';

type Link = Pick<LinkConfig, 'source' | 'sink' | 'scheduler' | 'topology'>;

const MAX_BURST_2 = 32;
const QUEUE_BYTES = 16384;
const POLL_CYCLES = 512;
const POLL_CYCLES_PER_ENTRY = 8;
/** Status clocks of delay through both cores, with a frame's two extra symbols. */
const STATUS_DELAY = 17;
const DATA_DELAY_CYCLES = 32 + 66;
/** The high watermark is a quarter of the capacity, and the low one half of that. */
const CAPACITY_PER_HIGH_WATERMARK = 4;
/** What a fast port sends while a change of its status takes effect. */
const PORT_RESERVE_BYTES = 2048;

export function resolveScheduler(scenario: Scenario): SchedulerConfig {
  const { source } = scenario;
  const maxBurst2 =
    source.maxBurst2 ??
    (source.maxBurst1 === undefined
      ? Math.max(MAX_BURST_2, source.burstLen)
      : Math.min(source.maxBurst1, Math.max(Math.ceil(source.maxBurst1 / 2), source.burstLen)));
  const maxBurst1 = source.maxBurst1 ?? Math.min(MAX_CREDITS, 2 * maxBurst2);
  if (maxBurst1 < maxBurst2) {
    const problem = `${maxBurst1} is below maxBurst2; allowed: ${maxBurst2} to ${MAX_CREDITS}`;
    throw new SettingError(['source', 'maxBurst1'], problem);
  }
  const weights = channelWeights(scenario, 'source');
  return {
    maxBurst1,
    maxBurst2,
    sendQueueBytes: parseBytes(source.sendQueueBytes),
    weights: scenario.source.weights ? weights : lowestTerms(weights),
  };
}

/** The most bytes that can still reach a queue after it has passed its high watermark. */
export function bytesInFlight({ source, sink, scheduler, topology }: Link, pollCycles: number): number {
  const feedback = pollCycles + (sink.calendar.length + STATUS_DELAY) * sink.statusCycles + DATA_DELAY_CYCLES;
  const credits = scheduler.maxBurst1 + source.burstLen + FIFO_LOCATIONS - source.afThresAssert;
  const hops = topology === 'loopback' ? 2 : 1;
  return hops * ((feedback * BUS_BITS) / 8 + credits * CREDIT_BYTES);
}

const optionalBytes = (value: Quantity | undefined): number | undefined =>
  value === undefined ? undefined : parseBytes(value);

/** A port's queue must still be asking for more when it holds the `startBytes` that the port waits for. */
export function resolveLevels(
  sink: Pick<Scenario['sink'], 'queueBytes' | 'lowWatermark' | 'highWatermark'>,
  inFlight: number,
  { path, startBytes }: { path: Path; startBytes: number } = { path: ['sink'], startBytes: 0 },
): Omit<QueueConfig, 'pollCycles' | 'drain'> {
  const [size, low, high] = [sink.queueBytes, sink.lowWatermark, sink.highWatermark].map(optionalBytes);
  const wantedHigh = high ?? (low === undefined ? undefined : 2 * low);
  let capacity = size ?? QUEUE_BYTES;
  const highAt = (bytes: number): number => wantedHigh ?? Math.floor(bytes / CAPACITY_PER_HIGH_WATERMARK);
  while (size === undefined && capacity - highAt(capacity) < inFlight) capacity *= 2;
  const portHigh = startBytes > 0 ? startBytes + PORT_RESERVE_BYTES : 0;
  while (size === undefined && wantedHigh === undefined && highAt(capacity) < portHigh) capacity *= 2;
  const leastHigh = wantedHigh ?? Math.max(startBytes, Math.min(portHigh, capacity - inFlight));

  const highWatermark = high ?? Math.min(capacity, Math.max(highAt(capacity), leastHigh));
  const lowWatermark = low ?? Math.ceil(highWatermark / 2);
  if (highWatermark > capacity) {
    throw new SettingError(
      [...path, 'highWatermark'],
      `is above queueBytes; allowed: up to ${capacity} bytes`,
    );
  }
  if (lowWatermark > highWatermark) {
    const problem = `is above the high watermark; allowed: up to ${highWatermark} bytes`;
    throw new SettingError([...path, 'lowWatermark'], problem);
  }
  return { capacity, lowWatermark, highWatermark };
}

export function resolveQueues(scenario: Scenario, link: Link, rate: number, meanSize: number): QueueConfig {
  const { sink } = scenario;
  const pollCycles =
    sink.pollCycles ?? Math.max(POLL_CYCLES, POLL_CYCLES_PER_ENTRY * link.sink.calendar.length);
  const drain = bytesPerCycle(parseLoad(sink.drain), rate, meanSize);
  const weights = channelWeights(scenario, 'link');
  const total = sum(weights);
  return {
    ...resolveLevels(sink, bytesInFlight(link, pollCycles)),
    pollCycles,
    drain: drain === Infinity ? null : weights.map((weight) => (drain * weight) / total),
  };
}
