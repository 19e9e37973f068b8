// Tells a step of the capturing clock, a lone bad time and interleaved interfaces apart, by the packets that follow.
import { NANOSECONDS_PER_SECOND } from '../formats/capture/layout.js';

/** A packet's recorded time, and its interface. */
export interface Stamp {
  seconds: number;
  nanoseconds: number;
  source: number;
}

/** A packet that is being judged, at `index` among those that have been read. One with no time is undefined. */
export interface Place {
  stamps: readonly (Stamp | undefined)[];
  index: number;
  /** No more packets will come. */
  hasEnded: boolean;
}

/** So many packets in a row may have stray times. */
export const FEW_PACKETS = 8;
/** The most packets that are read ahead. */
export const WINDOW_PACKETS = 4096;
/** Capture tools merge their interfaces more often than this. */
export const MERGE_NS = 2e9;
/** A few packets that are no further behind than this have only changed places. */
export const JITTER_NS = 0.1e9;
/** The packets that must contradict a time. */
const WITNESSES = 3;

export const distance = (from: Stamp, to: Stamp): number =>
  (to.seconds - from.seconds) * NANOSECONDS_PER_SECOND + to.nanoseconds - from.nanoseconds;

/** The packet is `jump` ahead of the clock. Its time is a stray one if the next packets go on from where the clock was. */
export function isStrayAhead({ stamps, index }: Place, jump: number): boolean {
  const stamp = stamps[index] as Stamp;
  let seen = 0;
  let against = 0;
  for (let at = index + 1; at <= index + FEW_PACKETS; at++) {
    const next = stamps[at];
    if (!next || (next.source !== stamp.source && jump <= MERGE_NS)) continue;
    seen++;
    if (Math.abs(distance(stamp, next) + jump) < jump / 2) against++;
  }
  return seen > 0 && against >= Math.min(seen, WITNESSES);
}

/**
 * The packet is `size` behind the clock. After a step, the packets go on from it at their own pace. After a stray time
 * they leap back to where the clock was, and interleaved packets do that too, or soon fall behind again.
 * Undefined if more packets must be read first.
 */
export function isStepBack({ stamps, index, hasEnded }: Place, size: number): boolean | undefined {
  const stamp = stamps[index] as Stamp;
  const mayBeMerged = size <= MERGE_NS;
  const end = Math.min(stamps.length, index + WINDOW_PACKETS);
  let behind = 1;
  let hasCaughtUp = false;
  let before = 0;
  for (let at = index + 1; at < end; at++) {
    const next = stamps[at];
    if (!next || (mayBeMerged && next.source !== stamp.source)) continue;
    const time = distance(stamp, next);
    const isFew = behind <= FEW_PACKETS;
    if (!isFew && !mayBeMerged) return true;
    if (hasCaughtUp) {
      if (before - time > size / 2) return false;
    } else if (time > size * 0.75 && time - before > size / 2 && (isFew || time < size * 1.5)) return false;
    else if (time >= size) {
      if (isFew && size <= JITTER_NS) return false;
      if (!mayBeMerged) return true;
      hasCaughtUp = true;
    } else if (!isFew && time < -size / 2) return true;
    else behind++;
    before = time;
  }
  if (!hasEnded && end < index + WINDOW_PACKETS) return undefined;
  return behind > (size <= JITTER_NS ? FEW_PACKETS : 1);
}
