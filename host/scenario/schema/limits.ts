// Kept apart from the schema, so that worker threads resolve a scenario without loading zod.

export const MAX_PAIRS = 65536;
/** Of the almost-full thresholds, in FIFO locations. */
export const MAX_THRESHOLD = 508;
export const MAX_QUEUE_BYTES = 2 ** 26;
export const MAX_SEND_QUEUE_BYTES = 2 ** 22;
export const MAX_CREDITS = 4095;
export const LEAST_POLL_CYCLES = 8;
/** Sixteen data lines and Ctl. */
export const DATA_LANES = 17;
export const ALL_DATA_LINES = 2 ** DATA_LANES - 1;
export const ALL_STATUS_LINES = 0b11;
