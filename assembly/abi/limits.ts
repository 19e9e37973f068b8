// Files in this folder are compiled twice: into the kernel, and into the host.
// They hold plain constants and enums, and import nothing.

export const MAX_CHANNELS = 256;
export const MAX_CALENDAR_LENGTH = 512;
export const MAX_PACKET_BYTES = 262144;
/** An arrival that would grow beyond this is cut off. */
export const MAX_ARRIVAL_BYTES = 2 * MAX_PACKET_BYTES;
export const MAX_STREAMS = 256;
export const MAX_SIZE_CLASSES = 64;
/** Line faults that can be in force at once, on each of the two buses. */
export const MAX_LINE_FAULTS = 64;
export const MAX_FAULT_WORDS = 16;
/** Largest term of a clock ratio. */
export const MAX_CLOCK_TERM = 65535;
/** Most bus cycles in a user clock period. */
export const MAX_CLOCK_PERIOD = 256;

/** The SIMD passes may read this far beyond any block. */
export const READ_AHEAD_BYTES = 64;

export const FRAMING_WORDS_TO_LOSE_FRAME = 4;
export const FIFO_LOCATIONS = 510;
export const CREDIT_BYTES = 16;
/** Most cycles that the stages exchange at once. */
export const BLOCK_CYCLES = 16384;
/** The same while the host reads events or packets. It sizes their buffers, which a snapshot must copy. */
export const REPORTED_BLOCK_CYCLES = 4096;
/** A drained link is noticed at multiples of this many cycles, so a run's end is the same however it was stepped. */
export const DRAIN_CHECK_CYCLES = 1024;

// Pipeline delays, from docs/timing.md.
export const SOURCE_DELAY_CYCLES = 32;
export const SINK_DELAY_CYCLES = 66;
export const SENDER_DELAY_CLOCKS = 6;
export const ADDRESSABLE_DELAY_CLOCKS = 9;
export const TRANSPARENT_DELAY_CLOCKS = 5;
