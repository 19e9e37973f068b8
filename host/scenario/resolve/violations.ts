// Bus words that commit each protocol violation. Ctl is bit 16.
import type { Violation } from '../../kernel/readout/readings.js';

const CTL = 0x10000;
const PAYLOAD = 0x8000;
const EOP = 0x4000;
const SOP = 0x1000;
const ADDRESS_1 = 0x0010;
const DIP4 = 0xf;

/** A control word with good parity. Only zeros may come before it, which add nothing to the sum. */
function control(fields: number): number {
  const word = fields | DIP4;
  return CTL | fields | ((word ^ (word >> 4) ^ (word >> 8) ^ (word >> 12)) & DIP4);
}

const IDLE = control(0);

/** Each starts with an idle word, to end the burst that it interrupts. */
export const VIOLATION_WORDS: Readonly<Record<Violation, readonly number[]>> = {
  sopSpacing: [IDLE, control(PAYLOAD | SOP), 0, control(PAYLOAD | EOP | SOP), 0, control(EOP)],
  eopWithoutData: [IDLE, control(EOP)],
  payloadWithoutData: [IDLE, control(PAYLOAD), IDLE],
  dip4Idle: [IDLE, IDLE ^ DIP4, IDLE],
  reservedWord: [IDLE, control(SOP)],
  nonZeroAddress: [IDLE, control(ADDRESS_1)],
};
