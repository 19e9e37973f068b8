import type { Report } from './messages.js';

const REMEMBERED_POINTS = 1024;

/** The simulated time of each cycle of a clock that the bench makes. Within a block it is taken to be steady. */
export class Timeline {
  cycles = 0;
  nowNs = 0;
  #periodNs: number;
  readonly #points: [cycle: number, timeNs: number][] = [];

  constructor(expectedPeriodNs: number) {
    this.#periodNs = expectedPeriodNs;
  }

  /** As measured in the latest block. */
  get periodNs(): number {
    return this.#periodNs;
  }

  add({ cycles, firstNs, lastNs }: Report): void {
    if (cycles === 0) return;
    if (cycles > 1) this.#periodNs = (lastNs - firstNs) / (cycles - 1);
    const points = this.#points;
    points.push([this.cycles, firstNs], [this.cycles + cycles - 1, lastNs]);
    if (points.length > 2 * REMEMBERED_POINTS) points.splice(0, REMEMBERED_POINTS);
    this.cycles += cycles;
    this.nowNs = lastNs;
  }

  timeOf(cycle: number): number {
    const index = this.#points.findLastIndex(([known]) => known <= cycle);
    const [from, fromNs] = this.#points[Math.max(index, 0)] ?? [0, 0];
    const next = index < 0 ? undefined : this.#points[index + 1];
    return fromNs + (cycle - from) * (next ? (next[1] - fromNs) / (next[0] - from) : this.#periodNs);
  }
}
