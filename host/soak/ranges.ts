/** From the first number up to, but not including, the second. */
export type Range = readonly [from: number, to: number];

/** A set of whole numbers. Jobs finish nearly in order, so a few ranges hold any count of them. */
export class Ranges {
  /** Rising, with gaps between. */
  list: readonly Range[] = [];

  get size(): number {
    return this.list.reduce((size, [from, to]) => size + to - from, 0);
  }

  /** One above the highest member. */
  get end(): number {
    return this.list.at(-1)?.[1] ?? 0;
  }

  overlaps([from, to]: Range): boolean {
    return this.list.some((range) => range[0] < to && from < range[1]);
  }

  add([from, to]: Range): void {
    const before = this.list.filter((range) => range[1] < from);
    const after = this.list.filter((range) => range[0] > to);
    const joined = this.list.slice(before.length, this.list.length - after.length).flat();
    this.list = [...before, [Math.min(from, ...joined), Math.max(to, ...joined)], ...after];
  }

  /** The lowest number from `from` on that is not in the set. */
  nextMissing(from: number): number {
    return this.list.find((range) => range[0] <= from && from < range[1])?.[1] ?? from;
  }
}
