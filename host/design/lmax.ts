// The delays of flow control, from docs/timing.md.
import {
  ADDRESSABLE_DELAY_CLOCKS,
  CREDIT_BYTES,
  FIFO_LOCATIONS,
  SENDER_DELAY_CLOCKS,
  SINK_DELAY_CYCLES,
  SOURCE_DELAY_CYCLES,
  TRANSPARENT_DELAY_CLOCKS,
} from '../../assembly/abi/limits.js';
import type { LinkConfig } from '../kernel/config.js';
import { BUS_BITS } from '../scenario/quantities/units.js';
import { sum } from '../scenario/resolve/ratios.js';
import { counted } from '../text/format.js';
import type { Flow } from './card.js';
import { burstBytes, busCost, clockCost, trainingCycles, trainingShare } from './loads.js';
import type { Sum } from './result.js';
import { turnCycles, visitsOf } from './service.js';
import { sumOf } from './sums.js';

const BUS_BYTES = BUS_BITS / 8;

export const sourceFifoDepth = ({ source }: LinkConfig): number => FIFO_LOCATIONS - source.afThresAssert;

function statusClocks({ source }: LinkConfig): number {
  return (
    SENDER_DELAY_CLOCKS +
    (source.statusMode === 'transparent' ? TRANSPARENT_DELAY_CLOCKS : ADDRESSABLE_DELAY_CLOCKS)
  );
}

/** From a change of level at the far end until the scheduler knows of it, apart from the wait for the calendar. */
export const statusCycles = (config: LinkConfig): number =>
  config.queues.pollCycles + statusClocks(config) * config.sink.statusCycles;

/** From the scheduler's pick to the receive queue, through a full Source FIFO. */
export function dataCycles(flow: Flow, config: LinkConfig): number {
  const fifo = (sourceFifoDepth(config) * CREDIT_BYTES) / BUS_BYTES;
  return Math.max(fifo, SOURCE_DELAY_CYCLES) + SINK_DELAY_CYCLES + turnCycles(flow, config);
}

/** The bytes that can pile up in the Sink FIFO because its reader is slower than the bus. */
export function sinkBacklog(config: LinkConfig): number {
  const [bus, write, read] = [busCost(config), clockCost(config.source), clockCost(config.sink)];
  const sizes = Array.from({ length: burstBytes(config) }, (_, index) => index + 1);
  const lagging = sizes.filter((size) => read(size) > bus(size));
  if (lagging.length === 0) return 0;
  // A reader that keeps up with the writer falls behind by no more than the Source FIFO held.
  const keepsUp = lagging.every((size) => read(size) <= write(size));
  return keepsUp ? sourceFifoDepth(config) * CREDIT_BYTES : (FIFO_LOCATIONS * config.sink.width) / 4;
}

/** The longest that any data can take from the scheduler's pick to its queue: behind full FIFOs of the shortest bursts. */
function longestTransit(config: LinkConfig): number {
  const { source, sink } = config;
  const locations = sourceFifoDepth(config) + 3 * source.burstLen + sinkBacklog(config) / CREDIT_BYTES;
  const perLocation = Math.max(busCost(config)(CREDIT_BYTES), clockCost(sink)(CREDIT_BYTES));
  const moving =
    (locations * perLocation) / (1 - trainingShare(source)) + clockCost(source)(burstBytes(config));
  return moving + trainingCycles(source) + SOURCE_DELAY_CYCLES + SINK_DELAY_CYCLES;
}

/**
 * The most bytes that can reach a channel's queue after its level has crossed a watermark, apart from the credit that it
 * then still has. `surplus` is what a trial has shown beyond that.
 */
export function lmaxOf(flow: Flow, config: LinkConfig, surplus = 0): Sum {
  const { queues, scheduler, source } = config;
  const visits = visitsOf(config, flow.channel);
  const burst = Math.min(flow.greatest, burstBytes(config));
  const wait = (label: string, cycles: number): [string, number] => [
    `${label}: ${cycles} cycles`,
    cycles * BUS_BYTES,
  ];
  const delays: [string, number][] = [
    wait('until the queue levels are next written as status', queues.pollCycles),
    wait("until the channel's next slot in the calendar", visits.longest),
    wait(
      `through both cores, ${statusClocks(config)} status clocks`,
      statusCycles(config) - queues.pollCycles,
    ),
    ['the burst that the scheduler is writing', burst],
    [
      `all that the Source FIFO holds: ${sourceFifoDepth(config)} locations`,
      sourceFifoDepth(config) * CREDIT_BYTES,
    ],
    ['the burst that is on the bus', burst],
    wait("the Sink's delay", SINK_DELAY_CYCLES),
    ['what waits in the Sink FIFO for a reader that is slower than the bus', sinkBacklog(config)],
    ['the burst that is being read', burst],
  ];
  // A long calendar grants too seldom for one channel to fill the bus. A burst that lacks credit can wait in the Source for any time.
  const grants = Math.ceil((longestTransit(config) + statusCycles(config)) / visits.shortest);
  const granted =
    grants * scheduler.maxBurst1 * CREDIT_BYTES + (scheduler.maxBurst2 < source.burstLen ? burst : 0);
  const excess = Math.max(0, sum(delays.map(([, bytes]) => bytes)) - granted);
  return sumOf('Lmax', 'bytes', [
    ...delays,
    [`less what the channel has no credit for, with ${counted(grants, 'grant')} in that time`, -excess],
    ['what a trial showed beyond these', surplus],
  ]);
}
