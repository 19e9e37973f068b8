import { NANOSECONDS_PER_SECOND } from './layout.js';

const BINARY_RESOLUTION = 0x80;
const HALF_WORD = 2 ** 16;
export const MICROSECOND_RESOLUTION = 6;
export const NANOSECOND_RESOLUTION = 9;

export interface Time {
  seconds: number;
  nanoseconds: number;
}

/** Turns an interface's 64-bit tick counts into exact times, cut to whole nanoseconds. */
export class PcapngClock {
  private readonly exactRate: bigint;
  /** Ticks a second, if a tick is a whole number of nanoseconds; otherwise 0. */
  private readonly rate: number;

  constructor(
    resolution: number,
    private readonly offsetSeconds: number,
  ) {
    const base = resolution & BINARY_RESOLUTION ? 2n : 10n;
    this.exactRate = base ** BigInt(resolution & ~BINARY_RESOLUTION);
    this.rate = BigInt(NANOSECONDS_PER_SECOND) % this.exactRate === 0n ? Number(this.exactRate) : 0;
  }

  convert(high: number, low: number, time: Time): void {
    const { rate, exactRate } = this;
    if (rate === 0) {
      const ticks = (BigInt(high) << 32n) | BigInt(low);
      time.seconds = Number(ticks / exactRate) + this.offsetSeconds;
      time.nanoseconds = Number(((ticks % exactRate) * BigInt(NANOSECONDS_PER_SECOND)) / exactRate);
      return;
    }
    // Long division in two steps stays exact in doubles, and is several times faster than BigInt.
    const upper = high * HALF_WORD + (low >>> 16);
    const upperSeconds = Math.floor(upper / rate);
    const lower = (upper - upperSeconds * rate) * HALF_WORD + (low & 0xffff);
    const lowerSeconds = Math.floor(lower / rate);
    time.seconds = upperSeconds * HALF_WORD + lowerSeconds + this.offsetSeconds;
    time.nanoseconds = (lower - lowerSeconds * rate) * (NANOSECONDS_PER_SECOND / rate);
  }
}

/** Writes a time as the two little-endian halves of a nanosecond count, high half first. */
export function putNanosecondTicks(view: DataView, at: number, seconds: number, nanoseconds: number): void {
  const low = (Math.imul(seconds, NANOSECONDS_PER_SECOND) + nanoseconds) >>> 0;
  // The product is rounded, but by far less than 2^32, so removing the exact low half leaves the exact high one.
  view.setUint32(at, Math.round((seconds * NANOSECONDS_PER_SECOND + nanoseconds - low) / 2 ** 32), true);
  view.setUint32(at + 4, low, true);
}
