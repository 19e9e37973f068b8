import { SINK_DELAY_CYCLES, SOURCE_DELAY_CYCLES } from '../../assembly/abi/limits.js';
import { InputError } from '../errors.js';
import type { LinkConfig } from '../kernel/config.js';
import { Pair, type PairSnapshot } from '../kernel/pair.js';
import { deriveSeed } from '../kernel/random.js';
import type { ChannelCounters, Counters, Levels, LinkEvent } from '../kernel/readout/readings.js';
import { parseScenario, resolvePair, type ScenarioOptions } from '../scenario/index.js';
import { parseValues } from '../scenario/parse.js';
import { resolveFault } from '../scenario/resolve/faults.js';
import type { FaultEvent } from '../scenario/schema/traffic.js';
import { Admission } from './admission.js';
import { PacketBatch } from './batch.js';
import { requireWhole } from './checks.js';
import { Forecast } from './forecast.js';
import type { ReceivedPacket } from './inbox.js';
import { type Interest, readInterest } from './interest.js';
import { Mailroom } from './mailroom.js';

/** A scenario's fault event, without a time. */
export type Fault = Omit<FaultEvent, 'at' | 'every' | 'random'>;

/** Opaque. It is good for a link with the same options, in the same process. */
export interface LinkSnapshot {
  readonly now: number;
}

const MAX_CYCLE = 2 ** 52;
const PICOSECONDS_A_SECOND = 10n ** 12n;
/** The shortest packet is a control word and a data word, and the word after them ends it. */
const HOP_CYCLES = SOURCE_DELAY_CYCLES + 2 + SINK_DELAY_CYCLES;

const snapshots = new WeakMap<
  LinkSnapshot,
  { config: string; pair: PairSnapshot; mail: Mailroom; changedAt: number }
>();

/** One direction of an SPI-4.2 link, from send queues to receive queues. The caller owns time. */
export class Link {
  readonly channels: number;
  /** Bus cycles a second. */
  readonly rate: number;
  /** No packet arrives sooner than this many cycles after it is sent. */
  readonly minLatency: number;
  /** What each channel's send queue holds. A packet counts as at least 64 bytes. */
  readonly sendQueueBytes: number;
  /** @internal */
  readonly admission: Admission;
  readonly #config: LinkConfig;
  readonly #pair: Pair;
  readonly #forecast: Forecast;
  #mail = new Mailroom();

