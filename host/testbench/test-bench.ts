// The demonstration test bench: a PHY device around the loopback design. docs/testbench.md describes it.
import { MIN_SOP_SPACING, TRAINING_WORDS } from '../../assembly/abi/control-word.js';
import { MAX_CHANNELS } from '../../assembly/abi/limits.js';
import { DIVIDED_CLOCK_CYCLES } from '../../assembly/abi/phy.js';
import { Status } from '../../assembly/abi/reports.js';
import { DesignPin } from '../../assembly/abi/testbench.js';
import type { DpaPorts } from '../api/dpa-ports.js';
import { InputError } from '../errors.js';
import { alignmentCycles } from '../kernel/phy.js';
import type { BenchPacket } from './data-monitor.js';
import { type BenchSignals, Harness, RESTING_SIGNALS, type Tamper } from './harness.js';
import { type BenchMessage, TestBenchError } from './messages.js';
import { type BenchSettings, checkWhole, resolveOptions, type TestBenchOptions } from './options.js';
import { Payload } from './payload.js';
import { type BenchStatus, STATUS_NAMES } from './status.js';
import { type Burst, Stimulus } from './stimulus.js';

/** How a burst begins and ends. `err` is an EOP abort, and wins over `eop`. */
export type BurstMarks = Partial<Pick<Burst, 'sop' | 'eop' | 'err'>>;

/** One of the two packets of `sopSpacing`. */
export interface ClosePacket {
  channel: number;
  bytes: number | Uint8Array;
  err?: boolean;
}

/** The Sink's FIFO must hold a whole burst before any of it can be read. */
const MAX_BURST_BYTES = 4096;
const MAX_CYCLES = 2 ** 24;
const MAX_PATTERNS = 2 ** 16;
/** Between two SOPs, besides their own control words. More would be legal. */
const MOST_WORDS_BETWEEN_CLOSE_SOPS = MIN_SOP_SPACING - 3;
/** Twice the beats of the longest burst, which the Source gathers before it sends any. */
const PATIENCE_USER_CLOCKS = 4096;
const ALIGNMENT_ATTEMPTS = 4;

/** Each procedure runs the design for as many cycles as it has words to send. */
export class TestBench {
  readonly #settings: BenchSettings;
  readonly #harness: Harness;
  readonly #stimulus: Stimulus;
  readonly #payload: Payload;
  /** Cycles after which waiting is in vain. */
  readonly #patience: number;

  constructor(options: TestBenchOptions = {}) {
    this.#settings = resolveOptions(options);
    this.#harness = new Harness(this.#settings);
    this.#stimulus = new Stimulus(this.#harness, this.#settings);
    this.#payload = new Payload(this.#settings);
    const { source } = this.#settings.config;
    const patterns = source.alphaData + this.#settings.dataNumTrainSeq;
    this.#patience =
      Math.ceil((PATIENCE_USER_CLOCKS * source.userClock.cycles) / source.userClock.edges) +
      patterns * TRAINING_WORDS +
      (source.numDip2Matches + 2) * this.#harness.status.settlingCycles;
  }

  /** Bus cycles so far. */
  get now(): number {
    return this.#harness.now;
  }

  get signals(): BenchSignals {
    return this.#harness.signals;
  }

  get tamper(): Tamper {
    return this.#harness.tamper;
  }

