import { createHash } from 'node:crypto';
import { KERNEL_BASE64 } from '../kernel/binary.js';
import { manifest } from '../package.js';

const KERNEL_DIGITS = 8;

/** The package's version and a hash of its kernel, as in `1.2.0+5f3a9c01`. Equal releases give equal tallies. */
export function releaseName(): string {
  return `${manifest.version}+${createHash('sha256').update(KERNEL_BASE64).digest('hex').slice(0, KERNEL_DIGITS)}`;
}
