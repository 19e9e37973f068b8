import { InputError } from '../errors.js';
import type { CaptureBatch } from '../formats/capture/batch.js';
import { NANOSECONDS_PER_SECOND } from '../formats/capture/layout.js';
import { formatCount, formatNs } from '../text/format.js';
import type { Note } from './note.js';

/** Days of silence take minutes to emulate, so a longer capture more likely has a damaged time. */
export const MAX_REPLAY_SECONDS = 7 * 86400;
/**
 * How far a packet may lie behind those of its own interface, and behind those of others, and still be merely out
 * of order. A time daemon steps a clock only by more than the first. Capture tools merge interfaces within the second.
 */
const DISORDER_NS = { own: 0.1e9, others: 2e9 };

/** A recorded time, and the nanosecond of the pass that it stands for. */
interface Origin {
  seconds: number;
  nanoseconds: number;
  at: number;
}

/** The clock has gone back by `size`, when the pass had reached `at`. */
interface Step {
  before: Origin;
  at: number;
  size: number;
  note: Note;
}

const since = (origin: Origin, seconds: number, nanoseconds: number): number =>
  (seconds - origin.seconds) * NANOSECONDS_PER_SECOND + nanoseconds - origin.nanoseconds + origin.at;

/** Turns recorded times into bus cycles since the first packet. Each pass through a file follows the one before. */
export class CaptureClock {
  private name = '';
  private origin: Origin | undefined;
  /** In recorded nanoseconds: where this pass starts, and its latest packet since then, in all and on each interface. */
  private passStart = 0;
  private latest = 0;
  private latestOn: number[] = [];
  private packets = 0;
  /** The last step back, which may yet turn out to be a stray time. */
  private step: Step | undefined;
  /** The first step that stood in each file. */
  private readonly steps = new Map<string, Note>();

  constructor(
    private readonly rate: number,
    private readonly speed: number,
    /** A stated duration ends the run before any packet that is due too late. */
    private readonly hasDuration: boolean,
  ) {}

  /** The pass starts one mean gap after the last one's end, which keeps the capture's rate of packets. */
  startPass(name: string): void {
    this.confirmStep();
    this.passStart += this.latest + this.latest / Math.max(1, this.packets - 1);
    this.name = name;
    this.origin = undefined;
    this.latest = 0;
    this.latestOn = [];
    this.packets = 0;
  }

  /** Takes each packet in turn. One that is out of order, or has no time, is due together with the one before. */
  dueAt(batch: CaptureBatch, index: number, position: number): number {
    this.packets++;
    if (!batch.timeless[index]) {
      const seconds = batch.seconds[index] as number;
      this.advance(seconds, batch.nanoseconds[index] as number, batch.interfaces[index] as number, position);
    }
    const perSecond = NANOSECONDS_PER_SECOND * this.speed;
    if (!this.hasDuration && this.latest / perSecond > MAX_REPLAY_SECONDS) {
      const days = `${MAX_REPLAY_SECONDS / 86400} days`;
      throw new InputError(
        `${this.name}: packet ${this.packets} is due more than ${days} after the first; raise --replay-speed, or give --duration`,
      );
    }
    return Math.round(((this.passStart + this.latest) * this.rate) / perSecond);
  }

  finish(): Note[] {
    this.confirmStep();
    return [...this.steps.values()];
  }

  private advance(seconds: number, nanoseconds: number, source: number, position: number): void {
    // Some tools write 0 for a time that they lack. Others count from 0, but never leap from there to today.
    if (this.origin && seconds === 0 && nanoseconds === 0) return;
    const lacksOrigin = this.origin?.seconds === 0 && this.latest === 0 && seconds > MAX_REPLAY_SECONDS;
    if (!this.origin || lacksOrigin) this.origin = { seconds, nanoseconds, at: 0 };
    let time = since(this.origin, seconds, nanoseconds);
    const { step, latest } = this;
    if (step && time - latest > step.size / 2) {
      // A leap to where the clock stood before shows that it never stepped.
      const earlier = since(step.before, seconds, nanoseconds);
      if (earlier > step.at - DISORDER_NS.own) {
        [this.origin, this.step, this.latestOn, time] = [step.before, undefined, [], earlier];
      }
    }
    const own = this.latestOn[source] ?? -Infinity;
    if (time < own - DISORDER_NS.own || time < latest - DISORDER_NS.others) {
      this.confirmStep();
      const size = latest - time;
      const message = `${this.name}: the capturing clock steps back by ${formatNs(size)} at packet ${formatCount(this.packets)}; the packets from there on keep their gaps`;
      this.step = { before: this.origin, at: latest, size, note: { position, message } };
      this.origin = { seconds, nanoseconds, at: latest };
      time = latest;
    }
    this.latestOn[source] = Math.max(own, time);
    this.latest = Math.max(latest, time);
  }

  private confirmStep(): void {
    const { step, name } = this;
    // A step with no time after it changes nothing.
    if (step && this.latest > step.at && !this.steps.has(name)) this.steps.set(name, step.note);
    this.step = undefined;
  }
}
