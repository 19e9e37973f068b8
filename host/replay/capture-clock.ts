import { InputError } from '../errors.js';
import type { CaptureBatch } from '../formats/capture/batch.js';
import { NANOSECONDS_PER_SECOND } from '../formats/capture/layout.js';
import { formatCount, formatNs } from '../text/format.js';
import type { Batches } from './capture-file.js';
import type { Note } from './note.js';
import { MAX_REPLAY_SECONDS, PassTimes } from './pass-times.js';

/** Turns recorded times into bus cycles since the first packet. Each pass through a file follows the one before. */
export class CaptureClock {
  /** Packets that have been read, and wait for their times. */
  heldPackets = 0;
  private name = '';
  private pass = new PassTimes();
  /** Where this pass starts: in recorded nanoseconds, and among the packets of the replay. */
  private passStart = 0;
  private passPosition = 0;
  /** Those of the batch that was given out last. */
  private times: number[] = [];
  /** The first step back in each file. */
  private readonly steps = new Map<string, Note>();

  constructor(
    private readonly rate: number,
    private readonly speed: number,
    /** A stated duration ends the run before any packet that is due too late. */
    private readonly hasDuration: boolean,
  ) {}

  /**
   * Gives out each batch once the packets after it have settled its times.
   * The pass starts one mean gap after the last one's end, which keeps the capture's rate of packets.
   */
  async *time(name: string, position: number, batches: Batches): AsyncGenerator<CaptureBatch> {
    this.noteStep();
    this.passStart += this.pass.latest + this.pass.latest / Math.max(1, this.pass.packets - 1);
    [this.name, this.passPosition, this.pass] = [name, position, new PassTimes()];
    const held: CaptureBatch[] = [];
    let damage: InputError | undefined;
    try {
      for await (const batch of batches) {
        held.push(batch.copy());
        this.heldPackets += batch.count;
        this.pass.add(batch);
        yield* this.release(held);
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      damage = error;
    }
    // The run may reach its limit before the damage.
    this.pass.end();
    yield* this.release(held);
    if (damage) throw damage;
  }

  /** For a packet of the batch that was given out last. */
  dueAt(index: number, position: number): number {
    const time = this.times[index] as number;
    const perSecond = NANOSECONDS_PER_SECOND * this.speed;
    if (!this.hasDuration && time / perSecond > MAX_REPLAY_SECONDS) {
      const days = `${MAX_REPLAY_SECONDS / 86400} days`;
      throw new InputError(
        `${this.name}: packet ${position - this.passPosition + 1} is due more than ${days} after the first; raise --replay-speed, or give --duration`,
      );
    }
    return Math.round(((this.passStart + time) * this.rate) / perSecond);
  }

  finish(): Note[] {
    this.noteStep();
    return [...this.steps.values()];
  }

  private *release(held: CaptureBatch[]): Generator<CaptureBatch> {
    const { settled } = this.pass;
    for (let batch = held[0]; batch && batch.count <= settled.length; batch = held[0]) {
      held.shift();
      this.heldPackets -= batch.count;
      this.times = settled.splice(0, batch.count);
      yield batch;
    }
  }

  private noteStep(): void {
    const { name } = this;
    const step = this.pass.firstStep;
    if (!step || this.steps.has(name)) return;
    const message = `${name}: the capturing clock steps back by ${formatNs(step.size)} at packet ${formatCount(step.packet + 1)}; the packets from there on keep their gaps`;
    this.steps.set(name, { position: this.passPosition + step.packet, message });
  }
}
