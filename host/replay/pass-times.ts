// Makes a time that never goes back out of the recorded times of one pass through a capture.
import type { CaptureBatch } from '../formats/capture/batch.js';
import {
  distance,
  FEW_PACKETS,
  isStepBack,
  isStrayAhead,
  JITTER_NS,
  MERGE_NS,
  type Place,
  type Stamp,
  WINDOW_PACKETS,
} from './stamps.js';

/** Days of silence take minutes to emulate, so a longer capture more likely has a damaged time. */
export const MAX_REPLAY_SECONDS = 7 * 86400;

/** A recorded time, and the nanosecond of the pass that it stands for. */
interface Origin {
  stamp: Stamp;
  at: number;
}

/** The clock has gone back by `size` at a packet, counted from 0, when the pass had reached `at`. */
interface Step {
  packet: number;
  size: number;
  at: number;
  before: Origin;
}

const since = (origin: Origin, stamp: Stamp): number => distance(origin.stamp, stamp) + origin.at;

export class PassTimes {
  /** In recorded nanoseconds since the first packet, for the packets that are settled. The caller takes them out. */
  readonly settled: number[] = [];
  /** The packets that have been settled, and the time of the last. */
  packets = 0;
  latest = 0;
  firstStep: Step | undefined;
  /** It may yet turn out to be the start of a stretch of stray times. */
  private lastStep: Step | undefined;
  private readonly unsettled: (Stamp | undefined)[] = [];
  private origin: Origin | undefined;
  private hasStamp = false;
  private latestOn: number[] = [];
  /** How far packets have lately been out of order, and the packet up to which more of that is expected. */
  private disorder = { size: 0, until: 0 };

  add({ count, timeless, seconds, nanoseconds, interfaces }: CaptureBatch): void {
    for (let index = 0; index < count; index++) {
      const stamp = {
        seconds: seconds[index] as number,
        nanoseconds: nanoseconds[index] as number,
        source: interfaces[index] as number,
      };
      // Some tools write 0 for a time that they lack.
      const lacksTime = timeless[index] || (this.hasStamp && stamp.seconds === 0 && stamp.nanoseconds === 0);
      this.unsettled.push(lacksTime ? undefined : stamp);
      this.hasStamp ||= !lacksTime;
    }
    this.settle(false);
  }

  end(): void {
    this.settle(true);
  }

  /** A packet that is out of order, or has no time or a stray one, gets the time of the one before. */
  private settle(hasEnded: boolean): void {
    const stamps = this.unsettled;
    const place = { stamps, index: 0, hasEnded };
    for (const end = stamps.length - (hasEnded ? 0 : FEW_PACKETS); place.index < end; place.index++) {
      const stamp = stamps[place.index];
      if (stamp && !this.advance(stamp, place)) break;
      this.settled.push(this.latest);
      this.packets++;
    }
    stamps.splice(0, place.index);
  }

  /** False if that takes more packets than have been read. */
  private advance(stamp: Stamp, place: Place): boolean {
    const { latest, lastStep } = this;
    // Some tools count from 0, but never leap from there to today.
    const lacksOrigin =
      this.origin?.stamp.seconds === 0 && latest === 0 && stamp.seconds > MAX_REPLAY_SECONDS;
    if (!this.origin || lacksOrigin) this.origin = { stamp, at: 0 };
    let time = since(this.origin, stamp);
    if (time > latest && isStrayAhead(place, time - latest)) return true;
    if (lastStep && lastStep.size > MERGE_NS && time - latest > lastStep.size / 2) {
      // A leap to where the clock stood before shows that it never stepped.
      const earlier = since(lastStep.before, stamp);
      if (earlier > lastStep.at - JITTER_NS) {
        if (this.firstStep === lastStep) this.firstStep = undefined;
        [this.origin, this.lastStep, this.latestOn, time] = [lastStep.before, undefined, [], earlier];
        this.latest = Math.max(latest, time);
        return true;
      }
    }
    const own = this.latestOn[stamp.source] ?? -Infinity;
    const level = time < latest - MERGE_NS ? latest : own;
    if (time < level) {
      const isStep = this.isStep(place, level - time);
      if (!isStep) return isStep === false;
      this.lastStep = { packet: this.packets, size: level - time, at: latest, before: this.origin };
      this.firstStep ??= this.lastStep;
      [this.origin, this.latestOn, time] = [{ stamp, at: level }, [], level];
    }
    this.latestOn[stamp.source] = time;
    this.latest = Math.max(latest, time);
    return true;
  }

  private isStep(place: Place, size: number): boolean | undefined {
    const { disorder, packets } = this;
    const until = packets + 2 * WINDOW_PACKETS;
    if (packets < disorder.until && size <= 2 * disorder.size) {
      if (size > disorder.size / 2) disorder.until = until;
      return false;
    }
    const isStep = isStepBack(place, size);
    if (isStep === false && size <= MERGE_NS) this.disorder = { size, until };
    return isStep;
  }
}
