import { MAX_PACKET_BYTES } from '../../assembly/abi/limits.js';
import { Edge, Pin } from '../../assembly/abi/pins.js';
import { InputError } from '../errors.js';
import type { Core } from '../kernel/core.js';
import type { ScenarioOptions } from '../scenario/index.js';
import { type Beat, beatsOf } from './beat.js';
import { requireBits } from './checks.js';
import { CoreBase, requireCycles } from './core-base.js';
import { axiLite, bit, bus, type Signal, tdata } from './signals.js';

/** In a block of bus words: the Source was not driving the lines. */
export const HIGH_IMPEDANCE = 0x20000;

/** Null while SrcTriStateEn is high. */
function driven<Value>(signal: Signal<Value, 'out'>): Signal<Value | null, 'out'> {
  return {
    direction: 'out',
    read: (core: Core) => (core.pins[Pin.TriStateEn] ? null : signal.read(core)),
    write: signal.write,
  };
}

const SIGNALS = {
  TDat: driven(bus('out', Pin.Dat)),
  TCtl: driven(bit('out', Pin.Ctl)),
  TStat: bus('in', Pin.Stat, 2),

  Reset_n: bit('in', Pin.ResetN),
  SrcEn: bit('in', Pin.Enable),
  IdleRequest: bit('in', Pin.IdleRequest),
  TrainingRequest: bit('in', Pin.TrainingRequest),
  SrcOofOverride: bit('in', Pin.OofOverride),
  SrcTriStateEn: bit('in', Pin.TriStateEn),
  SrcOof: bit('out', Pin.OutOfFrame),
  SrcDIP2Err: bit('out', Pin.Dip2Err),
  SrcStatFrameErr: bit('out', Pin.StatFrameErr),
  SrcPatternErr: bit('out', Pin.PatternErr),

  S_AXIS_SRCFF_ARESETN: bit('in', Pin.FifoResetN),
  S_AXIS_SRCFF_TVALID: bit('in', Pin.TValid),
  S_AXIS_SRCFF_TREADY: bit('out', Pin.TReady),
  S_AXIS_SRCFF_TDATA: tdata('in'),
  S_AXIS_SRCFF_TKEEP: bus('in', Pin.TKeep),
  S_AXIS_SRCFF_TID: bus('in', Pin.TId, 8),
  S_AXIS_SRCFF_SOP: bit('in', Pin.Sop),
  S_AXIS_SRCFF_TLAST: bit('in', Pin.TLast),
  S_AXIS_SRCFF_ERR: bit('in', Pin.Err),

  M_AXIS_SRCSTAT_TVALID: bit('out', Pin.StatusValid),
  M_AXIS_SRCSTAT_TID: bus('out', Pin.StatusId),
  M_AXIS_SRCSTAT_TUSER: bus('out', Pin.StatusUser),

  ...axiLite('AXI_SRC_'),
  SRC_BRESP_ERR: bus('out', Pin.BrespErr),
};

/**
 * The Source core at its pins. Set inputs, step, and read outputs: each is as it was at the latest edge of its clock.
 * It starts out of reset and enabled.
 */
export class Source extends CoreBase.withSignals(SIGNALS) {
  #queue: Beat[] = [];
  #next = 0;

  /** Takes the `link` and `source` settings of a scenario. */
  constructor(options: ScenarioOptions = {}) {
    super(options, 'source');
  }

  /** Beats from `push` and `send` that the core has not taken. */
  get queuedBeats(): number {
    return this.#queue.length - this.#next;
  }

  /** Queues beats, which then drive the AXI4-Stream pins, one to each handshake. By default a beat is full and plain. */
  push(...beats: Partial<Beat>[]): void {
    const tkeep = 2 ** (this.width / 8) - 1;
    this.#enqueue(
      beats.map((beat) => ({ tdata: 0n, tkeep, tid: 0, sop: false, tlast: false, err: false, ...beat })),
    );
  }

  /** Queues the beats of a packet. */
  send(channel: number, data: ArrayLike<number>): void {
    if (!(data?.length >= 1 && data.length <= MAX_PACKET_BYTES)) {
      throw new InputError(`a packet is an array of 1 to ${MAX_PACKET_BYTES} bytes`);
    }
    this.#enqueue(beatsOf(channel, data, this.width));
  }

  /**
   * Runs bus cycles and returns their words, with TCtl in bit 16. Each status clock edge takes the next symbol of
   * `status`, and after the last, TStat as it stands.
   */
  step(cycles = 1, status: ArrayLike<number> = []): Uint32Array {
    requireCycles(cycles);
    for (let index = 0; index < status.length; index++)
      requireBits(status[index] as number, 2, `status[${index}]`);
    const words = new Uint32Array(cycles);
    let symbol = 0;
    for (let cycle = 0; cycle < cycles; cycle++) {
      if (symbol < status.length) this.core.pins[Pin.Stat] = status[symbol] as number;
      if (this.#cycleWithQueue() & Edge.Status) symbol++;
      words[cycle] = this.#word;
    }
    return words;
  }

  /** Runs up to and including the next edge of S_AXIS_SRCFF_ACLK, and returns the words. */
  stepUserClock(): Uint32Array {
    const words: number[] = [];
    for (let edges = 0; !(edges & Edge.User); words.push(this.#word)) edges = this.#cycleWithQueue();
    return Uint32Array.from(words);
  }

  get #word(): number {
    const { pins } = this.core;
    return pins[Pin.TriStateEn]
      ? HIGH_IMPEDANCE
      : ((pins[Pin.Ctl] as number) << 16) | (pins[Pin.Dat] as number);
  }

  #enqueue(beats: Beat[]): void {
    // Driving the pins checks each beat, before any is queued.
    try {
      for (const beat of beats) this.#drive(beat);
      this.#queue = this.#queue.slice(this.#next).concat(beats);
      this.#next = 0;
    } finally {
      this.#drive(this.#queue[this.#next]);
    }
  }

  #cycleWithQueue(): number {
    const edges = this.core.step();
    if (edges & Edge.User && this.queuedBeats > 0 && this.S_AXIS_SRCFF_TREADY && this.S_AXIS_SRCFF_TVALID) {
      this.#drive(this.#queue[++this.#next]);
    }
    return edges;
  }

  #drive(beat: Beat | undefined): void {
    this.S_AXIS_SRCFF_TVALID = beat !== undefined;
    if (!beat) return;
    this.S_AXIS_SRCFF_TDATA = beat.tdata;
    this.S_AXIS_SRCFF_TKEEP = beat.tkeep;
    this.S_AXIS_SRCFF_TID = beat.tid;
    this.S_AXIS_SRCFF_SOP = beat.sop;
    this.S_AXIS_SRCFF_TLAST = beat.tlast;
    this.S_AXIS_SRCFF_ERR = beat.err;
  }
}
