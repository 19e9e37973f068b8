//  15      14:13   12    11:4      3:0
//  payload EOPS    SOP   address   DIP-4

export const CTL_BIT = 0x10000;
export const PAYLOAD_BIT = 0x8000;
export const EOPS_BITS = 0x6000;
export const SOP_BIT = 0x1000;
export const ADDRESS_BITS = 0x0ff0;
export const ADDRESS_SHIFT = 4;
export const DIP4_BITS = 0x000f;

export const EOP_ABORT = 0x2000;
export const EOP_TWO_BYTES = 0x4000;
export const EOP_ONE_BYTE = 0x6000;

/** As sent after another control word. */
export const IDLE_WORD = 0x000f;
export const TRAINING_CONTROL = 0x0fff;
export const TRAINING_DATA = 0xf000;
/** A pattern is this many control words, then as many data words. */
export const TRAINING_HALF = 10;
export const TRAINING_WORDS = 2 * TRAINING_HALF;

export const MIN_SOP_SPACING = 8;
export const CREDIT_WORDS = 8;
