// spi42_source: the model's Source, facing the design's receiver.
import {
  ADDRESSABLE_DELAY_CLOCKS,
  SINK_DELAY_CYCLES,
  TRANSPARENT_DELAY_CLOCKS,
} from '../../assembly/abi/limits.js';
import { Flag, Status } from '../../assembly/abi/reports.js';
import type { DecodeEvent } from '../decode/events.js';
import { findingOf, isOnStatusBus } from '../decode/findings.js';
import { ruleLimits } from '../decode/limits.js';
import { LineCode } from '../decode/rule-checker.js';
import { STOPPED_CLOCK_CYCLES } from '../decode/silence.js';
import type { LinkConfig } from '../kernel/config.js';
import type { Outside } from '../kernel/outside.js';
import { Pair } from '../kernel/pair.js';
import type { Counters, PacketView } from '../kernel/readout/readings.js';
import { sum } from '../scenario/resolve/ratios.js';
import { counted, formatList, formatNs } from '../text/format.js';
import { BusWatcher } from './bus-watcher.js';
import type { End, EndSetup, Sender } from './ends.js';
import { bytesOf, reachCycles, stateOf } from './halves.js';
import type { Report } from './messages.js';

const WORD_BYTES = 3;
const SYMBOL_BITS = 3;
const CYCLE_SHIFT = 4;
/** From a packet's last word until the Sink on the pins has surely handed it over. */
const HANDOVER_CYCLES = 2 * SINK_DELAY_CYCLES;
/** Counting the packets sent takes a call for each channel. */
const COUNT_CYCLES = 4096;

export const wordPsOf = (rate: number): number => Math.round(1e12 / rate);

export class SourceEnd implements Sender {
  readonly module = 'spi42_source';
  readonly bus: NonNullable<End['bus']>;
  cycles = 0;
  upAtNs: number | undefined;
  isTrafficOver = false;
  readonly #outside: Outside;
  readonly #code: LineCode;
  /** The block that the module is sending. It is as long as the receiver's delay, so no status of its own time is needed. */
  readonly #words: Uint32Array;
  readonly #reply: Uint8Array;
  #upAt = 0;
  #countedAt = 0;
  #counters: Counters | undefined;
  readonly #heard = { symbols: 0, unknown: 0, framing: 0, hasFramed: false, lastAt: 0 };
  /** What the pair had sent when the simulation ended. */
  #last: ReturnType<Sender['totals']> | undefined;

