import { UNDERRUN_FLAG } from '../../../assembly/abi/ports.js';
import { Flag } from '../../../assembly/abi/reports.js';
import { namesOf } from './names.js';
import type { PacketFlag } from './readings.js';

/** Each error flag with its bit. */
export const PACKET_FLAGS: readonly (readonly [PacketFlag, number])[] = [
  ...namesOf<PacketFlag>(Flag).filter(([, bit]) => bit < Flag.Errors),
  ['underrun', UNDERRUN_FLAG],
];

export function flagNames(bits: number): PacketFlag[] {
  return bits === 0 ? [] : PACKET_FLAGS.filter(([, bit]) => bits & bit).map(([name]) => name);
}
