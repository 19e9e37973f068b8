// Turns the changes of a VCD's variables into samples: at the edges of its clock, or else at even steps of time.

import type { BlockBuilder } from './block-builder.js';
import { groupBuses } from './buses.js';
import { namesOf, SignalFinder } from './find-signals.js';
import { SampleGrid } from './sample-grid.js';
import { Sampler, type Tap } from './sampler.js';
import type { SignalNames, TraceOptions, TracePlace } from './types.js';
import type { VcdHeader } from './vcd-header.js';

/** Xilinx's analysers write no clock. Their times count samples, whatever the timescale says. */
const ANALYSER_VERSION = /^(?:vivado(?! sim)|chipscop)/i;

/** A variable that is needed. */
export interface Variable {
  width: number;
  taps: Tap[];
  /** An ILA toggles `_WINDOW` for each trigger, and raises `_GAP` where it has no samples. */
  marks?: 'window' | 'gap';
  value?: string;
}

export class VcdTimeline {
  readonly signals: SignalNames;
  /** By code. */
  readonly variables = new Map<string, Variable>();
  private readonly sampler: Sampler;
  private readonly grid: SampleGrid | undefined;
  private readonly countsSamples: boolean;
  private readonly hasMarks: boolean;
  private hasBegun = false;
  private hasChanged = false;
  private isInGap = false;

  constructor(
    name: string,
    private readonly header: VcdHeader,
    blocks: BlockBuilder,
    options: TraceOptions,
    warn: (message: string) => void,
  ) {
    const { declarations } = header;
    const codeOf = (leaf: string): string | undefined =>
      declarations.find((variable) => `.${variable.name}`.endsWith(`.${leaf}`))?.source;
    const [window, gap] = [codeOf('_WINDOW'), codeOf('_GAP')];
    this.hasMarks = (window ?? codeOf('_TRIGGER')) !== undefined;
    const isSampled = this.hasMarks || ANALYSER_VERSION.test(header.version);

    const finder = new SignalFinder(name, groupBuses(declarations), options);
    const signals = finder.findAll(warn);
    if (!signals.clock && !this.hasMarks) finder.refuseUnnamedClock();
    this.signals = namesOf(signals);
    this.sampler = new Sampler(name, signals, blocks, options);
    for (const { source, width = 1 } of declarations) {
      const taps = this.sampler.taps.get(source);
      if (taps) this.variables.set(source, { width, taps });
    }
    if (window) this.variables.set(window, { width: 1, taps: [], marks: 'window' });
    if (gap && this.hasMarks) this.variables.set(gap, { width: 1, taps: [], marks: 'gap' });

    this.countsSamples = isSampled && !signals.clock;
    const onMeasured = (period: number): void => {
      if (isSampled && period === 1) return;
      const taken = `a sample is taken every ${this.duration(Number(period.toPrecision(6)))}`;
      warn(`there is no clock signal, so ${taken}, the shortest time between changes`);
    };
    const period = this.hasMarks ? 1 : undefined;
    if (!signals.clock) this.grid = new SampleGrid(name, this.sampler, { period, isSampled, onMeasured });
  }

  set(variable: Variable, digits: string): void {
    this.hasBegun = true;
    this.hasChanged = true;
    if (!variable.marks) (this.grid ?? this.sampler).set(variable.taps, digits);
    else if (digits !== variable.value) {
      variable.value = digits;
      if (variable.marks === 'gap') this.isInGap = digits === '1';
      this.interrupt();
    }
  }

  /** Words may be missing before the next one. */
  interrupt(): void {
    this.grid?.flush();
    this.sampler.interrupt();
  }

  /** Ends the instant at `time`. The next is at `until`. */
  settle(time: number, until: number): void {
    this.hasChanged = false;
    if (!this.hasBegun || this.isInGap) return;
    if (this.grid) this.grid.settle(time, until);
    else this.sampler.settle(time);
  }

  finish(time: number): void {
    // An ILA writes the time of its last sample. Others write a last time only to show where the recording ends.
    if (this.hasChanged || this.hasMarks) this.settle(time, time);
    this.grid?.flush();
    this.sampler.finish();
  }

  place(time: number): TracePlace {
    if (this.countsSamples) return { text: `sample ${time}` };
    const scale = this.header.timescale;
    if (!scale) return { text: `time ${time}` };
    return { text: this.duration(time), seconds: time * scale.seconds };
  }

  private duration(steps: number): string {
    const { count = 1, unit = 'steps' } = this.header.timescale ?? {};
    return `${Number((steps * count).toPrecision(15))} ${unit}`;
  }
}
