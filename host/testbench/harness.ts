// The design under test with the monitors on its pins. It moves one cycle for each word on RDat.
import { Status } from '../../assembly/abi/reports.js';
import { DesignInput, DesignPin } from '../../assembly/abi/testbench.js';
import { DpaPorts } from '../api/dpa-ports.js';
import { encodeSink, encodeSource } from '../kernel/encode.js';
import { Kernel } from '../kernel/loader.js';
import { Phy } from '../kernel/phy.js';
import { takeEvents } from '../kernel/readout/events.js';
import { ALL_DATA_LINES } from '../scenario/schema/limits.js';
import { DataMonitor } from './data-monitor.js';
import { MessageLog } from './messages.js';
import type { BenchSettings } from './options.js';
import { StatusLoop } from './status.js';
import { TrainingMonitor } from './training-monitor.js';

/** Levels that a test case may change at any time. */
export interface BenchSignals {
  /** Reset_n of both cores: they are in reset while it is false. */
  resetN: boolean;
  snkEn: boolean;
  srcEn: boolean;
  idleRequest: boolean;
  trainingRequest: boolean;
  /** The Sink sends wrong DIP-2 on RStat. */
  snkDip2ErrRequest: boolean;
  /** The test bench sends wrong DIP-2 on TStat. */
  dip2Request: boolean;
  /** The test bench sends wrong DIP-4 on RDat, except in training patterns. */
  dip4Request: boolean;
}

/** Functions that stand on the wires between the test bench and the design. Words have Ctl in bit 16. */
export type Tamper = Partial<
  Record<'rDat' | 'tDat' | 'rStat' | 'tStat', (value: number, cycle: number) => number>
>;

export const RESTING_SIGNALS: Readonly<BenchSignals> = {
  resetN: true,
  snkEn: true,
  srcEn: true,
  idleRequest: false,
  trainingRequest: false,
  snkDip2ErrRequest: false,
  dip2Request: false,
  dip4Request: false,
};

export class Harness {
  readonly kernel = new Kernel();
  readonly log = new MessageLog();
  // Sealed, so that a misspelt name is an error.
  readonly signals: BenchSignals = Object.seal({ ...RESTING_SIGNALS });
  readonly tamper: Tamper = Object.seal({
    rDat: undefined,
    tDat: undefined,
    rStat: undefined,
    tStat: undefined,
  });
  readonly data: DataMonitor;
  readonly status: StatusLoop;
  readonly dpa: DpaPorts | undefined;
  now = 0;
  /** The start-up sequence has run since the last reset. */
  isStarted = false;
  private wasInReset = false;
  private pins = 0;
  private readonly training: TrainingMonitor;
  private readonly design: number;
  private readonly statusCycles: number;
  private overflowedAt = -Infinity;

  constructor(private readonly settings: BenchSettings) {
    const { kernel, log } = this;
    const { config } = settings;
    const phy = config.phy && new Phy(kernel, config.phy, config.seed, () => this.now);
    const [source, sink] = [kernel.store(encodeSource(config.source)), kernel.store(encodeSink(config.sink))];
    this.design = kernel.call.designCreate(source, sink, phy?.address ?? 0);
    this.dpa = phy?.config.alignment === 'dynamic' ? new DpaPorts(phy) : undefined;
    this.data = new DataMonitor(kernel, settings, log);
    this.training = new TrainingMonitor(config.source, log);
    this.status = new StatusLoop(kernel, config, log);
    this.statusCycles = config.sink.statusCycles;
  }

  shows(pin: DesignPin): boolean {
    return (this.pins & pin) !== 0;
  }

  drive(rDat: number): void {
    const { kernel, settings, signals, data, status, now } = this;
    const isStatusEdge = now % this.statusCycles === 0;
    const tStat = isStatusEdge
      ? this.carry('tStat', status.nextTStat(data.isTrained, signals.dip2Request)) & DesignPin.RStat
      : Status.Framing;
    const lines = this.carry('rDat', rDat ^ settings.rDatInvertMask);
    if (this.wasInReset && signals.resetN) this.realign();
    this.wasInReset = !signals.resetN;
    const sent = kernel.call.designTick(this.design, lines, tStat, this.inputs());
    this.pins = kernel.call.designPins(this.design);
    this.noteEvents();

    const tDat = this.carry('tDat', sent) ^ settings.tDatInvertMask;
    if (this.wasInReset) {
      this.isStarted = false;
      data.reset();
      this.training.reset();
    } else {
      data.rDat.take(rDat, signals.snkEn, this.dpa?.phaseAlignComplete);
      data.tDat.take(tDat);
      this.training.take(tDat, signals, this.shows(DesignPin.SrcInFrame), now);
    }
    status.watch(this.pins, signals.snkDip2ErrRequest, now);
    if (isStatusEdge) {
      const rStat = this.carry('rStat', this.pins & DesignPin.RStat) & DesignPin.RStat;
      status.takeRStat(rStat, this.shows(DesignPin.RStatValid), now);
    }
    this.now++;
  }

  /** A reset undoes the alignment, so the bench requests another, unless the test case holds the request itself. */
  private realign(): void {
    const { dpa } = this;
    if (!dpa || dpa.phaseAlignRequest) return;
    dpa.phaseAlignRequest = true;
    dpa.phaseAlignRequest = false;
  }

  private carry(bus: keyof Tamper, value: number): number {
    return (this.tamper[bus]?.(value, this.now) ?? value) & ALL_DATA_LINES;
  }

  private inputs(): number {
    const { resetN, snkEn, srcEn, idleRequest, trainingRequest, snkDip2ErrRequest } = this.signals;
    return (
      (resetN ? DesignInput.ResetN : 0) |
      (snkEn ? DesignInput.SnkEn : 0) |
      (srcEn ? DesignInput.SrcEn : 0) |
      (idleRequest ? DesignInput.IdleRequest : 0) |
      (trainingRequest ? DesignInput.TrainingRequest : 0) |
      (snkDip2ErrRequest ? DesignInput.SnkDip2ErrRequest : 0)
    );
  }

  private noteEvents(): void {
    for (const { type, cycle } of takeEvents(this.kernel)) {
      if (type === 'sinkOutOfFrame')
        this.log.raise(type, cycle, 'the Sink has lost frame, and passes nothing on until it has trained');
      if (type !== 'overflow') continue;
      // One message for a whole spell of overflow.
      if (cycle - this.overflowedAt > this.status.settlingCycles)
        this.log.raise(type, cycle, "the Sink's FIFO is full and drops data, so TDat will differ from RDat");
      this.overflowedAt = cycle;
    }
  }
}
