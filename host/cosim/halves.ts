// A scenario's link, cut down to what stands behind one module.
import { CREDIT_WORDS } from '../../assembly/abi/control-word.js';
import { UNDERRUN_FLAG } from '../../assembly/abi/ports.js';
import { Flag } from '../../assembly/abi/reports.js';
import { type FaultConfig, frameSymbols, type LinkConfig, type Side } from '../kernel/config.js';
import type { PacketView } from '../kernel/readout/readings.js';
import type { SentPacket } from './ends.js';

/** A design needs no longer than this to show that it has seen a fault, beyond the end of the burst or frame. */
const REACTION_CYCLES = 512;

/** The module that drives what a fault acts on. */
function ownerOf(fault: FaultConfig): Side {
  if ('bus' in fault) return fault.bus === 'data' ? 'source' : 'sink';
  return ['dip2', 'stall', 'sinkReset'].includes(fault.kind) ? 'sink' : 'source';
}

/** A line fault acts once: where its bus is driven, or else at the only module there is. */
function faultsOf({ faults }: LinkConfig, side: Side, isAlone: boolean): LinkConfig['faults'] {
  return faults
    .map((entry, index) => ({ ...entry, every: entry.every && { sequence: index, ...entry.every } }))
    .filter(
      ({ fault }) => ownerOf(fault) === side || (isAlone && ('bus' in fault || fault.kind === 'words')),
    );
}

/**
 * The Source, and a Sink on its pins that never holds anything up. That one tells which packets the design was sent,
 * and what the faults left of them.
 */
export function sourceHalf(config: LinkConfig, isAlone: boolean): LinkConfig {
  const { source, sink, queues } = config;
  const { calendar, calendarM, invertMask } = source;
  return {
    ...config,
    topology: 'pair',
    phy: undefined,
    sink: {
      ...sink,
      ...{ calendar, calendarM, invertMask, width: 128, userClock: { cycles: 1, edges: 1 } },
      ...{ readMode: 'partialBurst', fifoAFMode: 2, numTrainSequences: 1, numDip4Errors: 2 ** 31 - 1 },
    },
    queues: { ...queues, drain: null },
    ports: config.ports?.filter(({ side }) => side === 'source'),
    faults: faultsOf(config, 'source', isAlone),
  };
}

/** The Sink. Its Source sends nothing, and stands for the settings that the design is held to. */
export function sinkHalf(config: LinkConfig, isAlone: boolean): LinkConfig {
  const { calendar, calendarM, invertMask } = config.sink;
  return {
    ...config,
    topology: 'pair',
    source: { ...config.source, calendar, calendarM, invertMask },
    streams: [],
    ports: config.ports?.filter(({ side }) => side === 'sink'),
    faults: faultsOf(config, 'sink', isAlone),
  };
}

/** A whole link that only makes the scenario's packets, and is faster than any that has to carry them. */
export function trafficMaker(config: LinkConfig): LinkConfig {
  const half = sourceHalf(config, false);
  const { width, userClock } = half.sink;
  return {
    ...half,
    source: { ...half.source, width, userClock, dataMaxT: 0 },
    faults: half.faults.filter(({ fault }) => fault.kind === 'abort'),
  };
}

export function stateOf({ isIntact, flags }: PacketView): SentPacket['state'] {
  if (isIntact) return 'intact';
  return flags & (Flag.Abort | Flag.Dip4Err) ? 'marked' : 'spoilt';
}

/** An under-run is the port's concern: the packet itself crossed the link whole. */
export const busFlagsOf = ({ flags }: PacketView): number => flags & ~UNDERRUN_FLAG;

export const bytesOf = ({ memory, offset, length }: PacketView): Buffer =>
  Buffer.from(memory.subarray(offset, offset + length));

/** For how long a fault on the data bus, or on the status bus, can show. */
export function reachCycles({ source }: LinkConfig): { data: number; status: number } {
  return {
    data: REACTION_CYCLES + 2 * source.burstLen * CREDIT_WORDS,
    status: REACTION_CYCLES + 2 * frameSymbols(source) * source.statusCycles,
  };
}
