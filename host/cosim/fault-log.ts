/** More than can lie within the life of a packet that is still awaited. */
const REMEMBERED = 4096;

/** Stretches of simulated time. */
class Spans {
  readonly #spans: [from: number, to: number][] = [];

  get isEmpty(): boolean {
    return this.#spans.length === 0;
  }

  note(from: number, to: number): void {
    const last = this.#spans.at(-1);
    if (last && from <= last[1] && to >= last[0]) {
      last[0] = Math.min(last[0], from);
      last[1] = Math.max(last[1], to);
    } else if (this.#spans.push([from, to]) > 2 * REMEMBERED) this.#spans.splice(0, REMEMBERED);
  }

  touches(from: number, to: number): boolean {
    return this.#spans.findLastIndex(([start, end]) => end >= from && start <= to) >= 0;
  }
}

/** When injected faults were at work on one path through the design, with the time in which they can show. */
export class FaultLog {
  /** On the data bus into the design, and on the one out of it. */
  readonly before = new Spans();
  readonly after = new Spans();
  /** On either status bus. */
  readonly status = new Spans();
}