  /** Takes a scenario, in which flags' names such as `channels` may stand at the top. Its traffic is not used. */
  constructor(options: ScenarioOptions = {}) {
    const scenario = parseValues(options);
    // Overrides for other pairs are not used, but a mistake in them is still reported.
    if (scenario.overrides.length > 0) parseScenario(options);
    const { config, rate } = resolvePair(scenario, 0, 0, true);
    this.#config = { ...config, streams: [] };
    this.channels = config.channels;
    this.rate = rate;
    this.minLatency = (config.topology === 'loopback' ? 2 : 1) * HOP_CYCLES;
    this.sendQueueBytes = config.scheduler.sendQueueBytes;
    this.#pair = new Pair(this.#config, {
      onPackets: (block) => this.#mail.addPackets(block),
      onEvent: (event) => this.#mail.addEvent(event),
    });
    this.admission = new Admission(this.#pair, config);
    this.#forecast = new Forecast(this.#pair, this.#config, (block) => this.#mail.arrivalsOf(block));
  }

  /** Bus cycles so far. */
  get now(): number {
    return this.#pair.now;
  }

  /** Advancing to an earlier time than this gives no packet and no event. Infinity if only the caller can cause one. */
  get nextEventAt(): number {
    return this.#forecast.nextOutputAt(true, true) + 1;
  }

  /** `nextEventAt` for a caller that waits only for some things. It is `now` if a packet of `room` can be sent already. */
  nextWakeAt(interest: Interest): number {
    const { packets, events, room } = readInterest(interest);
    if (room.filter(({ channel, length }) => this.canSend(channel, length)).length > 0) return this.now;
    const outputAt = packets || events ? this.#forecast.nextOutputAt(packets, events) : Infinity;
    // Only `receive` can make room while too many packets wait for it.
    if (room.length === 0 || this.#mail.isFull) return outputAt + 1;
    return this.#forecast.nextRoomAt(room, outputAt) + 1;
  }

  /** Both cores are in frame. */
  get inFrame(): boolean {
    return this.#pair.inFrame;
  }

  /** No queue or FIFO of the link holds anything. */
  get isEmpty(): boolean {
    return this.#pair.drained;
  }

  /** Packets that `receive` would give. */
  get waiting(): number {
    return this.#mail.inbox.count;
  }

  advance(cycles: number): void {
    requireWhole(cycles, 0, MAX_CYCLE - this.now, 'cycles');
    this.#pair.advanceTo(this.now + cycles);
  }

  advanceTo(cycle: number): void {
    requireWhole(cycle, this.now, MAX_CYCLE, 'cycle');
    this.#pair.advanceTo(cycle);
  }

  /** Whether `send` would take a packet of this length. */
  canSend(channel: number, length: number): boolean {
    this.admission.checkPacket(channel, length);
    return !this.#mail.isFull && this.#pair.hasRoom(channel, length);
  }

  /** How much of `sendQueueBytes` the channel's waiting packets take up. */
  queuedBytes(channel: number): number {
    this.#checkChannel(channel);
    return this.#pair.queuedBytes(channel);
  }

  /** Copies a packet into the channel's send queue. False if that is full. */
  send(channel: number, data: Uint8Array, tag = 0): boolean {
    if (!(data instanceof Uint8Array)) throw new InputError("a packet's data must be a Uint8Array");
    if (typeof tag !== 'number') throw new InputError("a packet's tag must be a number");
    this.admission.checkPacket(channel, data.length);
    const isSent = !this.#mail.isFull && this.#pair.send(channel, data, tag);
    if (isSent) this.#forecast.restart();
    return isSent;
  }

  /** Sends the batch's packets from `first` on, until one is refused. Returns its index, or `batch.count`. */
  sendBatch(batch: PacketBatch, first = 0): number {
    this.#checkBatch(batch, first);
    const next = this.#mail.isFull ? first : this.#pair.sendMany(batch, first);
    if (next > first) this.#forecast.restart();
    return next;
  }

  /** `sendBatch` that advances to each packet's `sentAt` before it sends it. Those cycles must not go back. */
  playBatch(batch: PacketBatch, first = 0): number {
    this.#checkBatch(batch, first);
    for (let index = first, time = this.now; index < batch.count; time = batch.sentAt[index++] as number)
      requireWhole(batch.sentAt[index] as number, time, MAX_CYCLE, "a packet's sentAt");
    if (first === batch.count) return first;
    this.advanceTo(batch.sentAt[first] as number);
    if (this.#mail.isFull) return first;
    try {
      return this.#pair.sendMany(batch, first, batch.sentAt);
    } finally {
      this.#forecast.restart();
    }
  }

  /** Takes the packets that have arrived, oldest first. */
  receive(most = Number.MAX_SAFE_INTEGER): ReceivedPacket[] {
    requireWhole(most, 0, Number.MAX_SAFE_INTEGER, 'most');
    return this.#mail.inbox.take(most);
  }

  /** Replaces the batch's contents with as many arrived packets as fit, and returns their count. */
  receiveBatch(batch: PacketBatch): number {
    if (!(batch instanceof PacketBatch)) throw new InputError('a batch must be a PacketBatch');
    const { inbox } = this.#mail;
    if (inbox.count > 0 && inbox.nextLength > batch.bytes.length) {
      throw new InputError(
        `the next packet has ${inbox.nextLength} bytes, and the batch holds ${batch.bytes.length}`,
      );
    }
    inbox.takeInto(batch);
    return batch.count;
  }

  /** Stops the channel's receive queue, so that it fills and pushes back. What reaches it waits for `resume`. */
  pause(channel: number): void {
    this.#checkChannel(channel);
    this.#pair.pause(channel, true);
    // A sink port keeps its own packets, but finishes the one that it has begun.
    if (!this.#pair.ports.has('sink', channel)) this.#mail.hold(channel);
    this.#forecast.restart();
  }

  resume(channel: number): void {
    this.#checkChannel(channel);
    this.#pair.pause(channel, false);
    this.#mail.release(channel);
    this.#forecast.restart();
  }

  /** Starts a fault with the next cycle. */
  inject(fault: Fault): void {
    const timed = ['at', 'every', 'random'].find((key) => key in Object(fault));
    if (timed) throw new InputError(`inject starts a fault now, so it takes no \`${timed}\``);
    const [event] = parseValues({ faults: { events: [fault] } }).faults.events as [FaultEvent];
    const { channels, rate } = this;
    const seed = deriveSeed(this.#config.seed, this.now, this.counters().faultsInjected);
    const context = { rate, channels, seed, statusCycles: this.#config.sink.statusCycles };
    this.#pair.inject(...resolveFault(event, context, ['fault']));
    this.#forecast.restart();
  }

  /** Changes of frame and errors since the last call, in order of time. At least the latest 65,536 are kept. */
  takeEvents(): LinkEvent[] {
    return this.#mail.takeEvents();
  }

  counters(): Counters {
    const [counters, findings] = [this.#pair.counters(), this.#pair.findings()];
    if (findings.uncoveredSpills === 0) counters.unexplainedHarm = findings.otherHarm;
    return counters;
  }

  channelCounters(channel: number): ChannelCounters {
    this.#checkChannel(channel);
    return this.#pair.channelCounters(channel);
  }

  levels(): Levels {
    return this.#pair.levels();
  }

  /** The first whole picosecond of a cycle. */
  toPicoseconds(cycle: number): bigint {
    requireWhole(cycle, 0, MAX_CYCLE, 'cycle');
    const rate = BigInt(this.rate);
    return (BigInt(cycle) * PICOSECONDS_A_SECOND + rate - 1n) / rate;
  }

  /** The cycle in which a time falls. */
  toCycles(picoseconds: bigint | number): number {
    if (typeof picoseconds !== 'bigint' || picoseconds < 0n)
      requireWhole(picoseconds as number, 0, Number.MAX_SAFE_INTEGER, 'picoseconds');
    return Number((BigInt(picoseconds) * BigInt(this.rate)) / PICOSECONDS_A_SECOND);
  }

  snapshot(): LinkSnapshot {
    const snapshot = Object.freeze({ now: this.now });
    snapshots.set(snapshot, {
      config: JSON.stringify(this.#config),
      pair: this.#pair.snapshot(),
      mail: this.#mail.clone(),
      changedAt: this.#forecast.changedAt,
    });
    return snapshot;
  }

  /** Goes back, or forward, to a snapshot. One can be restored many times. */
  restore(snapshot: LinkSnapshot): void {
    const saved = snapshots.get(snapshot);
    if (!saved) throw new InputError('restore takes what snapshot returned');
    if (saved.config !== JSON.stringify(this.#config))
      throw new InputError('the snapshot is of a link with other options');
    this.#pair.restore(saved.pair);
    this.#mail = saved.mail.clone();
    this.#forecast.restart(saved.changedAt);
  }

  #checkChannel(channel: number): void {
    requireWhole(channel, 0, this.channels - 1, 'channel');
  }

  /** All of it, so that a bad batch sends nothing. */
  #checkBatch(batch: PacketBatch, first: number): void {
    if (!(batch instanceof PacketBatch)) throw new InputError('a batch must be a PacketBatch');
    const { channels, lengths, offsets, bytes, count } = batch;
    requireWhole(count, 0, lengths.length, "a batch's count");
    requireWhole(first, 0, count, 'first');
    for (let index = first; index < count; index++) {
      const length = lengths[index] as number;
      this.admission.checkPacket(channels[index] as number, length);
      requireWhole((offsets[index] as number) + length, 0, bytes.length, "a packet's end");
    }
  }
}
