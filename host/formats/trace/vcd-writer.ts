import type { ByteSink } from '../output-file.js';
import { CONTROL_BIT, DATA_BITS } from './types.js';

const PICOSECONDS_PER_SECOND = 1e12;
/** Later times would not be exact in picoseconds. */
export const MAX_VCD_SECONDS = 3600;
const VCD_VERSION = 1;
const DEFAULT_STATUS_CYCLES = 8;
const FIRST_CODE = '!'.charCodeAt(0);
const CODE_CHARACTERS = 94;
const CYCLE_BITS = 64;

export interface VcdOptions {
  /** Bus cycles a second: the rate of one pin. */
  rate: number;
  /** Bus cycles in a period of the status clock: 8, the default, or 16. With 0 the status bus is left out. */
  statusCycles?: number;
  /** Names of one-bit signals, such as `SnkOof`. At most 32. */
  flags?: readonly string[];
}

/** A variable that writes itself only when it changes. */
class Variable {
  private value: number | undefined;
  private readonly code: string;

  constructor(
    private readonly name: string,
    private readonly width: number,
    index: number,
  ) {
    this.code = String.fromCharCode(FIRST_CODE + (index % CODE_CHARACTERS));
  }

  declaration(): string {
    const range = this.width > 1 ? ` [${this.width - 1}:0]` : '';
    return `$var wire ${this.width} ${this.code} ${this.name}${range} $end\n`;
  }

  set(value: number): string {
    if (value === this.value) return '';
    this.value = value;
    return this.width > 1 ? `b${value.toString(2)} ${this.code}\n` : `${value}${this.code}\n`;
  }
}

/**
 * Writes the link's pins as a value change dump, in picoseconds of emulated time. Both clocks are centre-aligned:
 * TDClk has an edge in the middle of each word, and TSClk rises in the middle of each symbol.
 */
export class VcdWriter {
  private readonly variables: Variable[] = [];
  private readonly cycleNumber = this.declare('cycle', CYCLE_BITS);
  private readonly clock = this.declare('TDClk', 1);
  private readonly control = this.declare('TCtl', 1);
  private readonly data = this.declare('TDat', DATA_BITS);
  private readonly statusBus: { clock: Variable; symbol: Variable; cycles: number } | undefined;
  private readonly flags: Variable[];
  private nextCycle: number | undefined;

  constructor(
    private readonly sink: ByteSink,
    private readonly options: VcdOptions,
  ) {
    const { statusCycles: cycles = DEFAULT_STATUS_CYCLES, flags = [] } = options;
    if (cycles > 0)
      this.statusBus = { clock: this.declare('TSClk', 1), symbol: this.declare('TStat', 2), cycles };
    this.flags = flags.map((name) => this.declare(name.replace(/\s/g, '_'), 1));
    const declarations = this.variables.map((variable) => variable.declaration()).join('');
    sink.write(
      `$version spi42 waveform ${VCD_VERSION} $end\n$timescale 1ps $end\n$scope module spi42 $end\n`,
    );
    sink.write(`${declarations}$upscope $end\n$enddefinitions $end\n`);
  }

  /** Takes each cycle in turn: its word with Ctl in bit 16, its status symbol, and flag `i` in bit `i`. */
  write(cycle: number, word: number, status = 0, flags = 0): void {
    const clockLevel = cycle % 2;
    let changes = this.cycleNumber.set(cycle) + this.clock.set(clockLevel);
    changes += this.control.set(word & CONTROL_BIT ? 1 : 0) + this.data.set(word & (CONTROL_BIT - 1));
    if (this.statusBus) {
      const { clock, symbol, cycles } = this.statusBus;
      changes += clock.set(cycle % cycles < cycles / 2 ? 0 : 1) + symbol.set(status);
    }
    for (const [i, flag] of this.flags.entries()) changes += flag.set((flags >>> i) & 1);
    if (this.nextCycle === undefined) changes = `$dumpvars\n${changes}$end\n`;
    this.sink.write(this.time(cycle) + changes + this.time(cycle + 0.5) + this.clock.set(1 - clockLevel));
    this.nextCycle = cycle + 1;
  }

  /** Gives the last cycle its full width. The caller closes the sink. */
  finish(): void {
    this.sink.write(this.time(this.nextCycle ?? 0));
  }

  private declare(name: string, width: number): Variable {
    const variable = new Variable(name, width, this.variables.length);
    this.variables.push(variable);
    return variable;
  }

  private time(cycle: number): string {
    return `#${Math.round((cycle * PICOSECONDS_PER_SECOND) / this.options.rate)}\n`;
  }
}
