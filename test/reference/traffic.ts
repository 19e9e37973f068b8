import type { LinkConfig, StreamConfig } from '../../host/kernel/config.js';
import { GOLDEN, Random } from './random.js';
import type { Recorder } from './recorder.js';
import type { Scheduler } from './scheduler.js';
import { SourcePort } from './source-port.js';

interface Stream extends StreamConfig {
  random: Random;
  /** Time spent on, up to the next arrival. */
  onTime: number;
  arrivalsSoFar: number;
}

export class Traffic {
  /** By channel, in rising order. */
  readonly ports = new Map<number, SourcePort>();
  private startedAt = 0;
  private endsAt = 0;
  private packetsLeft = 0;
  private readonly noise: number[] = [];
  private readonly noiseRandom: Random;
  private readonly keys: number[];
  private readonly streams: Stream[];
  private readonly scheduler: Scheduler;
  private readonly recorder: Recorder;

  constructor(config: LinkConfig, scheduler: Scheduler, recorder: Recorder) {
    this.scheduler = scheduler;
    this.recorder = recorder;
    for (const port of config.ports ?? [])
      if (port.side === 'source')
        this.ports.set(port.channel, new SourcePort(port, config, scheduler, recorder));
    this.noiseRandom = new Random(config.seed, 0);
    const keyRandom = new Random(config.seed, 1);
    this.keys = Array.from({ length: config.channels }, () => keyRandom.draw());
    this.streams = config.streams.map((stream, i) => ({
      ...stream,
      random: new Random(config.seed, 2 + i),
      onTime: 0,
      arrivalsSoFar: 0,
    }));
  }

  get running(): boolean {
    return this.streams.length > 0 && this.recorder.now < this.endsAt && this.packetsLeft > 0;
  }

  start(limit: { cycles: number; packets: number }): void {
    this.startedAt = this.recorder.now;
    this.endsAt = this.startedAt + limit.cycles;
    this.packetsLeft = limit.packets;
    for (const stream of this.streams) {
      stream.onTime = 0;
      if (stream.arrivals.kind === 'saturated')
        for (const channel of stream.channels) {
          if (this.ports.has(channel)) this.feedPort(stream, channel, false);
          else this.refill(stream, channel);
        }
    }
  }

  stop(): void {
    this.packetsLeft = 0;
  }

  /** The arrivals of this cycle. */
  arrive(): void {
    for (const port of this.ports.values()) port.deliver();
    for (const stream of this.streams) {
      const { arrivals } = stream;
      if (arrivals.kind === 'saturated') continue;
      while (this.running && this.nextArrival(stream) <= this.recorder.now) {
        const channel = stream.channels[stream.arrivalsSoFar++ % stream.channels.length];
        const size = drawSize(stream);
        const port = this.ports.get(channel);
        if (!this.hasRoomFor(channel, size)) {
          this.recorder.counters.packetsHeldBack++;
          this.recorder.counters.bytesHeldBack += size;
        } else if (!port) this.scheduler.accept(channel, this.make(channel, size));
        else if (port.isFreeBefore(this.endsAt)) port.carry(this.make(channel, size));
        if (arrivals.kind === 'paced') stream.onTime += arrivals.perPacket + arrivals.perByte * size;
        else stream.onTime += -Math.log(stream.random.unit()) * arrivals.meanGap;
      }
    }
  }

  hasRoomFor(channel: number, size: number): boolean {
    return (this.ports.get(channel)?.backlog ?? this.scheduler.queues[channel]).hasRoomFor(size);
  }

  private feedPort(stream: Stream, channel: number, follows: boolean): void {
    if (!this.running) return;
    const port = this.ports.get(channel) as SourcePort;
    const size = drawSize(stream);
    const onLeave = (): void => this.feedPort(stream, channel, true);
    if (port.isFreeBefore(this.endsAt)) port.carry(this.make(channel, size), { onLeave }, follows);
  }

  private nextArrival({ arrivals, onTime }: Stream): number {
    const pulsed = arrivals.kind === 'paced' && arrivals.off > 0;
    const offTime = pulsed ? Math.floor(onTime / arrivals.on) * arrivals.off : 0;
    return this.startedAt + Math.floor(onTime + offTime);
  }

  private refill(stream: Stream, channel: number): void {
    if (!this.running) return;
    const data = this.make(channel, drawSize(stream));
    const onLeave = (): void => this.refill(stream, channel);
    this.scheduler.accept(channel, data, { sentAt: null, onLeave });
  }

  private make(channel: number, size: number): Uint8Array {
    while (this.noise.length < size) {
      const bits = this.noiseRandom.draw();
      for (let i = 0; i < 4; i++) this.noise.push(byteOf(bits, i));
    }
    const key = this.keys[channel];
    this.keys[channel] = (key + GOLDEN) >>> 0;
    this.packetsLeft--;
    return new Uint8Array(size).map((_, i) => this.noise[i] ^ byteOf(key, i % 4));
  }
}

function byteOf(bits: number, index: number): number {
  return (bits >>> (8 * index)) & 0xff;
}

function drawSize({ sizes, random }: Stream): number {
  let index = 0;
  if (sizes.length > 1) {
    let ticket = random.below(sizes.reduce((sum, { weight }) => sum + weight, 0));
    while (ticket >= sizes[index].weight) ticket -= sizes[index++].weight;
  }
  const { min, max } = sizes[index];
  return min === max ? min : min + random.below(max - min + 1);
}
