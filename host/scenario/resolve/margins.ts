// What arithmetic alone says of a link's flow control, before it has run.

import { CREDIT_BYTES, FIFO_LOCATIONS } from '../../../assembly/abi/limits.js';
import type { LinkConfig } from '../../kernel/config.js';
import { BUS_BITS } from '../quantities/units.js';
import { largestOpenPiece } from './cores.js';
import { bytesInFlight } from './user-logic.js';

/** Sink FIFO locations that are written but not yet readable, apart from the open burst. */
const UNREADY_LOCATIONS = 48;

/** Each receive queue can take all that may still come after it has said satisfied. The default ones can. */
export function hasRoomyQueues(config: LinkConfig): boolean {
  const { queues, ports = [] } = config;
  const inFlight = bytesInFlight(config, queues.pollCycles);
  return [queues, ...ports.filter((port) => port.side === 'sink')].every(
    ({ capacity, highWatermark }) => capacity - highWatermark >= inFlight,
  );
}

/** The longest time from when a queue stops saying satisfied until new data reaches it. */
export const roundTripCycles = (config: LinkConfig): number =>
  bytesInFlight(config, config.queues.pollCycles) / (BUS_BITS / 8);

/** The highest `source.afThresNegate` at which TREADY can rise again while a burst is only partly written. */
export const highestSourceNegate = ({ source }: LinkConfig): number =>
  FIFO_LOCATIONS - largestOpenPiece(source.burstLen);

function canDeadlock(config: LinkConfig): boolean {
  const { source, streams } = config;
  const largest = Math.max(...streams.flatMap(({ sizes }) => sizes.map(({ max }) => max)));
  const waiting = Math.min(largestOpenPiece(source.burstLen), Math.ceil(largest / CREDIT_BYTES)) - 1;
  return source.burstMode === 1 && FIFO_LOCATIONS - waiting < source.afThresNegate;
}

const burstLocations = ({ source, sink }: LinkConfig): number =>
  Math.ceil((source.burstLen * 64) / sink.width);

/** The Sink holds one longest burst until its end, and is almost full with that alone. */
export function burstFillsSink(config: LinkConfig): boolean {
  const { readMode, afThresAssert } = config.sink;
  return readMode === 'fullBurst' && burstLocations(config) >= FIFO_LOCATIONS - afThresAssert;
}

export function sinkKeepsUp({ source, sink }: LinkConfig): boolean {
  const [from, to] = [source.userClock, sink.userClock];
  return sink.width >= source.width && to.edges * from.cycles >= from.edges * to.cycles;
}

/** No traffic can harm a packet on such a link, so there is no failure for a fault to hide. */
export function isSafeByDesign(config: LinkConfig): boolean {
  const { source, sink, topology, phy, ports } = config;
  const mostInSinkFifo = FIFO_LOCATIONS - source.afThresAssert + source.burstLen + UNREADY_LOCATIONS;
  return (
    topology === 'pair' &&
    !phy &&
    !ports &&
    hasRoomyQueues(config) &&
    sinkKeepsUp(config) &&
    mostInSinkFifo < FIFO_LOCATIONS - sink.afThresAssert &&
    source.afThresNegate <= highestSourceNegate(config) &&
    source.calendar.join() === sink.calendar.join() &&
    config.streams.every(({ channels }) => channels.every((channel) => source.calendar.includes(channel)))
  );
}

/** FIFO thresholds that are within the guide's ranges, and yet stop the link or lose its data. */
export function thresholdWarnings(config: LinkConfig): string[] {
  const { source, sink } = config;
  const warnings: string[] = [];
  if (canDeadlock(config)) {
    warnings.push(
      `the Source FIFO can deadlock: once TREADY falls inside a burst of ${source.burstLen} credits, it waits for ${source.afThresNegate} empty locations, and that many never become empty. Keep source.afThresAssert and source.afThresNegate at ${highestSourceNegate(config)} or less`,
    );
  }
  if (burstFillsSink(config) && (sink.fifoAFMode === 0 || burstLocations(config) > FIFO_LOCATIONS)) {
    warnings.push(
      `one burst of ${source.burstLen} credits fills the Sink FIFO before any of it can be read, so long packets will be lost. Set sink.readMode to partialBurst, or lower source.burstLen or sink.afThresAssert`,
    );
  }
  return warnings;
}
