// Turn a sample in every cycle into the few points that a drawing needs.
import type { Curve } from './timeline.js';

/** Keeps the changes of a value. */
export class Steps<Value = number> {
  private readonly curve: Curve<Value> = { times: [], values: [] };

  add(time: number, value: Value): void {
    const { times, values } = this.curve;
    if (values.length > 0 && values.at(-1) === value) return;
    times.push(time);
    values.push(value);
  }

  finish(end: number): Curve<Value> {
    const { times, values } = this.curve;
    return { times: [...times, end], values: [...values, ...values.slice(-1)] };
  }
}

/** Levels are rounded to whole bytes or locations, so a steady slope strays this far from a straight line. */
const TOLERANCE = 1;

/** Keeps the corners of a level: the straight lines between them pass within the tolerance of every sample. */
export class Ramps {
  private readonly curve: Curve = { times: [], values: [] };
  private lastTime = 0;
  private lastLevel = 0;
  /** The slopes from the last corner that suit all samples since. */
  private least = -Infinity;
  private most = Infinity;

  add(time: number, level: number): void {
    const { times, values } = this.curve;
    if (times.length === 0) this.turnAt(time, level);
    else {
      const slope = (level - (values.at(-1) as number)) / (time - (times.at(-1) as number));
      // Whether a queue is empty must be exact.
      const turns = slope < this.least || slope > this.most || (level === 0) !== (this.lastLevel === 0);
      if (turns && this.lastTime !== times.at(-1)) this.turnAt(this.lastTime, this.lastLevel);
      const [rise, run] = [level - (values.at(-1) as number), time - (times.at(-1) as number)];
      this.least = Math.max(this.least, (rise - TOLERANCE) / run);
      this.most = Math.min(this.most, (rise + TOLERANCE) / run);
      if (level === 0 && this.lastLevel !== 0) this.turnAt(time, level);
    }
    this.lastTime = time;
    this.lastLevel = level;
  }

  finish(end: number): Curve {
    const { times, values } = this.curve;
    return { times: [...times, this.lastTime, end], values: [...values, this.lastLevel, this.lastLevel] };
  }

  private turnAt(time: number, level: number): void {
    this.curve.times.push(time);
    this.curve.values.push(level);
    this.least = -Infinity;
    this.most = Infinity;
  }
}
