import { Arena, SCRATCH_SPANS } from './arena';
import { events } from './journal';

/** Zeroed memory for the host's own use. */
export function reserve(bytes: usize): usize {
  return Arena.take(bytes);
}

/** The memory below this address is the whole state. */
export function memoryInUse(): usize {
  return Arena.top;
}

export function scratchSpans(): usize {
  return SCRATCH_SPANS;
}

export function eventEntries(): usize {
  return changetype<usize>(events.entries);
}

/** Returns how many entries there were, and starts the log again. */
export function takeEvents(): i32 {
  const length = events.length;
  events.length = 0;
  return length;
}
