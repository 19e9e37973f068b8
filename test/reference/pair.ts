// The rules of docs/timing.md, one cycle at a time. It shares no code with the kernels or the host.
import type { FaultConfig, LinkConfig, PortConfig, Side } from '../../host/kernel/config.js';
import type { Levels, LinkEvent, Probe } from '../../host/kernel/readout/readings.js';
import { Faults } from './faults.js';
import { Ledger, type LedgerCounters, type ReferencePacket } from './ledger.js';
import { Loopback } from './loopback.js';
import { Reader } from './reader.js';
import { ReceiveQueues } from './receive-queues.js';
import { Recorder, type ReferenceCounters } from './recorder.js';
import { Scheduler } from './scheduler.js';
import { ReferenceSink } from './sink.js';
import { SinkPort } from './sink-port.js';
import { ReferenceSource } from './source.js';
import { Traffic } from './traffic.js';
import { FRAMING } from './wire.js';

export interface ReferenceObservers {
  onPacket?: (packet: ReferencePacket & { leftAt: number }) => void;
  onEvent?: (event: LinkEvent) => void;
  /** The word at the first Sink's pins. */
  onWord?: (word: number, cycle: number) => void;
  /** The symbol at the first Source's pins, at each status clock edge. */
  onSymbol?: (symbol: number, cycle: number) => void;
}

export class ReferencePair {
  readonly source: ReferenceSource;
  readonly sink: ReferenceSink;
  private readonly config: LinkConfig;
  private readonly observers: ReferenceObservers;
  private readonly recorder: Recorder;
  private readonly ledger = new Ledger();
  private readonly scheduler: Scheduler;
  private readonly traffic: Traffic;
  private readonly loopback: Loopback | null;
  private readonly lastSink: ReferenceSink;
  private readonly queues: ReceiveQueues;
  private readonly reader: Reader;
  private readonly faults: Faults;
  private tStat = FRAMING;
  private hasBeenUp = false;
  private frameLostAt: number | null = null;

  constructor(config: LinkConfig, observers: ReferenceObservers = {}) {
    const recorder = new Recorder((event) => this.noteEvent(event));
    this.config = config;
    this.observers = observers;
    this.recorder = recorder;
    this.source = new ReferenceSource(config.source, recorder);
    this.sink = new ReferenceSink(config.sink, recorder);
    this.scheduler = new Scheduler(config, recorder, this.ledger);
    this.source.receiver.listener = this.scheduler;
    this.traffic = new Traffic(config, this.scheduler, recorder);
    this.loopback = config.topology === 'loopback' ? new Loopback(config, this.sink, recorder) : null;
    this.lastSink = this.loopback?.sink ?? this.sink;
    this.queues = new ReceiveQueues(config);
    const leave = (packet: ReferencePacket): void => {
      this.ledger.left(packet, this.now);
      observers.onPacket?.({ ...packet, leftAt: this.now });
    };
    for (const port of config.ports ?? [])
      if (port.side === 'sink')
        this.queues.ports.set(port.channel, new SinkPort(port, config, recorder, leave));
    this.reader = new Reader(this.lastSink, this.queues, (arrival) => {
      const packet = this.ledger.received(arrival);
      const port = this.queues.ports.get(arrival.channel);
      if (port) port.complete(packet);
      else leave(packet);
    });
    const { source, sink, scheduler, queues } = this;
    this.faults = new Faults(config, { source, sink, scheduler, queues, recorder });
  }

  get now(): number {
    return this.recorder.now;
  }

  get inFrame(): boolean {
    return (
      this.source.inFrame &&
      this.sink.inFrame &&
      this.lastSink.inFrame &&
      (this.loopback?.source.inFrame ?? true)
    );
  }

  advanceTo(cycle: number, until?: 'inFrame'): void {
    while (this.now < cycle && !(until && this.inFrame)) this.step();
  }

  startTraffic(limit: { cycles: number; packets: number }): void {
    this.traffic.start(limit);
  }

