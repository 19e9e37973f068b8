import { ChannelCounter, Counter } from '../../assembly/abi/counters.js';
import { MAX_FAULT_WORDS, MAX_LINE_FAULTS } from '../../assembly/abi/limits.js';
import { Finding, Reading } from '../../assembly/abi/reports.js';
import { FaultSetting, Until } from '../../assembly/abi/settings.js';
import { InputError } from '../errors.js';
import type { FaultConfig, LinkConfig } from './config.js';
import { encodeFault, encodeLink, encodeSink, encodeSource, encodeStream } from './encode.js';
import { FaultTimeline, type TimelineState } from './fault-timeline.js';
import { Kernel } from './loader.js';
import { Outside } from './outside.js';
import { Phy } from './phy.js';
import { Ports } from './ports.js';
import { takeEvents } from './readout/events.js';
import { firstHarm, type Place } from './readout/harm.js';
import { namesOf } from './readout/names.js';
import { eachPacket, takePackets } from './readout/packets.js';
import type {
  ChannelCounters,
  Counters,
  Findings,
  LatencyBins,
  Levels,
  Observers,
  PacketColumns,
  Probe,
} from './readout/readings.js';
import { STAGE_BYTES, Stage } from './stage.js';

const COUNTERS = namesOf<keyof Counters>(Counter);
const CHANNEL_COUNTERS = namesOf<keyof ChannelCounters>(ChannelCounter);
const FINDINGS = namesOf<keyof Findings>(Finding);
/** About what a kernel needs for a hop, and for a channel's histogram and queued packets. */
const HOP_BYTES = 2 ** 21;
const CHANNEL_BYTES = 2 ** 15;
const UNTIL = { target: Until.Target, inFrame: Until.InFrame, drained: Until.Drained };

/** Good for a pair with the same config and observers, in the same build. */
export interface PairSnapshot {
  readonly memory: Uint8Array;
  readonly timeline: TimelineState;
}

/**
 * One emulated link in a kernel instance of its own. It trusts its arguments: the layers above check them.
 * Results depend neither on how calls to `advanceTo` are cut, nor on which observers are set.
 */
export class Pair {
  readonly phy: Phy | undefined;
  readonly ports: Ports;
  readonly #kernel: Kernel;
  readonly #call: Kernel['call'];
  readonly #observers: Observers;
  readonly #onPackets: Observers['onPackets'];
  readonly #stage: Stage;
  #pair: number;
  #faultSlots: number;
  #timeline: FaultTimeline;
  #now = 0;
  #isTracing = true;

