// The status side of the test bench: sends on TStat, and checks that the same comes back on RStat.
import { ADDRESSABLE_DELAY_CLOCKS, MAX_CHANNELS, SENDER_DELAY_CLOCKS } from '../../assembly/abi/limits.js';
import { Status } from '../../assembly/abi/reports.js';
import { DesignPin } from '../../assembly/abi/testbench.js';
import type { CoreConfig, LinkConfig } from '../kernel/config.js';
import { encodeSource } from '../kernel/encode.js';
import type { Kernel } from '../kernel/loader.js';
import { takeEvents } from '../kernel/readout/events.js';
import type { LinkEvent } from '../kernel/readout/readings.js';
import type { MessageLog } from './messages.js';

/** In the order of their codes. */
export const STATUS_NAMES = ['starving', 'hungry', 'satisfied', 'framing'] as const;
export type BenchStatus = (typeof STATUS_NAMES)[number];

const NEVER_LOSES_FRAME = 2 ** 30;
/** The Source's and the Sink's pipelines, and a clock to pass between them. */
const LOOP_CLOCKS = ADDRESSABLE_DELAY_CLOCKS + SENDER_DELAY_CLOCKS + 2;

const frameClocks = ({ calendar, calendarM }: CoreConfig): number => calendar.length * calendarM + 2;

export class StatusLoop {
  /** The last status of each channel on RStat. */
  readonly received = new Uint8Array(MAX_CHANNELS).fill(Status.Satisfied);
  /** Cycles after which a status that was sent must be on RStat. */
  readonly settlingCycles: number;
  private readonly sent = new Uint8Array(MAX_CHANNELS).fill(Status.Satisfied);
  /** For each channel and status, the last cycle in which RStat may show it although it is no longer sent. */
  private readonly staleUntil = new Float64Array(MAX_CHANNELS * STATUS_NAMES.length);
  private readonly sender: number;
  private readonly receiver: number;
  private satisfiedUntil = 0;
  private dip2ErrorUntil = -1;
  private isLocked = false;

  constructor(
    private readonly kernel: Kernel,
    private readonly config: LinkConfig,
    private readonly log: MessageLog,
  ) {
    const { source, sink } = config;
    const { calendar, calendarM } = sink;
    const monitor = { ...source, calendar, calendarM, numDip2Matches: 1, numDip2Errors: NEVER_LOSES_FRAME };
    this.sender = kernel.call.stimulusCreateStatus(kernel.store(encodeSource(source)));
    this.receiver = kernel.call.monitorCreateStatus(kernel.store(encodeSource(monitor)));
    this.settlingCycles = (frameClocks(source) + frameClocks(sink) + LOOP_CLOCKS) * sink.statusCycles;
    for (let channel = 0; channel < MAX_CHANNELS; channel++) this.send(channel, Status.Starving, 0);
  }

  send(channel: number, status: Status, now: number): void {
    if (!this.config.source.calendar.includes(channel)) return;
    this.staleUntil[channel * STATUS_NAMES.length + (this.sent[channel] ?? 0)] = now + this.settlingCycles;
    this.sent[channel] = status;
    this.kernel.call.stimulusSetStatus(this.sender, channel, status);
  }

  nextTStat(inFrame: boolean, spoilDip2: boolean): number {
    return this.kernel.call.stimulusNextStatus(this.sender, Number(inFrame), Number(spoilDip2));
  }

  /** Call in every cycle, with what may excuse RStat. */
  watch(pins: number, dip2ErrorRequest: boolean, now: number): void {
    if (
      !(pins & DesignPin.SrcInFrame) ||
      (pins & DesignPin.SnkAlmostFull && this.config.sink.fifoAFMode === 1)
    )
      this.satisfiedUntil = now + this.settlingCycles;
    // A request waits for the next DIP-2, however long the Sink is out of frame.
    if (dip2ErrorRequest || (now <= this.dip2ErrorUntil && !(pins & DesignPin.SnkInFrame)))
      this.dip2ErrorUntil = now + this.settlingCycles;
  }

  takeRStat(symbol: number, isValid: boolean, now: number): void {
    const channel = this.kernel.call.monitorTakeStatus(this.receiver, symbol, Number(isValid), now);
    for (const event of takeEvents(this.kernel)) this.judge(event);
    if (channel < 0) return;
    this.received[channel] = symbol;
    const wanted = this.sent[channel] ?? 0;
    const isStale = now <= (this.staleUntil[channel * STATUS_NAMES.length + symbol] ?? 0);
    if (symbol === wanted || isStale || (symbol === Status.Satisfied && now <= this.satisfiedUntil)) return;
    const text = `RStat shows channel ${channel} as ${STATUS_NAMES[symbol]}, and TStat calls for ${STATUS_NAMES[wanted]}`;
    this.log.raise('statusMismatch', now, text);
  }

  private judge({ type, cycle }: LinkEvent): void {
    if (type === 'sourceInFrame' || type === 'sourceOutOfFrame') {
      this.isLocked = type === 'sourceInFrame';
      this.received.fill(Status.Satisfied);
    } else if (type === 'frameError') {
      if (this.isLocked) this.log.raise('statusFraming', cycle, 'a frame on RStat does not begin with 11');
    } else if (cycle <= this.dip2ErrorUntil) {
      this.log.raise('expectedDip2', cycle, 'RStat carries the wrong DIP-2 that SnkDip2ErrRequest asked for');
    } else this.log.raise('dip2', cycle, 'RStat carries a wrong DIP-2');
  }
}
