// spi42_sink: the model's Sink, facing the design's transmitter.
import { CTL_BIT, IDLE_WORD, TRAINING_CONTROL } from '../../assembly/abi/control-word.js';
import { FIFO_LOCATIONS, REPORTED_BLOCK_CYCLES, SENDER_DELAY_CLOCKS } from '../../assembly/abi/limits.js';
import { Status } from '../../assembly/abi/reports.js';
import type { DecodeEvent } from '../decode/events.js';
import { findingOf, isOnStatusBus, wordText } from '../decode/findings.js';
import { ruleLimits } from '../decode/limits.js';
import { LineCode } from '../decode/rule-checker.js';
import { WORD_MASK } from '../formats/trace/types.js';
import type { LinkConfig } from '../kernel/config.js';
import type { Outside } from '../kernel/outside.js';
import { Pair } from '../kernel/pair.js';
import { flagNames } from '../kernel/readout/flags.js';
import type { Counters, LinkEvent, PacketView } from '../kernel/readout/readings.js';
import { whyNotAligned } from '../results/alignment.js';
import { whyPortWaits } from '../results/port-diagnosis.js';
import { counted } from '../text/format.js';
import { BusWatcher } from './bus-watcher.js';
import { DrivenPackets } from './driven-packets.js';
import type { End, EndSetup, Taker } from './ends.js';
import { busFlagsOf, bytesOf, reachCycles } from './halves.js';
import type { Report } from './messages.js';
import { Timeline } from './timeline.js';

/** As in spi42_sink.sv. */
const MAX_BLOCK_CYCLES = 512;
/** A control word and one data word can take a FIFO location. */
const LEAST_CYCLES_PER_LOCATION = 2;
/** A fault may have caused an overflow for this long after it. */
const OVERFLOW_REACH_CYCLES = 2 ** 14;
/** Bounds the time in which the queues are emptied after the simulation has ended. */
const MAX_DRAIN_CYCLES = 2 ** 24;

export const firstBlockCycles = ({ sink }: LinkConfig): number => SENDER_DELAY_CLOCKS * sink.statusCycles;

export class SinkEnd implements Taker {
  readonly module = 'spi42_sink';
  readonly bus: NonNullable<End['bus']>;
  upAtNs: number | undefined;
  emptyAtNs: number | undefined;
  readonly #clock: Timeline;
  readonly #outside: Outside;
  readonly #code: LineCode;
  readonly #driven: DrivenPackets | undefined;
  /** Of the block under way. */
  #symbols: number[] = new Array(SENDER_DELAY_CLOCKS).fill(Status.Framing);
  #stage: 'reset' | 'idle' | 'running' = 'reset';
  #lastWord = 'X';
  #isInFrame = false;
  #hasParityErrors = false;
  #isRecovering = false;
  #overflowAt = -Infinity;
  #counters: Counters | undefined;
  #hasEnded = false;

  constructor(
    private readonly setup: EndSetup,
    config: LinkConfig,
  ) {
    const pair = new Pair(config, {
      onPacket: (packet) => this.#takePacket(packet),
      onEvent: (event) => this.#takeEvent(event),
    });
    const options = { limits: ruleLimits(config, setup.allowance), dip4: setup.dip4 };
    const watcher = new BusWatcher(options, (event) => this.#takeFinding(event));
    this.bus = { pair, config, watcher, wordNs: 1e9 / setup.rate };
    this.#clock = new Timeline(this.bus.wordNs);
    this.#outside = pair.cutOpen();
    this.#code = new LineCode(setup.dip4, config.sink.invertMask);
    if (setup.config.faults.length > 0 || config.phy) this.#driven = new DrivenPackets();
  }

  get cycles(): number {
    return this.#clock.cycles;
  }

  get timeNs(): number {
    return this.#clock.nowNs;
  }

  get activity(): number {
    return this.bus.pair.levels().receiveQueues;
  }

  take(report: Report): void {
    const { pair, config, watcher } = this.bus;
    const start = this.cycles;
    const words = report.items;
    this.#clock.add(report);
    if (!report.isLast) this.bus.wordNs = this.#clock.periodNs;
    if (report.unknown || this.#stage !== 'running') this.#screen(report, start);
    this.#symbols.forEach((symbol, index) => {
      const offset = index * config.sink.statusCycles;
      if (offset < words.length) watcher.addStatus(symbol, start + offset);
    });
    watcher.addWords(words);
    this.#play(words);
    if (config.faults.length > 0) this.#noteFaults(start, pair.now);
  }

