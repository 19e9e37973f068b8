import { Arena } from './arena';

/** Later than any cycle, and small enough to add to. */
export const NEVER: i64 = 1 << 60;
export const LONG_AGO: i64 = -NEVER;

export const FRACTION_BITS: i64 = 40;
const ONE: i64 = 1 << FRACTION_BITS;
const ANCHOR_LEAD: i64 = 1 << 17;
const ANCHOR_LIFE: i64 = 1 << 22;

/**
 * A user clock: converts between its edges and bus cycles, exactly and without dividing.
 * The reciprocals are rounded up, which is exact within 2^23 cycles of an anchor at which the two clocks
 * coincide. `follow` keeps that anchor a little behind the present.
 */
@unmanaged
export class Clock {
  private anchorCycle: i64;
  private anchorEdge: i64;
  /** With FRACTION_BITS bits after the point. */
  cyclesPerEdge: i64;
  edgesPerCycle: i64;
  /** Rounds up to an edge, and takes the anchor off a product that may well have wrapped. */
  private edgeBias: i64;
  private cycles: i64;
  private edges: i64;

  static create(cycles: i64, edges: i64): Clock {
    const clock = Arena.make<Clock>();
    clock.cycles = cycles;
    clock.edges = edges;
    clock.cyclesPerEdge = (cycles * ONE + edges - 1) / edges;
    clock.edgesPerCycle = (edges * ONE + cycles - 1) / cycles;
    clock.edgeBias = ((cycles - 1) * ONE + cycles - 1) / cycles;
    return clock;
  }

  @inline follow(now: i64): void {
    if (now - this.anchorCycle < ANCHOR_LIFE) return;
    const periods = (now - ANCHOR_LEAD) / this.cycles;
    this.edgeBias -= (periods * this.cycles - this.anchorCycle) * this.edgesPerCycle;
    this.anchorCycle = periods * this.cycles;
    this.anchorEdge = periods * this.edges;
  }

  @inline cycleOf(edge: i64): i64 {
    return this.anchorCycle + (((edge - this.anchorEdge) * this.cyclesPerEdge) >> FRACTION_BITS);
  }

  /** The cycles from the start of cycle `origin` to an edge, with FRACTION_BITS bits after the point. */
  @inline phaseOf(edge: i64, origin: i64): i64 {
    return (edge - this.anchorEdge) * this.cyclesPerEdge - ((origin - this.anchorCycle) << FRACTION_BITS);
  }

  /** The first edge in `cycle` or after it. */
  @inline firstEdge(cycle: i64): i64 {
    return this.anchorEdge + ((cycle * this.edgesPerCycle + this.edgeBias) >> FRACTION_BITS);
  }

  /** `firstEdge(cycle)` as a count from edge `origin`, with the bits after the point still on it. */
  @inline edgePhaseOf(cycle: i64, origin: i64): i64 {
    return cycle * this.edgesPerCycle + this.edgeBias - ((origin - this.anchorEdge) << FRACTION_BITS);
  }
}
