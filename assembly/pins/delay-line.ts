/** Status symbols on their way through a core, two bits each. It starts full of `11`. */
@unmanaged
export class DelayLine {
  private inverted: u32;

  /** Fills it with `11` again. */
  clear(): void {
    this.inverted = 0;
  }

  /** Takes a symbol, and returns the one taken `clocks` calls before. */
  shift(symbol: u32, clocks: i32): u32 {
    this.inverted = (this.inverted << 2) | (~symbol & 3);
    return ~(this.inverted >> (clocks << 1)) & 3;
  }
}
