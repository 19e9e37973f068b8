// A link's ports: how they are described to the kernel, and what is read back.
import { FlowReading, PortCounter, PortSetting, PortSide, PortState } from '../../assembly/abi/ports.js';
import { frameSymbols, type LinkConfig, type PortConfig, type Side, type SinkPortConfig } from './config.js';
import { encode } from './encode.js';
import type { Kernel } from './loader.js';
import { namesOf } from './readout/names.js';

export type PortCounters = Record<Uncapitalize<Exclude<keyof typeof PortCounter, 'Count'>>, number>;
export type PortStateName = Uncapitalize<keyof typeof PortState>;

const SIDES = { source: PortSide.Source, sink: PortSide.Sink };
const COUNTERS = namesOf<keyof PortCounters>(PortCounter);
const STATES = namesOf<PortStateName>(PortState).map(([name]) => name);

/** Packets may wait for a source port's line up to this, or up to the size of a send queue if that is more. */
const LEAST_BACKLOG_BYTES = 2 ** 17;
/** After a fault, a link gets these cycles and status frames to come back into frame. */
const RECOVERY_CYCLES = 2 ** 14;
const RECOVERY_FRAMES = 16;
/** A sink port's queue refills only by what the link has to spare, which may be a sixteenth of the line rate. */
const REFILL_FACTOR = 16;

export const backlogLimit = ({ scheduler }: LinkConfig): number =>
  Math.max(LEAST_BACKLOG_BYTES, scheduler.sendQueueBytes);

/** For how long after its end a fault explains the port's over-runs or under-runs. */
function graceCycles(port: PortConfig, { sink, scheduler }: LinkConfig): number {
  const bytes = port.side === 'sink' ? REFILL_FACTOR * port.highWatermark : scheduler.sendQueueBytes;
  const recovery = RECOVERY_CYCLES + RECOVERY_FRAMES * frameSymbols(sink) * sink.statusCycles;
  return recovery + Math.ceil(bytes / port.bytesPerCycle);
}

/** Whether the channel always has a packet waiting at the Source. */
export function isSaturated(channel: number, { streams, ports = [] }: LinkConfig): boolean {
  return (
    streams.some(({ arrivals, channels }) => arrivals.kind === 'saturated' && channels.includes(channel)) &&
    !ports.some((port) => port.side === 'source' && port.channel === channel)
  );
}

function encodePort(port: PortConfig, config: LinkConfig): number[] {
  const sink = port.side === 'sink' ? port : undefined;
  const far = config.ports?.find(
    (other): other is SinkPortConfig => other.side === 'sink' && other.channel === port.channel,
  );
  const slots = {
    [PortSetting.Side]: SIDES[port.side],
    [PortSetting.Channel]: port.channel,
    [PortSetting.BytesPerCycle]: port.bytesPerCycle,
    [PortSetting.Overhead]: port.overhead,
    [PortSetting.GraceCycles]: graceCycles(port, config),
    [PortSetting.BacklogBytes]: backlogLimit(config),
    [PortSetting.HeldBytes]: config.scheduler.sendQueueBytes + (far ?? config.queues).capacity,
    [PortSetting.StartBytes]: sink?.startBytes,
    [PortSetting.Capacity]: sink?.capacity,
    [PortSetting.LowWatermark]: sink?.lowWatermark,
    [PortSetting.HighWatermark]: sink?.highWatermark,
    [PortSetting.IsSaturated]: isSaturated(port.channel, config),
  };
  return encode(slots, PortSetting.Count, []);
}

/** The ports and queues of one pair, as of the end of its last cycle. Each reading is one short call. */
export class Ports {
  readonly all: readonly PortConfig[];
  readonly #call: Kernel['call'];
  readonly #pair: number;

  constructor(kernel: Kernel, pair: number, config: LinkConfig) {
    this.all = config.ports ?? [];
    this.#call = kernel.call;
    this.#pair = pair;
    for (const port of this.all) kernel.call.pairAddPort(pair, kernel.store(encodePort(port, config)));
  }

  /** Some source port has packets that have not reached their send queue. */
  get areDelivering(): boolean {
    return this.#call.portsCarryPackets() !== 0;
  }

  has(side: Side, channel: number): boolean {
    return this.all.some((port) => port.side === side && port.channel === channel);
  }

  counters({ side, channel }: PortConfig): PortCounters {
    return Object.fromEntries(
      COUNTERS.map(([name, slot]) => [name, this.#call.portCounter(this.#pair, SIDES[side], channel, slot)]),
    ) as PortCounters;
  }

  state({ side, channel }: PortConfig): PortStateName {
    return STATES[this.#call.portState(SIDES[side], channel)] as PortStateName;
  }

  /** A channel's status as each core has it, and the credits that it may still send. */
  flowControl(channel: number): { sinkStatus: number; sourceStatus: number; credit: number } {
    const read = (reading: FlowReading): number => this.#call.pairFlowControl(this.#pair, channel, reading);
    return {
      sinkStatus: read(FlowReading.SinkStatus),
      sourceStatus: read(FlowReading.SourceStatus),
      credit: read(FlowReading.Credit),
    };
  }

  /** The bytes in a channel's send queue or receive queue, whether or not it has a port. */
  queueLevel(side: Side, channel: number): number {
    return this.#call.pairQueueLevel(this.#pair, SIDES[side], channel);
  }
}
