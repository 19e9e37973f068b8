// spi42_axis_source: the scenario's packets as AXI4-Stream beats.
import { Pair } from '../kernel/pair.js';
import { type EndSetup, type Sender, type SentPacket, STREAM_BLOCK_CYCLES } from './ends.js';
import { bytesOf, stateOf, trafficMaker } from './halves.js';
import type { Report } from './messages.js';
import { Timeline } from './timeline.js';

// As in spi42_axis_source.sv, which describes a reply.
const MAX_REPLY_BYTES = 32768;
const HEAD_BYTES = 6;
const Mark = { last: 1, abort: 2 } as const;
const MAKING_STEP_CYCLES = 1024;

interface Waiting extends Pick<SentPacket, 'channel' | 'data' | 'state'> {
  /** Counted from the start of the traffic. */
  dueNs: number;
}

export class StreamSource implements Sender {
  readonly module = 'spi42_axis_source';
  upAtNs: number | undefined;
  activity = 0;
  readonly #clock: Timeline;
  readonly #maker: Pair;
  readonly #isSaturated: boolean;
  readonly #startAt: number;
  readonly #waiting: Waiting[] = [];
  readonly #reply = Buffer.alloc(MAX_REPLY_BYTES);
  #waitingBeats = 0;
  /** The first waiting packet, once the design has taken some of it. */
  #begun: { packet: SentPacket; bytes: number } | undefined;
  readonly #totals = { packetsSent: 0, bytesSent: 0, packetsHeldBack: 0 };

  constructor(
    private readonly setup: EndSetup,
    private readonly beatBytes: number,
  ) {
    const config = trafficMaker(setup.config);
    const cycleNs = 1e9 / setup.rate;
    this.#clock = new Timeline(cycleNs);
    this.#isSaturated =
      !config.ports?.length && config.streams.every(({ arrivals }) => arrivals.kind === 'saturated');
    this.#maker = new Pair(config, {
      onPacket: (packet) => {
        const dueNs = this.#isSaturated ? 0 : (packet.sentAt - this.#startAt) * cycleNs;
        this.#waiting.push({ channel: packet.channel, data: bytesOf(packet), state: stateOf(packet), dueNs });
        this.#waitingBeats += Math.ceil(packet.length / beatBytes);
      },
    });
    this.#maker.advanceTo(Number.MAX_SAFE_INTEGER, 'inFrame');
    this.#startAt = this.#maker.now;
    // Saturated traffic is made as the design takes it, so only simulated time can tell when it is over.
    this.#maker.startTraffic(this.#isSaturated ? { ...setup.limit, cycles: Infinity } : setup.limit);
  }

  get cycles(): number {
    return this.#clock.cycles;
  }

  get timeNs(): number {
    return this.#clock.nowNs;
  }

  get knownUntilNs(): number {
    return this.timeNs;
  }

  get isTrafficOver(): boolean {
    return this.#isTimeUp || this.isThrough;
  }

  get isThrough(): boolean {
    return this.#waiting.length === 0 && (this.#isTimeUp || this.#maker.drained);
  }

  get hasBacklog(): boolean {
    return (this.#waiting[0]?.dueNs ?? Infinity) <= this.#elapsedNs;
  }

  get #elapsedNs(): number {
    return this.timeNs - (this.upAtNs ?? this.timeNs);
  }

  get #isTimeUp(): boolean {
    return this.#isSaturated && this.#elapsedNs >= (1e9 * this.setup.limit.cycles) / this.setup.rate;
  }

  totals(): ReturnType<Sender['totals']> {
    return this.#totals;
  }

  /** Each item is the cycle in which a beat was taken. */
  take(report: Report): void {
    const start = this.cycles;
    this.#clock.add(report);
    if (report.cycles > 0) this.upAtNs ??= report.lastNs;
    for (const offset of report.items) {
      this.#begun ??= { packet: this.#begin(this.#clock.timeOf(start + offset)), bytes: 0 };
      const begun = this.#begun;
      begun.bytes += this.beatBytes;
      this.#waitingBeats--;
      this.activity++;
      if (begun.bytes < begun.packet.data.length) continue;
      this.#waiting.shift();
      this.#begun = undefined;
    }
  }

  next(): Uint8Array {
    const { beatBytes } = this;
    const reply = this.#reply;
    const { periodNs } = this.#clock;
    // The first packet may be on the pins already.
    if (this.#isTimeUp) this.#waiting.splice(1);
    this.#makePackets(STREAM_BLOCK_CYCLES);
    let [at, from, beats] = [0, this.#begun?.bytes ?? 0, STREAM_BLOCK_CYCLES];
    for (const { channel, data, state, dueNs } of this.#waiting) {
      const startCycle = Math.max(0, Math.ceil((dueNs - this.#elapsedNs) / periodNs));
      const room = Math.min(beats, Math.floor((reply.length - at - HEAD_BYTES) / beatBytes));
      const count = Math.min(data.length - from, room * beatBytes);
      if (count <= 0 || startCycle >= STREAM_BLOCK_CYCLES) break;
      const isWhole = from + count === data.length;
      reply[at] = isWhole ? Mark.last | (state === 'marked' ? Mark.abort : 0) : 0;
      reply[at + 1] = channel;
      reply.writeUInt16BE(startCycle, at + 2);
      reply.writeUInt16BE(count, at + 4);
      at += HEAD_BYTES + data.copy(reply, at + HEAD_BYTES, from, from + count);
      beats -= Math.ceil(count / beatBytes);
      from = 0;
    }
    return reply.subarray(0, at);
  }

  digest(): void {
    this.#makePackets(2 * STREAM_BLOCK_CYCLES);
  }

  finish(): void {}

  diagnose(): string {
    if (this.upAtNs === undefined) return 'spi42_axis_source has no clock, or is held in reset';
    return this.hasBacklog ? `TREADY stays low for a packet of channel ${this.#waiting[0]?.channel}` : '';
  }

  #begin(sentNs: number): SentPacket {
    const { channel, data, state } = this.#waiting[0] as Waiting;
    const packet = { channel, data, state, sentNs, endNs: sentNs };
    this.#totals.packetsSent++;
    this.#totals.bytesSent += data.length;
    this.setup.onSent(packet);
    return packet;
  }

  /** Makes sure of the packets for this many cycles. */
  #makePackets(cycles: number): void {
    if (this.#isTimeUp) return;
    const maker = this.#maker;
    const blockEndNs = this.#elapsedNs + cycles * this.#clock.periodNs;
    const dueAt = this.#isSaturated ? Infinity : this.#startAt + (blockEndNs * this.setup.rate) / 1e9;
    while (this.#waitingBeats < cycles && maker.now < dueAt + MAKING_STEP_CYCLES && !maker.drained)
      maker.advanceTo(maker.now + MAKING_STEP_CYCLES);
  }
}
