// Watches one pair through a window. Before the window the pair runs at full speed, and is not looked at.
import { CREDIT_WORDS } from '../../assembly/abi/control-word.js';
import { FIFO_LOCATIONS } from '../../assembly/abi/limits.js';
import type { RunObservers } from '../jobs/probed-pair.js';
import type { CoreConfig, LinkConfig } from '../kernel/config.js';
import type { Pair } from '../kernel/pair.js';
import type { LinkEvent } from '../kernel/readout/readings.js';
import { Bursts } from './bursts.js';
import { ChannelSampler } from './channel-sampler.js';
import { Ramps, Steps } from './curves.js';
import type { EventRun, Gauge, Mark, Timeline } from './timeline.js';

export interface Window {
  from: number;
  to: number;
}

export type Samples = Omit<Timeline, 'rate' | 'moment' | 'caption'>;

/** More channels than this are sampled in turn, and only so many are kept. */
const SHOWN_CHANNELS = 16;
/** Events of one type that are no further apart than this are drawn as one. */
const RUN_GAP_CYCLES = 48;

function fifoGauge(
  level: Ramps,
  { afThresAssert, afThresNegate }: CoreConfig,
  end: number,
  ...more: Mark[]
): Gauge {
  return {
    level: level.finish(end),
    marks: [
      ['almost full ends', FIFO_LOCATIONS - afThresNegate],
      ['almost full', FIFO_LOCATIONS - afThresAssert],
      ...more,
    ],
  };
}

export class Sampler {
  readonly observers: RunObservers;
  /** The cycle after the last payload word so far. */
  payloadEndAt = 0;
  private readonly bursts = new Bursts();
  private readonly events: EventRun[] = [];
  private readonly inFrame = new Steps<boolean>();
  private readonly sourceFifo = new Ramps();
  private readonly sinkFifo = new Ramps();
  private readonly channels: ChannelSampler[];
  private cycles = 0;

  constructor(
    private readonly config: LinkConfig,
    private readonly window: Window,
    private readonly onEnd?: () => void,
  ) {
    this.channels = Array.from(
      { length: config.channels },
      (_, channel) => new ChannelSampler(channel, config),
    );
    // The control word of the first burst may come before the window.
    const from = Math.max(0, window.from - config.source.burstLen * CREDIT_WORDS - 1);
    this.observers = {
      onEvent: (event) => this.takeEvent(event),
      window: { from, to: window.to, onCycle: (cycle, word, _, pair) => this.takeCycle(cycle, word, pair) },
    };
  }

  get isFull(): boolean {
    return this.window.from + this.cycles >= this.window.to;
  }

  get hasPayload(): boolean {
    return this.bursts.all.some(([, , channel]) => channel !== null);
  }

  /** Undefined if the run ended before the window. `culprit` is the channel of a failure, if that names one. */
  finish(culprit?: number): Samples | undefined {
    const { cycles, config } = this;
    if (cycles === 0) return undefined;
    const busy = new Set(this.bursts.all.map(([, , channel]) => channel));
    // A full queue blocks every channel, so the fullest is the likeliest cause of any other failure.
    const rank = ({ channel, fullness }: ChannelSampler): number =>
      channel === culprit ? Infinity : fullness + Number(busy.has(channel)) / 2 ** 30;
    const shown = this.channels.toSorted((a, b) => rank(b) - rank(a)).slice(0, SHOWN_CHANNELS);
    return {
      firstCycle: this.window.from,
      cycles,
      bursts: this.bursts.all,
      events: this.events,
      inFrame: this.inFrame.finish(cycles),
      sourceFifo: fifoGauge(this.sourceFifo, config.source, cycles),
      sinkFifo: fifoGauge(this.sinkFifo, config.sink, cycles, ['full', FIFO_LOCATIONS]),
      focus: shown[0]?.channel ?? 0,
      channels: shown.toSorted((a, b) => a.channel - b.channel).map((each) => each.finish(cycles)),
    };
  }

  private takeCycle(cycle: number, word: number, pair: Pair): void {
    const time = cycle - this.window.from;
    this.bursts.add(time, word ^ this.config.sink.invertMask);
    if (time < 0) return;
    const { sourceFifo, sinkFifo } = pair.levels();
    this.sourceFifo.add(time, sourceFifo);
    this.sinkFifo.add(time, sinkFifo);
    this.inFrame.add(time, pair.inFrame);
    const stride = Math.ceil(this.channels.length / SHOWN_CHANNELS);
    if (time % stride === 0) for (const channel of this.channels) channel.sample(time, pair.ports);
    this.payloadEndAt = pair.payloadEndAt;
    this.cycles = time + 1;
    if (this.isFull) this.onEnd?.();
  }

  private takeEvent({ type, cycle }: LinkEvent): void {
    // `inFrame` shows when frame is gained.
    if (cycle < this.window.from || cycle >= this.window.to || type.endsWith('InFrame')) return;
    const time = cycle - this.window.from;
    const run = this.events.findLast((each) => each.type === type);
    if (run && time - run.to <= RUN_GAP_CYCLES) Object.assign(run, { to: time, count: run.count + 1 });
    else this.events.push({ type, from: time, to: time, count: 1 });
  }
}
