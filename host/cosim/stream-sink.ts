// spi42_axis_sink: takes AXI4-Stream beats at the scenario's drain rate, and puts them together into packets.
import { MAX_ARRIVAL_BYTES, MAX_CHANNELS } from '../../assembly/abi/limits.js';
import { deriveSeed, unitAt } from '../kernel/random.js';
import { sum } from '../scenario/resolve/ratios.js';
import { type EndSetup, STREAM_BLOCK_CYCLES, type Taker } from './ends.js';
import type { Report } from './messages.js';
import { Timeline } from './timeline.js';

// As in spi42_axis_sink.sv, which describes a beat's items.
const CYCLE_SHIFT = 10;
const Bit = { channel: 0xff, last: 1 << 8, error: 1 << 9, keepFirst: 1 << 16, keepSecond: 1 << 17 } as const;
const READY_GENERATOR = 0xa815;

export class StreamSink implements Taker {
  readonly module = 'spi42_axis_sink';
  upAtNs: number | undefined;
  activity = 0;
  readonly #clock: Timeline;
  readonly #open = new Array<{ bytes: number[]; hasError: boolean } | undefined>(MAX_CHANNELS);
  readonly #ready = new Uint8Array(STREAM_BLOCK_CYCLES / 8).fill(0xff);

  constructor(
    private readonly setup: EndSetup,
    private readonly beatBytes: number,
  ) {
    this.#clock = new Timeline(1e9 / setup.rate);
  }

  get cycles(): number {
    return this.#clock.cycles;
  }

  get timeNs(): number {
    return this.#clock.nowNs;
  }

  take(report: Report): void {
    this.#clock.add(report);
    if (report.cycles > 0) this.upAtNs ??= report.lastNs;
  }

  digest({ items, unknown, cycles }: Report): void {
    const start = this.cycles - cycles;
    const stride = 1 + Math.ceil(this.beatBytes / 2);
    for (let at = 0; at < items.length; at += stride) {
      const cycle = start + ((items[at] as number) >> CYCLE_SHIFT);
      if (!unknown?.subarray(at, at + stride).some((mask) => mask !== 0)) this.#takeBeat(items, at, cycle);
      else {
        const message = 'TVALID, TLAST, TID, TKEEP or a valid byte of TDATA has X or Z bits';
        const timeNs = this.#clock.timeOf(cycle);
        this.setup.onFinding({
          module: this.module,
          type: 'signal',
          kind: 'unknownData',
          cycle,
          timeNs,
          message,
        });
      }
    }
  }

  /** TREADY is high in random cycles, as many as the drain rate allows full beats. */
  next(): Uint8Array {
    const { config, rate } = this.setup;
    if (!config.queues.drain) return this.#ready;
    const share = (sum(config.queues.drain) * rate * this.#clock.periodNs) / 1e9 / this.beatBytes;
    const seed = deriveSeed(config.seed, READY_GENERATOR);
    const ready = this.#ready.fill(0);
    for (let cycle = 0; cycle < STREAM_BLOCK_CYCLES; cycle++) {
      if (unitAt(seed, this.cycles + cycle) < share)
        ready[cycle >> 3] = (ready[cycle >> 3] as number) | (1 << (cycle & 7));
    }
    return ready;
  }

  stopFaults(): void {}

  finish(): void {}

  diagnose(): string {
    return this.upAtNs === undefined ? 'spi42_axis_sink has no clock, or is held in reset' : '';
  }

  #takeBeat(items: Uint32Array, at: number, cycle: number): void {
    const marks = items[at] as number;
    const channel = marks & Bit.channel;
    this.#open[channel] ??= { bytes: [], hasError: false };
    const packet = this.#open[channel];
    for (let pair = 0; 2 * pair < this.beatBytes; pair++) {
      const item = items[at + 1 + pair] as number;
      if (item & Bit.keepFirst) packet.bytes.push(item & 0xff);
      if (item & Bit.keepSecond) packet.bytes.push((item >> 8) & 0xff);
    }
    packet.hasError ||= (marks & Bit.error) !== 0;
    const isLast = (marks & Bit.last) !== 0;
    if (isLast || packet.bytes.length > 0) this.activity++;
    if (!isLast && packet.bytes.length < MAX_ARRIVAL_BYTES) return;
    this.#open[channel] = undefined;
    const flags = isLast ? (packet.hasError ? ['TUSER'] : []) : ['no TLAST'];
    const timeNs = this.#clock.timeOf(cycle);
    this.setup.onArrival({
      module: this.module,
      channel,
      data: Buffer.from(packet.bytes),
      flags,
      cycle,
      timeNs,
    });
  }
}
