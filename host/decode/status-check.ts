import { FRAMING_WORDS_TO_LOSE_FRAME } from '../../assembly/abi/limits.js';
import { Status } from '../../assembly/abi/reports.js';
import type { StatusSample } from '../formats/trace/index.js';
import { StatusDecoder } from '../kernel/decoder.js';
import type { StatusEvent } from './events.js';

/** The frame length is the commonest among this many. */
const FRAMES_TO_MEASURE = 5;
/** The longest calendar, repeated as often as it can be. */
export const MAX_STATUSES = 512 * 256;
/** Twice the longest frame, for each of those. */
const MAX_HELD_SYMBOLS = 2 * FRAMES_TO_MEASURE * MAX_STATUSES;
/** DIP-2 and the framing word. */
export const FRAME_OVERHEAD = 2;

/** Checks the status bus of a trace. Unless told the frame's length, it holds symbols back until it has measured it. */
export class StatusCheck {
  statuses: number | undefined;
  #decoder: StatusDecoder | undefined;
  #held: StatusSample[] = [];
  /** Indices into `#held` of each first status. */
  readonly #starts: number[] = [];
  #hasFraming = false;
  /** Errors within the `11` symbols that came last. If those go on, the sender has only left frame. */
  #doubted: StatusEvent[] = [];
  #framingRun = 0;

  /** `expected` is used if there are too few frames to measure. */
  constructor(
    statuses?: number,
    readonly expected?: number,
  ) {
    this.statuses = statuses;
  }

  take(samples: readonly StatusSample[]): StatusEvent[] {
    for (const sample of samples) this.#hold(sample);
    const isMeasured = this.#starts.length > FRAMES_TO_MEASURE || this.#held.length > MAX_HELD_SYMBOLS;
    return this.statuses !== undefined || isMeasured ? this.finish() : [];
  }

  finish(): StatusEvent[] {
    this.statuses ??= this.#measure() ?? this.expected;
    const held = this.#held.splice(0);
    this.#starts.length = 0;
    if (this.statuses === undefined) return [];
    this.#decoder ??= new StatusDecoder(this.statuses);
    const decoder = this.#decoder;
    const found: StatusEvent[] = [];
    for (const { symbol, cycle } of held) {
      for (const { type: kind } of decoder.take(symbol, cycle)) {
        if (kind === 'dip2Error' || kind === 'frameError')
          this.#doubted.push({ type: 'status', cycle, kind });
      }
      this.#framingRun = symbol === Status.Framing ? this.#framingRun + 1 : 0;
      if (this.#framingRun >= FRAMING_WORDS_TO_LOSE_FRAME) this.#doubted = [];
      else if (this.#framingRun === 0 && this.#doubted.length > 0) found.push(...this.#doubted.splice(0));
    }
    return found;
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
