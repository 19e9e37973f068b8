// Whole-number proportions: clock ratios and weighted calendars.
import { MAX_CALENDAR_LENGTH, MAX_CLOCK_TERM } from '../../../assembly/abi/limits.js';
import type { ClockRatio } from '../../kernel/config.js';

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export function lowestTerms(values: readonly number[]): number[] {
  const divisor = values.reduce(gcd);
  return values.map((value) => value / divisor);
}

/** A search can take a millisecond, and the next is nearly always for the same clock. */
let lastSearch: { share: number; best: ClockRatio } | undefined;

/** The ratio of a clock to the bus, or the nearest one whose terms the kernel can hold. */
export function clockRatio(rate: number, hertz: number): ClockRatio {
  const share = Math.min(1, hertz / rate);
  if (share === lastSearch?.share) return lastSearch.best;
  let best = { cycles: 1, edges: 1 };
  let bestError = Infinity;
  for (let cycles = 1; cycles <= MAX_CLOCK_TERM && bestError > Number.EPSILON; cycles++) {
    const edges = Math.max(1, Math.round(cycles * share));
    const error = Math.abs(edges / cycles - share);
    if (error < bestError) [best, bestError] = [{ cycles, edges }, error];
  }
  lastSearch = { share, best };
  return best;
}

/** A calendar in which each channel appears in proportion to its weight, at even distances. */
export function weightedCalendar(weights: readonly number[]): number[] {
  let counts = lowestTerms(weights);
  const total = sum(counts);
  if (total > MAX_CALENDAR_LENGTH) {
    const spare = MAX_CALENDAR_LENGTH - counts.length;
    counts = counts.map((count) => 1 + Math.floor((count * spare) / total));
  }
  // Channels of equal weight are staggered within their common period, so they do not bunch.
  const peers = new Map<number, number>();
  const ranks = counts.map((count) => {
    const rank = peers.get(count) ?? 0;
    peers.set(count, rank + 1);
    return rank;
  });
  const slots: { channel: number; place: number }[] = [];
  for (const [channel, count] of counts.entries()) {
    const offset = ((ranks[channel] as number) + 0.5) / (peers.get(count) as number);
    for (let turn = 0; turn < count; turn++) slots.push({ channel, place: (turn + offset) / count });
  }
  return slots.sort((a, b) => a.place - b.place).map(({ channel }) => channel);
}
