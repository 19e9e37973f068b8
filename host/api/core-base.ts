import { AXI_SETTLING_EDGES, AxiError, Pin } from '../../assembly/abi/pins.js';
import { InputError } from '../errors.js';
import { Core } from '../kernel/core.js';
import type { LinkEvent } from '../kernel/readout/readings.js';
import { parseScenario, resolvePair, type ScenarioOptions } from '../scenario/index.js';
import { requireBits, requireWhole } from './checks.js';
import { defineSignals, type Signal, type Signals } from './signals.js';

/** More edges than any transfer takes on a port that is free. */
const PATIENCE_EDGES = 16;
const MAX_STEP_CYCLES = 2 ** 26;

export function requireCycles(cycles: number): void {
  requireWhole(cycles, 0, MAX_STEP_CYCLES, 'cycles');
}

/** What `Source` and `Sink` share: time, events and the AXI4-Lite port. */
export class CoreBase {
  /** Bits in a beat. */
  readonly width: 64 | 128;
  protected readonly core: Core;

  constructor(options: ScenarioOptions, side: Core['side']) {
    const { config } = resolvePair(parseScenario(options));
    this.core = new Core(config, side);
    this.width = config[side].width;
  }

  /** A subclass with these signals as properties. */
  static withSignals<Table extends Record<string, Signal<unknown, 'in' | 'out'>>>(
    table: Table,
  ): new (
    options: ScenarioOptions,
    side: Core['side'],
  ) => CoreBase & Signals<Table> {
    class WithSignals extends CoreBase {}
    defineSignals<CoreBase>(WithSignals.prototype, table, (owner) => owner.core);
    return WithSignals as new (
      options: ScenarioOptions,
      side: Core['side'],
    ) => CoreBase & Signals<Table>;
  }

  /** Bus cycles so far. */
  get now(): number {
    return this.core.now;
  }

  /** What has happened since the last call, with the cycle of the word or symbol that caused it. */
  takeEvents(): LinkEvent[] {
    return this.core.takeEvents();
  }

  /** Gives the AXI4-Lite clock edges. It is a clock of its own, so the buses stand still meanwhile. */
  clockAxi(edges = 1): void {
    requireCycles(edges);
    for (let edge = 0; edge < edges; edge++) this.core.clockAxi();
  }

  /** A whole AXI4-Lite read. Throws if the core reports an error. */
  read(address: number): number {
    requireBits(address, 10, 'address');
    const { pins } = this.core;
    pins[Pin.ArAddr] = address;
    this.#transfer([Pin.ArValid], Pin.ArReady);
    this.#check(this.#transfer([Pin.RReady], Pin.RValid), 'read', address);
    return pins[Pin.RData] as number;
  }

  /** A whole AXI4-Lite write, after the wait that a change of the enable or Reset_n needs. Throws if it fails. */
  write(address: number, data: number, strobes = 0xf): void {
    requireBits(address, 10, 'address');
    requireBits(data, 32, 'data');
    requireBits(strobes, 4, 'strobes');
    const { pins } = this.core;
    this.clockAxi(AXI_SETTLING_EDGES - 1);
    pins[Pin.AwAddr] = address;
    pins[Pin.WData] = data;
    pins[Pin.WStrb] = strobes;
    this.#transfer([Pin.AwValid, Pin.WValid], Pin.WReady);
    this.#check(this.#transfer([Pin.BReady], Pin.BValid), 'write', address);
  }

  /** Holds `ours` high until an edge finds `theirs` high. Returns the error bits seen meanwhile. */
  #transfer(ours: Pin[], theirs: Pin): number {
    const { pins } = this.core;
    let errors = 0;
    for (const pin of ours) pins[pin] = 1;
    try {
      for (let edge = 0; edge < PATIENCE_EDGES; edge++) {
        this.core.clockAxi();
        errors |= pins[Pin.BrespErr] as number;
        if (pins[theirs]) return errors & ~AxiError.ResponsesFull;
      }
    } finally {
      for (const pin of ours) pins[pin] = 0;
    }
    throw new InputError(
      'the AXI4-Lite port does not answer: it is in reset, or an earlier response has not been taken',
    );
  }

  #check(errors: number, operation: string, address: number): void {
    if (errors === 0) return;
    const isSource = this.core.side === 'source';
    const enable = isSource ? 'SrcEn' : 'SnkEn';
    let reason = 'there is nothing at that address';
    if (errors & AxiError.Configuration) reason = `static parameters need ${enable} and Reset_n low`;
    else if (errors & AxiError.Calendar) reason = `the calendar needs ${enable} low`;
    else if (errors & AxiError.Status && isSource) reason = "the Source's status memory is read-only";
    throw new InputError(`cannot ${operation} 0x${address.toString(16).padStart(3, '0')}: ${reason}`);
  }
}
