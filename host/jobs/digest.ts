import { createHash } from 'node:crypto';
import { ChannelCounter, Counter } from '../../assembly/abi/counters.js';
import type { Pair } from '../kernel/pair.js';
import type { PortCounters } from '../kernel/ports.js';
import type { Counters } from '../kernel/readout/readings.js';
import { type ChannelTally, DIGEST_DIGITS } from '../results/tally.js';
import type { Job } from './job.js';

/** Counters that were added after the first release stay out, so that its digests still hold. */
const upTo = (last: number, counters: object): object =>
  Object.fromEntries(Object.entries(counters).slice(0, last + 1));

/** A hash of all that a job emulated. */
export function digestOf(
  { pair, epoch }: Job,
  packets: Pair['digest'],
  counters: Counters,
  channels: readonly ChannelTally[],
  ports: readonly PortCounters[],
): string {
  const identity = JSON.stringify([
    pair,
    epoch,
    packets,
    upTo(Counter.UnexplainedHarm, counters),
    channels.map((channel) => upTo(ChannelCounter.QueuePeak, channel.counters)),
    ...ports,
  ]);
  return createHash('sha256').update(identity).digest('hex').slice(0, DIGEST_DIGITS);
}