  stopTraffic(): void {
    this.traffic.stop();
  }

  send(channel: number, data: Uint8Array, tag = 0): boolean {
    if (!this.traffic.hasRoomFor(channel, data.length)) return false;
    const port = this.traffic.ports.get(channel);
    if (port) port.carry(new Uint8Array(data), { tag });
    else this.scheduler.accept(channel, new Uint8Array(data), { tag });
    return true;
  }

  pause(channel: number, paused: boolean): void {
    this.queues.paused[channel] = paused;
  }

  inject(fault: FaultConfig): void {
    this.faults.inject(fault);
  }

  stopFaults(): void {
    this.faults.stop();
  }

  counters(): ReferenceCounters {
    const { data, status } = this.faults.lines;
    return { ...this.recorder.counters, bitErrors: data.bitsChanged, statusBitErrors: status.bitsChanged };
  }

  channelCounters(channel: number): LedgerCounters & { queuePeak: number } {
    return { ...this.ledger.counters[channel], queuePeak: this.queues.peaks[channel] };
  }

  get ports() {
    const find = ({ side, channel }: PortConfig) =>
      (side === 'sink' ? this.queues : this.traffic).ports.get(channel);
    return {
      all: this.config.ports ?? [],
      counters: (port: PortConfig) => find(port)?.counters,
      queueLevel: (side: Side, channel: number) =>
        side === 'sink' ? Math.ceil(this.queues.bytesIn(channel)) : this.scheduler.queues[channel].bytes,
    };
  }

  levels(): Pick<Levels, 'sourceFifo' | 'sinkFifo' | 'sendQueues'> {
    const sendQueues = this.scheduler.queues.reduce((sum, queue) => sum + queue.bytes, 0);
    return { sourceFifo: this.source.fifo.used, sinkFifo: this.sink.fifo.used, sendQueues };
  }

  probe(): Probe {
    return {
      status: this.tStat,
      sourceInFrame: this.source.inFrame,
      sinkInFrame: this.sink.inFrame,
      sourceAlmostFull: this.source.fifo.almostFull,
      sinkAlmostFull: this.sink.fifo.almostFull,
    };
  }

  private step(): void {
    const { now, source, sink, scheduler, loopback, faults } = this;
    faults.endAndStart();
    if (now % this.config.queues.pollCycles === 0) {
      this.queues.poll(this.lastSink.sender.memory);
      loopback?.poll();
    }
    if (sink.atStatusEdge) {
      this.tStat = faults.lines.status.carry(sink.statusEdge(), now);
      this.observers.onSymbol?.(this.tStat, now);
    }
    if (source.atStatusEdge) source.statusEdge(this.tStat);
    loopback?.statusEdge();
    this.traffic.arrive();
    if (source.atUserEdge && source.userEdge(scheduler.offer())) scheduler.chunk.shift();
    const word = faults.lines.data.carry(source.sendWord(), now);
    this.observers.onWord?.(word, now);
    sink.takeWord(word);
    loopback?.moveData();
    if (this.lastSink.atUserEdge) this.reader.edge();
    this.queues.drain(now);
    this.recorder.now++;
  }

  private noteEvent(event: LinkEvent): void {
    this.observers.onEvent?.(event);
    if (event.type === 'sourceOutOfFrame' || event.type === 'sinkOutOfFrame') {
      if (this.hasBeenUp) this.frameLostAt ??= event.cycle;
      return;
    }
    if (event.type !== 'sourceInFrame' && event.type !== 'sinkInFrame') return;
    this.hasBeenUp ||= this.inFrame;
    if (this.frameLostAt === null || !this.inFrame) return;
    const { counters } = this.recorder;
    const cycles = event.cycle - this.frameLostAt;
    counters.resyncs++;
    counters.recoveryCycles += cycles;
    counters.longestRecovery = Math.max(counters.longestRecovery, cycles);
    this.frameLostAt = null;
  }
}