  get dpa(): DpaPorts {
    if (this.#harness.dpa) return this.#harness.dpa;
    throw new InputError('the alignment ports need design.sink.alignment to be dynamic');
  }

  get snkInFrame(): boolean {
    return this.#harness.shows(DesignPin.SnkInFrame);
  }

  get srcInFrame(): boolean {
    return this.#harness.shows(DesignPin.SrcInFrame);
  }

  /** What has come back on TDat, in order. */
  get packets(): readonly BenchPacket[] {
    return this.#harness.data.packets;
  }

  get messages(): readonly BenchMessage[] {
    return this.#harness.log.messages;
  }

  get errors(): readonly BenchMessage[] {
    return this.#harness.log.errors;
  }

  /** Requests alignment, and trains until both cores are in frame and status has come round. */
  start(): this {
    const { dpa, status } = this.#harness;
    this.#harness.isStarted = true;
    if (dpa && !dpa.phaseAlignComplete) {
      dpa.phaseAlignRequest = true;
      this.sendIdles(2 * DIVIDED_CLOCK_CYCLES);
      dpa.phaseAlignRequest = false;
    }
    this.#await('the Sink', () => this.snkInFrame);
    this.#await('the Source', () => this.srcInFrame);
    this.sendIdles(2 * status.settlingCycles);
    return this;
  }

  /** Lowers the request signals, enables both cores, raises Reset_n and takes every `tamper` function off. */
  reset(): void {
    Object.assign(this.signals, RESTING_SIGNALS);
    for (const bus of Object.keys(this.tamper) as (keyof Tamper)[]) this.tamper[bus] = undefined;
  }

  /** Returns the bytes sent, or null if `checkRStat` held them back. */
  sendPacket(channel: number, bytes: number | Uint8Array): Uint8Array | null {
    return this.sendUserData(channel, bytes, { sop: true, eop: true });
  }

  /** One burst. Returns as `sendPacket` does. */
  sendUserData(channel: number, bytes: number | Uint8Array, marks: BurstMarks = {}): Uint8Array | null {
    const { sop = false, eop = false, err = false } = marks;
    checkBurst(channel, bytes, MAX_BURST_BYTES);
    this.#makeReady(sop);
    if (this.#settings.checkRStat && this.#harness.status.received[channel] === Status.Satisfied) {
      // Time must pass, or a test case that tries again would do so for ever.
      this.#stimulus.rest();
      return null;
    }
    const data = this.#dataOf(channel, bytes);
    this.#stimulus.burst({ channel, data, sop, eop, err });
    this.#stimulus.endPacket();
    return data;
  }

  /** Training takes their place while the Sink is out of frame, and comes between them when it is due. */
  sendIdles(cycles: number): void {
    checkWhole('cycles', cycles, 0, MAX_CYCLES);
    for (const end = this.now + cycles; this.now < end; ) this.#stimulus.rest();
  }

  sendTraining(patterns: number): void {
    checkWhole('patterns', patterns, 0, MAX_PATTERNS);
    this.#stimulus.train(patterns);
  }

  /** Two packets whose SOPs are too close. The first may have no bytes, and the second is left open if its `eop` is false. */
  sopSpacing(first: ClosePacket, second: ClosePacket & { eop?: boolean }, idles = 0): void {
    const length = checkBurst(first.channel, first.bytes, 2 * MOST_WORDS_BETWEEN_CLOSE_SOPS, 0);
    checkBurst(second.channel, second.bytes, MAX_BURST_BYTES);
    checkWhole('idles', idles, 0, MOST_WORDS_BETWEEN_CLOSE_SOPS - Math.ceil(length / 2));
    const send = ({ channel, bytes, err = false }: ClosePacket, eop: boolean): void =>
      this.#stimulus.burst({ channel, data: this.#dataOf(channel, bytes), sop: true, eop, err });
    this.#makeReady(true);
    send(first, true);
    for (let idle = 0; idle < idles; idle++) this.#stimulus.idle();
    send(second, second.eop ?? true);
    this.#stimulus.endPacket();
  }

  /** The channel has this status on TStat from now on. Every channel starts as starving. */
  sendStatus(channel: number, status: BenchStatus): void {
    checkWhole('channel', channel, 0, MAX_CHANNELS - 1);
    if (!STATUS_NAMES.includes(status))
      throw new InputError(`status is ${status}; allowed: ${STATUS_NAMES.join(', ')}`);
    if (!this.#settings.config.source.calendar.includes(channel))
      throw new InputError(`channel ${channel} is not in the Source's calendar, so TStat has no slot for it`);
    this.#harness.status.send(channel, STATUS_NAMES.indexOf(status), this.now);
  }

  /** The channel's latest status on RStat. */
  getStatus(channel: number): BenchStatus {
    checkWhole('channel', channel, 0, MAX_CHANNELS - 1);
    return STATUS_NAMES[this.#harness.status.received[channel] ?? Status.Satisfied] ?? 'satisfied';
  }

  /** A whole number from 0 to `bound - 1`, drawn from `randomSeed`. */
  random(bound: number): number {
    checkWhole('bound', bound, 1, 2 ** 32);
    return this.#payload.random(bound);
  }

  /** Idles until the data and status under way have come back. Data that does not is an error. */
  drain(): void {
    const { data, status } = this.#harness;
    this.sendIdles(status.settlingCycles);
    const { scoreboard } = data;
    for (let giveUpAt = this.now + this.#patience; scoreboard.awaitedBytes > 0 && this.now < giveUpAt; ) {
      const awaited = scoreboard.awaitedBytes;
      this.#stimulus.rest();
      if (scoreboard.awaitedBytes < awaited) giveUpAt = this.now + this.#patience;
    }
    scoreboard.close(this.now);
  }

  /** Ends a test case: resets, drains, and throws a TestBenchError if a monitor has found an error. */
  finish(): void {
    this.reset();
    this.drain();
    this.#harness.log.throwOnErrors();
  }

  #dataOf(channel: number, bytes: number | Uint8Array): Uint8Array {
    return typeof bytes === 'number' ? this.#payload.take(channel, bytes) : bytes;
  }

  #makeReady(sop: boolean): void {
    if (!this.#harness.isStarted) this.start();
    this.#stimulus.prepare(sop);
    this.#await('the Sink', () => this.snkInFrame);
  }

  #await(core: string, isInFrame: () => boolean): void {
    const { phy } = this.#settings.config;
    const deadline = this.now + this.#patience + (phy ? ALIGNMENT_ATTEMPTS * alignmentCycles(phy) : 0);
    while (!isInFrame()) {
      if (this.now < deadline) this.#stimulus.rest();
      else {
        const reason = this.#harness.dpa?.failed ? ', as its alignment has failed' : '';
        throw new TestBenchError(`cycle ${this.now}: ${core} does not come into frame${reason}`);
      }
    }
  }
}

/** Returns the length. */
function checkBurst(channel: number, bytes: number | Uint8Array, mostBytes: number, leastBytes = 1): number {
  const length = bytes instanceof Uint8Array ? bytes.length : bytes;
  checkWhole('channel', channel, 0, MAX_CHANNELS - 1);
  checkWhole('the number of bytes', length, leastBytes, mostBytes);
  return length;
}
