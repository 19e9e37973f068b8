import { InputError } from '../errors.js';
import { NANOSECONDS_PER_SECOND } from '../formats/capture/layout.js';

/** Days of silence take minutes to emulate, so a longer capture more likely has a damaged time. */
export const MAX_REPLAY_SECONDS = 7 * 86400;

/** Turns the recorded times of a looped capture into bus cycles since its first packet. */
export class CaptureClock {
  private first: { seconds: number; nanoseconds: number } | undefined;
  /** In recorded nanoseconds: where this pass starts, and its latest packet since then. */
  private passStart = 0;
  private latest = 0;
  private packets = 0;

  constructor(
    private readonly name: string,
    private readonly rate: number,
    private readonly speed: number,
    /** A stated duration ends the run before any packet that is due too late. */
    private readonly hasDuration: boolean,
  ) {}

  /** Takes each packet in turn. One that is stamped before an earlier one is due together with it. */
  dueAt(seconds: number, nanoseconds: number): number {
    this.first ??= { seconds, nanoseconds };
    const since =
      (seconds - this.first.seconds) * NANOSECONDS_PER_SECOND + nanoseconds - this.first.nanoseconds;
    this.latest = Math.max(this.latest, since);
    this.packets++;
    const perSecond = NANOSECONDS_PER_SECOND * this.speed;
    if (!this.hasDuration && this.latest / perSecond > MAX_REPLAY_SECONDS) {
      const days = `${MAX_REPLAY_SECONDS / 86400} days`;
      throw new InputError(
        `${this.name}: packet ${this.packets} is due more than ${days} after the first; raise --replay-speed, or give --duration`,
      );
    }
    return Math.round(((this.passStart + this.latest) * this.rate) / perSecond);
  }

  /** The next pass follows after the mean gap, which keeps the capture's rate of packets. */
  endPass(): void {
    this.passStart += this.latest + this.latest / Math.max(1, this.packets - 1);
    this.latest = 0;
    this.packets = 0;
  }
}