  constructor(config: LinkConfig, observers: Observers = {}) {
    const hops = config.topology === 'loopback' ? 2 : 1;
    const kernel = Kernel.acquire(hops * HOP_BYTES + config.channels * CHANNEL_BYTES);
    this.#kernel = kernel;
    this.#call = kernel.call;
    const link = kernel.store(encodeLink(config, observers));
    this.#pair = this.#call.pairCreate(
      link,
      kernel.store(encodeSource(config.source)),
      kernel.store(encodeSink(config.sink)),
    );
    this.phy = config.phy && new Phy(kernel, config.phy, config.seed, () => this.#now);
    if (this.phy) this.#call.pairAttachPhy(this.#pair, this.phy.address);
    this.ports = new Ports(kernel, this.#pair, config);
    for (const stream of config.streams) this.#call.pairAddStream(kernel.store(encodeStream(stream)));
    this.#faultSlots = this.#call.reserve((FaultSetting.Words + MAX_FAULT_WORDS) * 8);
    this.#timeline = new FaultTimeline(config.faults, config.seed);
    this.#observers = observers;
    this.#onPackets = observers.onPackets ?? (observers.onPacket && eachPacket(observers.onPacket));
    this.#stage = new Stage(kernel);
  }

  get now(): number {
    return this.#now;
  }

  /** Of every Source and Sink. */
  get inFrame(): boolean {
    return this.#read(Reading.InFrame) !== 0;
  }

  /** Traffic is over, and no queue or FIFO holds anything. */
  get drained(): boolean {
    return this.#read(Reading.Drained) !== 0;
  }

  /** Once drained: the cycle by which the receive queues were empty and the traffic's time was up. */
  get finishedAt(): number {
    return this.#read(Reading.FinishedAt);
  }

  /** Hex, over every packet completed and its time. */
  get digest(): string {
    return [Reading.DigestHigh, Reading.DigestLow]
      .map((half) => this.#read(half).toString(16).padStart(8, '0'))
      .join('');
  }

  /** Injects scheduled faults on the way. `drained` is looked for at multiples of DRAIN_CHECK_CYCLES. */
  advanceTo(cycle: number, until: keyof typeof UNTIL = 'target'): void {
    this.#run(cycle, UNTIL[until]);
    this.#reportPackets();
  }

  /** The packets of its last stretch stay in the kernel, for the caller to report. */
  #run(cycle: number, until: Until): void {
    const timeline = this.#timeline;
    let met = false;
    while (this.#now < cycle && !met) {
      const start = this.#now;
      if (timeline.nextAt <= start) for (const fault of timeline.take(start)) this.inject(fault);
      met = this.#call.pairAdvance(this.#pair, Math.min(cycle, timeline.nextAt), until) !== 0;
      this.#now = this.#call.pairNow(this.#pair);
      this.#reportLines(start);
      if (this.#now < cycle) this.#reportPackets();
    }
  }

  /** Call before the first cycle. */
  cutOpen(): Outside {
    return new Outside(this.#kernel, this.#pair);
  }

  /** Starts the streams. Either limit may be Infinity. */
  startTraffic({ cycles, packets }: { cycles: number; packets: number }): void {
    this.#call.pairStartTraffic(this.#pair, cycles, packets);
  }

  stopTraffic(): void {
    this.#call.pairStopTraffic(this.#pair);
  }

  /** Cancels the scheduled faults, and ends those in force. */
  stopFaults(): void {
    this.#timeline.stop();
    this.#call.pairEndFaults(this.#pair);
  }

  hasRoom(channel: number, length: number): boolean {
    return this.#call.pairHasRoom(channel, length) !== 0;
  }

  queuedBytes(channel: number): number {
    return this.#call.pairQueuedBytes(channel);
  }

  /** False when the channel's send queue is full. The tag comes back with the packet. */
  send(channel: number, data: Uint8Array, tag = 0): boolean {
    const address = this.#call.pairSend(this.#pair, channel, data.length, tag) >>> 0;
    if (address !== 0) this.#kernel.bytes.set(data, address);
    return address !== 0;
  }

  /**
   * Sends from index `first` until a packet is refused, and returns the index after the last one sent.
   * With `cycles`, it advances to each packet's cycle first.
   */
  sendMany(packets: PacketColumns, first: number, cycles?: Float64Array): number {
    try {
      return this.#sendEach(packets, first, cycles);
    } finally {
      this.#reportPackets();
    }
  }

  #sendEach(packets: PacketColumns, first: number, cycles: Float64Array | undefined): number {
    const { count, bytes, offsets, lengths, channels, tags } = packets;
    this.clearStage();
    for (let index = first, unreported = 0; index < count; index++) {
      const [offset, length] = [offsets[index] as number, lengths[index] as number];
      if (cycles) {
        this.#run(cycles[index] as number, Until.Target);
        // Arrivals leave the kernel many at a time too, since a crossing costs more than emulating a small packet.
        unreported = unreported < STAGE_BYTES ? unreported + length : 0;
        if (unreported === 0) this.#reportPackets();
      }
      if (!this.sendFrom(channels[index] as number, bytes, offset, length, tags[index] as number))
        return index;
    }
    return count;
  }

  /** `send` for one of many packets in `bytes`. Call `clearStage` first, and again whenever the bytes change. */
  sendFrom(channel: number, bytes: Uint8Array, offset: number, length: number, tag: number): boolean {
    if (length > STAGE_BYTES) return this.send(channel, bytes.subarray(offset, offset + length), tag);
    const from = this.#stage.addressOf(bytes, offset, length);
    return this.#call.pairSendFrom(this.#pair, channel, length, tag, from) !== 0;
  }

  clearStage(): void {
    this.#stage.clear();
  }

  /** Turns `onWords` off and on again. A link runs faster without it. */
  traceWords(on: boolean): void {
    this.#isTracing = on;
    this.#call.pairSetTracing(this.#pair, Number(on));
  }

  pause(channel: number, paused: boolean): void {
    this.#call.pairPause(this.#pair, channel, Number(paused));
  }

  /** The parts of a fault, at most one for each bus, start with the next cycle. If one is refused, none starts. */
  inject(...parts: FaultConfig[]): void {
    const store = (part: FaultConfig): number => this.#kernel.store(encodeFault(part), this.#faultSlots);
    if (!parts.every((part) => this.#call.pairAccepts(this.#pair, store(part)))) {
      throw new InputError(
        `faults overlap too much at cycle ${this.#now}: at most ${MAX_LINE_FAULTS} can act on a bus at once`,
      );
    }
    for (const part of parts) this.#call.pairInject(this.#pair, store(part));
  }

  /** Completes the packets that lack an EOP, and counts all that are still unaccounted for as lost. */
  settle(): void {
    this.#call.pairSettle(this.#pair);
    this.#reportLines(this.#now);
    this.#reportPackets();
  }

  counters(): Counters {
    return Object.fromEntries(
      COUNTERS.map(([name, slot]) => [name, this.#call.pairCounter(this.#pair, slot)]),
    ) as Counters;
  }

  /** One of `counters`, for those who look often. */
  get dataCycles(): number {
    return this.#call.pairCounter(this.#pair, Counter.DataCycles);
  }

  channelCounters(channel: number): ChannelCounters {
    const entries = CHANNEL_COUNTERS.map(([name, slot]) => [
      name,
      this.#call.pairChannelCounter(this.#pair, channel, slot),
    ]);
    return Object.fromEntries(entries) as ChannelCounters;
  }

  latencyBins(channel: number): LatencyBins {
    const call = this.#call;
    const binOf = (slot: ChannelCounter): number =>
      call.latencyBinOf(call.pairChannelCounter(this.#pair, channel, slot));
    const bins: LatencyBins = [];
    for (
      let bin = binOf(ChannelCounter.LatencyMin), last = binOf(ChannelCounter.LatencyMax);
      bin <= last;
      bin++
    ) {
      const count = call.pairLatencyCount(channel, bin);
      if (count > 0) bins.push([call.latencyBinStart(bin), count]);
    }
    return bins;
  }

  levels(): Levels {
    return {
      sourceFifo: this.#read(Reading.SourceFifo),
      sinkFifo: this.#read(Reading.SinkFifo),
      sendQueues: this.#read(Reading.SendQueues),
      receiveQueues: this.#read(Reading.ReceiveQueues),
      fullestReceiveQueue: this.#read(Reading.FullestReceiveQueue),
    };
  }

  probe(): Probe {
    return {
      status: this.#read(Reading.Status),
      sourceInFrame: this.#read(Reading.SourceInFrame) !== 0,
      sinkInFrame: this.#read(Reading.SinkInFrame) !== 0,
      sourceAlmostFull: this.#read(Reading.SourceAlmostFull) !== 0,
      sinkAlmostFull: this.#read(Reading.SinkAlmostFull) !== 0,
    };
  }

  /** What the checker knows of the causes of harm. */
  findings(): Findings {
    return Object.fromEntries(
      FINDINGS.map(([name, slot]) => [name, this.#call.pairFinding(slot)]),
    ) as Findings;
  }

  /** The earliest harm to a packet that no injected fault touched. */
  firstHarm(): Place | null {
    return firstHarm(this.findings());
  }

  /** No packet or event belongs to a cycle before this one. Infinity when nothing will happen unless the caller acts. */
  nextEventAt(): number {
    return this.#bound(Reading.NextEventAt);
  }

  /** Nothing moves before this cycle, in a link that back-pressure has stopped. In any other it is `now`. */
  restsUntil(): number {
    return this.#bound(Reading.RestsUntil);
  }

  /** No channel gains room for a packet in a cycle before this one. */
  nextPickAt(): number {
    return this.#bound(Reading.NextPickAt);
  }

  /** The cycle after the last payload word of the latest burst begun. */
  get payloadEndAt(): number {
    return this.#read(Reading.PayloadEndAt);
  }

  /** Becomes a copy of any pair with the same kinds of observer, to be advanced in its place. Its statistics are void. */
  mirror(original: Pair): void {
    this.#kernel.mirror(original.#kernel);
    this.#pair = original.#pair;
    this.#faultSlots = original.#faultSlots;
    this.#timeline = original.#timeline.copy();
    this.#now = original.#now;
  }

  snapshot(): PairSnapshot {
    return { memory: this.#kernel.snapshot(), timeline: this.#timeline.state };
  }

  restore({ memory, timeline }: PairSnapshot): void {
    this.#kernel.restore(memory);
    this.#timeline.state = timeline;
    this.#now = this.#call.pairNow(this.#pair);
  }

  /** Lets the next pair have this one's memory. Nothing may be called afterwards. */
  dispose(): void {
    this.#kernel.release();
  }

  #read(reading: Reading): number {
    return this.#call.pairRead(this.#pair, reading);
  }

  /** The kernel knows nothing of scheduled faults until they start. */
  #bound(reading: Reading): number {
    return Math.max(this.#now, Math.min(this.#read(reading), this.#timeline.nextAt));
  }

  #reportLines(start: number): void {
    const { onWords, onEvent } = this.#observers;
    if (onWords && this.#isTracing && this.#now > start) {
      onWords(
        new Uint32Array(this.#kernel.bytes.buffer, this.#call.pairTrace(this.#pair), this.#now - start),
        start,
      );
    }
    if (onEvent) for (const event of takeEvents(this.#kernel)) onEvent(event);
  }

  #reportPackets(): void {
    if (this.#onPackets) takePackets(this.#kernel, this.#onPackets);
  }
}
