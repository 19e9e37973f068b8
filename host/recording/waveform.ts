// A window of a pair's cycles as a VCD file: its buses, their clocks and the cores' flags.
import { InputError } from '../errors.js';
import type { ByteSink } from '../formats/output-file.js';
import { MAX_VCD_SECONDS, VcdWriter } from '../formats/trace/vcd-writer.js';
import type { CycleWindow } from '../jobs/probed-pair.js';
import type { EventType, LinkEvent, Probe } from '../kernel/readout/readings.js';
import { parseCycles, type Quantity, QuantityError } from '../scenario/quantities/units.js';
import type { ResolvedPair } from '../scenario/resolve/resolve.js';

/** About 60 MB of text, which a viewer still opens at once. */
export const DEFAULT_VCD_CYCLES = 1_000_000;

/** The guide's names and polarities. */
const LEVELS: [name: string, isHigh: (probe: Probe) => boolean][] = [
  ['SrcOof', (probe) => !probe.sourceInFrame],
  ['SnkOof', (probe) => !probe.sinkInFrame],
  ['SrcFFAlmostFull_n', (probe) => !probe.sourceAlmostFull],
  ['SnkFFAlmostFull_n', (probe) => !probe.sinkAlmostFull],
];
/** Each is high in the very cycle of its cause, so it needs no name of a pin, which would lag. */
const PULSES: readonly EventType[] = [
  ...(['dip4Error', 'dip2Error', 'frameError', 'patternError', 'overflow', 'sopSpacing'] as const),
  ...(['eopWithoutData', 'payloadWithoutData', 'dip4Idle', 'reservedWord', 'nonZeroAddress'] as const),
];

export interface WindowOptions {
  /** Where the waveform starts, counted from reset: a cycle, or a time such as `2ms`. 0 by default. */
  vcdFrom?: Quantity;
  /** Where it ends. By default it has a million cycles. */
  vcdTo?: Quantity;
}

function cycleOf(flag: string, value: Quantity, rate: number): number {
  try {
    const cycle = /^\s*\d+\s*$/.test(String(value)) ? Number(value) : parseCycles(value, rate);
    if (cycle <= MAX_VCD_SECONDS * rate) return cycle;
    throw new QuantityError(`allowed: the first ${MAX_VCD_SECONDS} seconds`);
  } catch (error) {
    if (!(error instanceof QuantityError)) throw error;
    throw new InputError(`${flag}: ${JSON.stringify(value)} is not valid; ${error.message}`);
  }
}

export class Waveform implements CycleWindow {
  readonly from: number;
  readonly to: number;
  private readonly hasStatedEnd: boolean;
  private readonly writer: VcdWriter;
  /** Flag bits, by the cycle that they wait for. */
  private readonly pulses = new Map<number, number>();
  private end = 0;

  constructor(sink: ByteSink, { config, rate }: ResolvedPair, { vcdFrom = 0, vcdTo }: WindowOptions) {
    this.from = cycleOf('--vcd-from', vcdFrom, rate);
    this.hasStatedEnd = vcdTo !== undefined;
    this.to = vcdTo === undefined ? this.from + DEFAULT_VCD_CYCLES : cycleOf('--vcd-to', vcdTo, rate);
    if (this.to <= this.from) {
      throw new InputError(`--vcd-to: cycle ${this.to} must come after --vcd-from, cycle ${this.from}`);
    }
    const flags = [...LEVELS.map(([name]) => name), ...PULSES];
    this.writer = new VcdWriter(sink, { rate, statusCycles: config.sink.statusCycles, flags });
  }

  onEvent({ type, cycle }: LinkEvent): void {
    const index = PULSES.indexOf(type);
    if (index < 0 || cycle < this.from || cycle >= this.to) return;
    this.pulses.set(cycle, (this.pulses.get(cycle) ?? 0) | (1 << (LEVELS.length + index)));
  }

  onCycle(cycle: number, word: number, probe: Probe): void {
    const pulses = this.pulses.get(cycle) ?? 0;
    this.pulses.delete(cycle);
    const flags = LEVELS.reduce((bits, [, isHigh], i) => bits | (Number(isHigh(probe)) << i), pulses);
    this.writer.write(cycle, word, probe.status, flags);
    this.end = cycle + 1;
  }

  /** Returns a warning if the file may hold less than was expected. */
  finish(): string | undefined {
    this.writer.finish();
    if (this.end === 0) return `the waveform is empty: the run ended before cycle ${this.from}`;
    if (this.hasStatedEnd || this.end < this.to) return undefined;
    return `the waveform ends at cycle ${this.to}; --vcd-from and --vcd-to choose another window`;
  }
}
