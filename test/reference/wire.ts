// Bus words, status symbols and their parity. A word has Ctl in bit 16.

export const CTL = 0x10000;
export const PAYLOAD = 0x8000;
export const SOP = 0x1000;
export const IDLE_WORD = CTL | 0x000f;
export const TRAINING_CONTROL = CTL | 0x0fff;
export const TRAINING_DATA = 0xf000;
export const PATTERN_WORDS = 20;
export const SOP_SPACING = 8;
export const CREDIT_BYTES = 16;
export const FIFO_LOCATIONS = 510;
export const ADDRESSES = 256;

/** The EOP status field of a control word. */
export const EOP = { none: 0, abort: 1, even: 2, odd: 3 } as const;

export const STARVING = 0;
export const HUNGRY = 1;
export const SATISFIED = 2;
export const FRAMING = 3;

export function patternWord(position: number): number {
  return position < PATTERN_WORDS / 2 ? TRAINING_CONTROL : TRAINING_DATA;
}

export function addToDip4(sum: number, word: number): number {
  const rotated = (sum >> 1) | ((sum & 1) << 15);
  return rotated ^ (word & 0xffff);
}

/** The code for a control word, given the sum of the data words since the last one. */
export function dip4(sum: number, controlWord: number): number {
  const total = addToDip4(sum, controlWord | 0xf);
  return (total ^ (total >> 4) ^ (total >> 8) ^ (total >> 12)) & 0xf;
}

export function addToDip2(sum: number, symbol: number): number {
  const swapped = (sum >> 1) | ((sum & 1) << 1);
  return swapped ^ symbol;
}

/** The code for a frame, given the sum of its statuses. */
export function dip2(sum: number): number {
  return addToDip2(sum, FRAMING);
}

/** The channel of each status in a frame. */
export function frameChannels(config: { calendar: readonly number[]; calendarM: number }): number[] {
  return Array.from({ length: config.calendarM }, () => config.calendar).flat();
}