  next(): number[] {
    const { pair, config } = this.bus;
    const { statusCycles } = config.sink;
    const cycles = Math.min(firstBlockCycles(config) + this.#steadyCycles(), MAX_BLOCK_CYCLES);
    this.#symbols = [];
    for (let edge = pair.now / statusCycles, left = cycles; left >= statusCycles; left -= statusCycles)
      this.#symbols.push(this.#outside.makeStatus(edge++));
    return this.#symbols;
  }

  digest(): void {
    this.bus.watcher.checkIfDue();
  }

  stopFaults(): void {
    this.bus.pair.stopFaults();
  }

  /** What is in the FIFO and the queues has crossed the bus, and still counts. */
  finish(mustBeWhole: boolean): void {
    const { pair, config, watcher } = this.bus;
    watcher.finish(!mustBeWhole);
    this.#hasEnded = true;
    pair.stopFaults();
    const idles = new Uint32Array(REPORTED_BLOCK_CYCLES);
    let before = '';
    for (let end = pair.now + MAX_DRAIN_CYCLES; pair.now < end; ) {
      const { sinkFifo, receiveQueues } = pair.levels();
      const levels = `${sinkFifo} ${receiveQueues}`;
      if (levels === before) break;
      before = levels;
      this.#play(idles.fill((CTL_BIT | IDLE_WORD) ^ config.sink.invertMask));
    }
    if (pair.finishedAt <= pair.now) this.emptyAtNs = this.#clock.timeOf(pair.finishedAt);
  }

  diagnose(): string {
    const { pair, config } = this.bus;
    if (this.cycles === 0) return 'RDClk has had no edge';
    if (this.#stage !== 'running') {
      const state = this.#lastWord === 'X' ? 'RDat or RCtl is X or Z' : `its last word was ${this.#lastWord}`;
      return `the transmitter has sent no training; ${state}`;
    }
    if (this.#isInFrame) return whyPortWaits(config, pair) ?? '';
    const patterns = counted(config.sink.numTrainSequences, 'clean training pattern');
    return (pair.phy && whyNotAligned(pair.phy)) ?? `the Sink finds no ${patterns} in a row`;
  }

  /** Until its first training a design may be in reset, and drive anything. After that, X and Z are findings. */
  #screen({ items: words, unknown }: Report, start: number): void {
    const mask = this.bus.config.sink.invertMask;
    words.forEach((word, index) => {
      const unknownBits = (unknown?.[index] ?? 0) & WORD_MASK;
      if (this.#stage === 'running') {
        if (unknownBits) this.bus.watcher.addUnknown('unknownData', start + index, unknownBits);
        return;
      }
      const plain = unknownBits ? undefined : word ^ mask;
      this.#lastWord = unknownBits ? 'X' : wordText(word);
      if (plain === (CTL_BIT | TRAINING_CONTROL)) this.#stage = 'running';
      else if (plain === (CTL_BIT | IDLE_WORD)) this.#stage = 'idle';
      // The checks begin with the first control word, so data words hide what comes before.
      else if (this.#stage === 'reset') words[index] = mask;
      else if (plain === undefined) words[index] = (CTL_BIT | IDLE_WORD) ^ mask;
    });
  }

  #play(words: Uint32Array): void {
    const { pair } = this.bus;
    this.#code.fromPins(words);
    this.#driven?.take(words);
    this.#code.invert(words);
    this.#outside.setWords(words);
    pair.advanceTo(pair.now + words.length);
  }

  /**
   * For how long no word can change the status that the Sink makes: up to the next poll, while its FIFO has room.
   * Parity errors could, by losing frame, but after the first of them the blocks are short.
   */
  #steadyCycles(): number {
    const { pair, config } = this.bus;
    const { sink, queues, faults, phy } = config;
    if (!this.#isInFrame || this.#hasParityErrors || faults.length > 0 || phy) return 0;
    if (pair.probe().sinkAlmostFull) return 0;
    const room = FIFO_LOCATIONS - sink.afThresAssert - pair.levels().sinkFifo - 2;
    const toPoll = (queues.pollCycles - (pair.now % queues.pollCycles)) % queues.pollCycles;
    return Math.max(0, Math.min(toPoll, room * LEAST_CYCLES_PER_LOCATION));
  }

  #noteFaults(from: number, to: number): void {
    const { pair, config } = this.bus;
    const { after, status } = this.setup.faults;
    const [before, now] = [this.#counters, pair.counters()];
    const grew = (name: keyof Counters): boolean => now[name] > (before?.[name] ?? 0);
    const reach = reachCycles(config);
    const timeOf = (cycle: number): number => this.#clock.timeOf(cycle);
    const has = (kind: string): boolean => config.faults.some(({ fault }) => fault.kind === kind);
    this.#counters = now;
    const isHit = grew('bitErrors') || (grew('faultsInjected') && has('sinkReset'));
    this.#isRecovering =
      !this.#isInFrame && (this.#isRecovering || isHit || after.touches(timeOf(from), timeOf(to)));
    if (isHit || this.#isRecovering) after.note(timeOf(from), timeOf(to + reach.data));
    if (grew('statusBitErrors') || (grew('faultsInjected') && (has('dip2') || has('sinkReset'))))
      status.note(timeOf(from), timeOf(to + reach.status));
  }

  #takeEvent({ type, cycle }: LinkEvent): void {
    if (type === 'sinkInFrame') this.upAtNs ??= this.#clock.timeOf(cycle);
    if (type === 'sinkInFrame' || type === 'sinkOutOfFrame') this.#isInFrame = type === 'sinkInFrame';
    if (type === 'dip4Error') this.#hasParityErrors = true;
    if (type === 'overflow') this.#takeOverflow(cycle);
  }

  #takeOverflow(cycle: number): void {
    const { faults, onFinding } = this.setup;
    const [sinceNs, timeNs] = [this.#clock.timeOf(cycle - OVERFLOW_REACH_CYCLES), this.#clock.timeOf(cycle)];
    const isNew = cycle - this.#overflowAt > OVERFLOW_REACH_CYCLES;
    this.#overflowAt = cycle;
    if (faults.status.touches(sinceNs, timeNs)) faults.after.note(timeNs, timeNs);
    else if (isNew) {
      const message =
        "the Sink's FIFO overflowed: more data came after it said satisfied than it had room for";
      onFinding({ module: this.module, type: 'link', kind: 'overflow', cycle, timeNs, message });
    }
  }

  #takePacket(packet: PacketView): void {
    const { channel, receivedAt, leftAt } = packet;
    const flags = flagNames(busFlagsOf(packet));
    // The idle words after the end cut off the burst under way, which is not the design's doing.
    if (this.#hasEnded && flags.length > 0 && receivedAt >= this.cycles) return;
    const timeNs = this.#clock.timeOf(leftAt);
    const data = bytesOf(packet);
    this.setup.onArrival({
      module: this.module,
      channel,
      data,
      isChangedOnBus: this.#driven?.claim(channel, data) === false,
      flags,
      cycle: leftAt,
      timeNs,
    });
  }

  /** The status bus is the model's own. */
  #takeFinding(event: DecodeEvent): void {
    if (!isOnStatusBus(event))
      this.setup.onFinding({ module: this.module, ...findingOf(event, this.#clock.timeOf(event.cycle)) });
  }
}
