import { Status } from '../../assembly/abi/reports.js';
import type { StatusSample } from '../formats/trace/index.js';
import { StatusDecoder } from '../kernel/decoder.js';
import type { StatusEvent } from './events.js';

/** The frame length is the commonest among this many. */
const FRAMES_TO_MEASURE = 5;
/** Twice the longest frame, for each of those. */
const MAX_HELD_SYMBOLS = 2 * FRAMES_TO_MEASURE * 512 * 256;
/** DIP-2 and the framing word. */
const FRAME_OVERHEAD = 2;

/** Checks the status bus of a trace. Unless told the frame's length, it holds symbols back until it has measured it. */
export class StatusCheck {
  statuses: number | undefined;
  #decoder: StatusDecoder | undefined;
  #held: StatusSample[] = [];
  /** Indices into `#held` of each first status. */
  readonly #starts: number[] = [];
  #hasFraming = false;

  constructor(statuses?: number) {
    this.statuses = statuses;
  }

  take(samples: readonly StatusSample[]): StatusEvent[] {
    for (const sample of samples) this.#hold(sample);
    const isMeasured = this.#starts.length > FRAMES_TO_MEASURE || this.#held.length > MAX_HELD_SYMBOLS;
    return this.statuses !== undefined || isMeasured ? this.finish() : [];
  }

  finish(): StatusEvent[] {
    this.statuses ??= this.#measure();
    const held = this.#held.splice(0);
    this.#starts.length = 0;
    if (this.statuses === undefined) return [];
    this.#decoder ??= new StatusDecoder(this.statuses);
    const decoder = this.#decoder;
    return held
      .flatMap(({ symbol, cycle }) => decoder.take(symbol, cycle))
      .flatMap(({ type: kind, cycle }) =>
        kind === 'dip2Error' || kind === 'frameError' ? { type: 'status', cycle, kind } : [],
      );
  }

  #hold(sample: StatusSample): void {
    const isFraming = sample.symbol === Status.Framing;
    // A trace may start in the middle of a frame.
    this.#hasFraming ||= isFraming;
    if (!this.#hasFraming) return;
    if (!isFraming && this.#held.at(-1)?.symbol === Status.Framing) this.#starts.push(this.#held.length);
    this.#held.push(sample);
  }

  #measure(): number | undefined {
    const starts = this.#starts.slice(0, FRAMES_TO_MEASURE + 1);
    const lengths = starts.slice(1).map((start, index) => start - (starts[index] as number) - FRAME_OVERHEAD);
    const votes = (length: number): number => lengths.filter((other) => other === length).length;
    return lengths.filter((length) => length > 0).sort((a, b) => votes(b) - votes(a))[0];
  }
}