  constructor(
    private readonly setup: EndSetup,
    config: LinkConfig,
  ) {
    const { statusMode, statusCycles, invertMask } = config.source;
    const delay = statusMode === 'transparent' ? TRANSPARENT_DELAY_CLOCKS : ADDRESSABLE_DELAY_CLOCKS;
    this.#words = new Uint32Array(delay * statusCycles);
    this.#reply = new Uint8Array(this.#words.length * WORD_BYTES);
    this.#code = new LineCode(setup.dip4, invertMask);
    const pair = new Pair(config, {
      onWords: (words, firstCycle) => this.#words.set(words, firstCycle % this.#words.length),
      onPacket: (packet) => this.#takePacket(packet),
    });
    this.#outside = pair.cutOpen();
    const options = { limits: ruleLimits(config), dip4: setup.dip4 };
    const watcher = new BusWatcher(options, (event) => this.#takeFinding(event));
    this.bus = { pair, config, watcher, wordNs: wordPsOf(setup.rate) / 1e3 };
  }

  get timeNs(): number {
    return this.#timeOf(this.cycles);
  }

  get knownUntilNs(): number {
    return this.#timeOf(this.bus.pair.now - HANDOVER_CYCLES);
  }

  get activity(): number {
    return this.bus.pair.dataCycles;
  }

  get isThrough(): boolean {
    return this.upAtNs !== undefined && this.bus.pair.drained;
  }

  get hasBacklog(): boolean {
    const { sendQueues, sourceFifo } = this.bus.pair.levels();
    return sendQueues + sourceFifo > 0;
  }

  totals(): ReturnType<Sender['totals']> {
    if (this.#last) return this.#last;
    const { pair, config } = this.bus;
    const channels = Array.from({ length: config.channels }, (_, channel) => pair.channelCounters(channel));
    return {
      packetsSent: sum(channels.map(({ packetsSent }) => packetsSent)),
      bytesSent: sum(channels.map(({ bytesSent }) => bytesSent)),
      packetsHeldBack: pair.counters().packetsHeldBack,
    };
  }

  take({ cycles, items, unknown }: Report): void {
    const { watcher } = this.bus;
    const heard = this.#heard;
    for (let index = 0; index < items.length; index++) {
      const cycle = this.cycles + ((items[index] as number) >> CYCLE_SHIFT);
      const isUnknown = (unknown?.[index] ?? 0) !== 0;
      const symbol = isUnknown ? Status.Framing : (items[index] as number) & SYMBOL_BITS;
      // Until its reset a design may drive anything.
      if (isUnknown && this.upAtNs !== undefined) watcher.addUnknown('unknownStatus', cycle, SYMBOL_BITS);
      heard.symbols++;
      heard.lastAt = cycle;
      heard.unknown += Number(isUnknown);
      heard.framing += Number(!isUnknown && symbol === Status.Framing);
      heard.hasFramed ||= heard.framing > 0;
      if (heard.hasFramed) watcher.addStatus(symbol, cycle);
      this.#outside.addStatus(symbol, cycle);
    }
    watcher.addWords(this.#words.subarray(0, cycles));
    this.cycles += cycles;
  }

  next(): Uint8Array {
    const [words, reply] = [this.#words, this.#reply];
    this.#advance();
    this.#code.invert(words);
    this.#code.toPins(words);
    for (let index = 0, at = 0; index < words.length; index++) {
      const word = words[index] as number;
      reply[at++] = word >> 16;
      reply[at++] = word >> 8;
      reply[at++] = word;
    }
    return reply;
  }

  digest(): void {
    this.bus.watcher.checkIfDue();
  }

  finish(): void {
    const { pair, watcher } = this.bus;
    watcher.finish(true);
    this.#last = this.totals();
    // A design can be quicker with a packet than the Sink on the pins.
    pair.traceWords(false);
    pair.advanceTo(Math.max(pair.now, this.cycles + HANDOVER_CYCLES));
  }

  diagnose(): string {
    const { pair, config } = this.bus;
    const { symbols, unknown, framing, lastAt } = this.#heard;
    const { calendar, calendarM, numDip2Matches } = config.source;
    if (symbols === 0) return 'TSClk has no rising edge';
    if (this.cycles - lastAt > STOPPED_CLOCK_CYCLES)
      return `TSClk has had no rising edge since ${formatNs(this.#timeOf(lastAt))}`;
    if (unknown === symbols) return 'TStat is X or Z at every edge of TSClk';
    if (unknown + framing === symbols)
      return 'TStat stays at 11, so the receiver has not locked to the training';
    if (!pair.probe().sourceInFrame)
      return `TStat has no ${counted(numDip2Matches, 'good frame')} in a row of ${calendar.length} x ${calendarM} statuses`;
    const waiting = Array.from({ length: config.channels }, (_, channel) => channel).filter(
      (channel) => pair.ports.queueLevel('source', channel) > 0,
    );
    return waiting.length > 0 ? `TStat grants no credit to ${formatList(waiting, 'channel')}` : '';
  }

  #timeOf(cycle: number): number {
    // The module waits one cycle before its first, and its clock's edge is in the middle of each.
    return (cycle + 1.5) * this.bus.wordNs;
  }

  #advance(): void {
    const { pair, config } = this.bus;
    const { limit } = this.setup;
    const start = pair.now;
    pair.advanceTo(start + this.#words.length);
    if (config.faults.length > 0) this.#noteFaults(start);
    if (this.upAtNs === undefined) {
      if (!pair.probe().sourceInFrame) return;
      [this.#upAt, this.upAtNs] = [pair.now, this.#timeOf(pair.now)];
      pair.startTraffic(limit);
    } else if (!this.isTrafficOver && (pair.now - this.#upAt >= limit.cycles || this.#hasMadeAllPackets())) {
      this.isTrafficOver = true;
      pair.stopFaults();
    }
  }

  #hasMadeAllPackets(): boolean {
    const { pair } = this.bus;
    if (this.setup.limit.packets === Infinity || pair.now - this.#countedAt < COUNT_CYCLES) return false;
    this.#countedAt = pair.now;
    return this.totals().packetsSent + pair.counters().overruns >= this.setup.limit.packets;
  }

  #noteFaults(start: number): void {
    const { pair, config } = this.bus;
    const [before, now] = [this.#counters, pair.counters()];
    const grew = (name: keyof Counters): boolean => now[name] > (before?.[name] ?? 0);
    this.#counters = now;
    if (grew('bitErrors') || grew('resetCycles')) this.#noteDamage(start, pair.now);
    // A status that was damaged into a grant can overflow the design.
    if (grew('statusBitErrors')) this.#noteDamage(start, pair.now + ruleLimits(config).creditAllowance);
  }

  #noteDamage(from: number, to: number): void {
    const reach = reachCycles(this.bus.config).data;
    this.setup.faults.before.note(this.#timeOf(from - HANDOVER_CYCLES), this.#timeOf(to + reach));
  }

  #takePacket(packet: PacketView): void {
    const { channel, flags, sentAt, receivedAt } = packet;
    // The last data word. The Sink takes the control word after it, and then at most two beats.
    const endAt = receivedAt - SINK_DELAY_CYCLES - 2;
    if (flags & Flag.Dip4Err) this.#noteDamage(endAt, endAt);
    const [sentNs, endNs] = [this.#timeOf(sentAt < 0 ? endAt : sentAt), this.#timeOf(endAt)];
    this.setup.onSent({ channel, data: bytesOf(packet), sentNs, endNs, state: stateOf(packet) });
  }

  /** The data bus is the model's own. */
  #takeFinding(event: DecodeEvent): void {
    if (isOnStatusBus(event))
      this.setup.onFinding({ module: this.module, ...findingOf(event, this.#timeOf(event.cycle)) });
  }
}
