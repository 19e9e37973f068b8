import { Edge, Pin } from '../../assembly/abi/pins.js';
import type { Core } from '../kernel/core.js';
import type { ScenarioOptions } from '../scenario/index.js';
import type { SinkBeat } from './beat.js';
import { requireBits } from './checks.js';
import { CoreBase, requireCycles } from './core-base.js';
import { DpaPorts } from './dpa-ports.js';
import { axiLite, bit, bus, tdata } from './signals.js';

const STATES = ['reset', 'hunt', 'syncWait', 'syncData', 'syncTrain'] as const;

export type SinkState = (typeof STATES)[number];

/** What came out of a Sink during a step. */
export interface SinkOutput {
  /** Those that TVALID and TREADY moved. */
  beats: SinkBeat[];
  /** RStat at each status clock edge. */
  status: number[];
}

const SIGNALS = {
  RDat: bus('in', Pin.Dat, 16),
  RCtl: bit('in', Pin.Ctl),
  RStat: bus('out', Pin.Stat),
  RSClk: bit('out', Pin.StatusClock),

  Reset_n: bit('in', Pin.ResetN),
  SnkEn: bit('in', Pin.Enable),
  SnkClksRdy_User: bit('in', Pin.ClocksReady),
  SnkIdelayCtlRdy: bit('in', Pin.IdelayReady),
  SnkDIP2ErrRequest: bit('in', Pin.Dip2ErrRequest),
  SnkOof: bit('out', Pin.OutOfFrame),
  SnkBusErr: bit('out', Pin.BusErr),
  SnkBusErrStat: {
    ...bus('out', Pin.BusErrStat),
    read: ({ phy, pins }: Core) => phy?.monitoredStatus ?? (pins[Pin.BusErrStat] as number),
  },
  SnkTrainValid: bit('out', Pin.TrainValid),

  M_AXIS_SNKFF_ARESETN: bit('in', Pin.FifoResetN),
  M_AXIS_SNKFF_TREADY: bit('in', Pin.TReady),
  M_AXIS_SNKFF_TVALID: bit('out', Pin.TValid),
  M_AXIS_SNKFF_TDATA: tdata('out'),
  M_AXIS_SNKFF_TKEEP: bus('out', Pin.TKeep),
  M_AXIS_SNKFF_TID: bus('out', Pin.TId),
  M_AXIS_SNKFF_SOP: bit('out', Pin.Sop),
  M_AXIS_SNKFF_TLAST: bit('out', Pin.TLast),
  M_AXIS_SNKFF_ERR: bit('out', Pin.Err),
  M_AXIS_SNKFF_DIP4ERR: bit('out', Pin.Dip4Err),
  M_AXIS_SNKFF_PAYLOADDIP4: bit('out', Pin.PayloadDip4),
  M_AXIS_SNKFF_BURSTERR: bit('out', Pin.BurstErr),
  M_AXIS_SNKFF_PAYLOADERR: bit('out', Pin.PayloadErr),
  SNKFF_ALMOSTFULL_N: bit('out', Pin.AlmostFullN),
  SNKFF_OVERFLOW_N: bit('out', Pin.OverflowN),

  ...axiLite('AXI_SNK_'),
  SNK_BRESP_ERR: bus('out', Pin.BrespErr),
};

/**
 * The Sink core at its pins. Set inputs, step, and read outputs: each is as it was at the latest edge of its clock.
 * It starts out of reset and enabled, with an idle word on the bus and TREADY high.
 */
export class Sink extends CoreBase.withSignals(SIGNALS) {
  /** The ports of dynamic alignment. With it, the Sink stays in RESET until an alignment has been requested and completed. */
  readonly dpa: DpaPorts | undefined;

  /** Takes the `link` and `sink` settings of a scenario, and its lanes. */
  constructor(options: ScenarioOptions = {}) {
    super(options, 'sink');
    const { phy } = this.core;
    this.dpa = phy?.config.alignment === 'dynamic' ? new DpaPorts(phy) : undefined;
  }

  get state(): SinkState {
    return STATES[this.core.kernel.call.sinkState(this.core.address)] as SinkState;
  }

  /** Takes bus words, with RCtl in bit 16; or runs a number of cycles with RDat and RCtl as they stand. */
  step(input: ArrayLike<number> | number = 1): SinkOutput {
    const output: SinkOutput = { beats: [], status: [] };
    if (typeof input !== 'object') {
      requireCycles(input);
      for (let cycle = 0; cycle < input; cycle++) this.#collect(output);
      return output;
    }
    for (let index = 0; index < input.length; index++)
      requireBits(input[index] as number, 17, `words[${index}]`);
    for (let index = 0; index < input.length; index++) {
      const word = input[index] as number;
      this.core.pins[Pin.Dat] = word & 0xffff;
      this.core.pins[Pin.Ctl] = word >> 16;
      this.#collect(output);
    }
    return output;
  }

  /** Runs up to and including the next edge of M_AXIS_SNKFF_ACLK, with RDat and RCtl as they stand. */
  stepUserClock(): SinkOutput {
    const output: SinkOutput = { beats: [], status: [] };
    while (!(this.#collect(output) & Edge.User));
    return output;
  }

  #collect({ beats, status }: SinkOutput): number {
    const edges = this.core.step();
    if (edges & Edge.Status) status.push(this.RStat);
    if (edges & Edge.User && this.M_AXIS_SNKFF_TVALID && this.M_AXIS_SNKFF_TREADY) beats.push(this.#beat);
    return edges;
  }

  get #beat(): SinkBeat {
    return {
      tdata: this.M_AXIS_SNKFF_TDATA,
      tkeep: this.M_AXIS_SNKFF_TKEEP,
      tid: this.M_AXIS_SNKFF_TID,
      sop: this.M_AXIS_SNKFF_SOP,
      tlast: this.M_AXIS_SNKFF_TLAST,
      err: this.M_AXIS_SNKFF_ERR,
      dip4Err: this.M_AXIS_SNKFF_DIP4ERR,
      payloadDip4: this.M_AXIS_SNKFF_PAYLOADDIP4,
      burstErr: this.M_AXIS_SNKFF_BURSTERR,
      payloadErr: this.M_AXIS_SNKFF_PAYLOADERR,
      cycle: this.now - 1,
    };
  }
}
