// What fits under a limit on address space (`ulimit -v`), as compute farms set. V8 reserves far more than it uses.
import { readFileSync } from 'node:fs';

const MIB = 2 ** 20;
const GIB = 2 ** 30;
const PAGE_BYTES = 65536;
/** Node, with one kernel's code and before any thread. */
const PROCESS_BYTES = 1.5 * GIB;
/** A thread's heap, stack and code, when its code range is `CODE_RANGE_MIB`. */
const THREAD_BYTES = 160 * MIB;
const CODE_RANGE_MIB = 32;
/** What V8 reserves for a kernel so that the processor can check its bounds. */
const GUARDED_KERNEL_BYTES = 10 * GIB;
const NO_GUARDS = '--disable-wasm-trap-handler';

/** Infinity if there is none, or the system does not say. */
function readLimit(): number {
  try {
    const [, bytes] = /^Max address space +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8')) ?? [];
    return Number(bytes ?? Infinity);
  } catch {
    return Infinity;
  }
}

export const addressLimit = readLimit();

/** The most memory that a kernel gets without guards. All of it is reserved at once. */
const kernelBytes = Math.min(4 * GIB, Math.max(256 * MIB, addressLimit / 64));

const isGuarded = ![...process.execArgv, process.env.NODE_OPTIONS ?? ''].join(' ').includes(NO_GUARDS);

const kernel = isGuarded ? GUARDED_KERNEL_BYTES : kernelBytes;

/** Kernels that fit on one thread. V8 would make a few more, and then die for lack of room for its own heap. */
export const kernelsThatFit = Math.floor((addressLimit - PROCESS_BYTES) / kernel);

/** Threads that fit, each with a kernel, beside a kernel of the main thread. */
export function threadsThatFit(): number {
  return Math.floor((addressLimit - PROCESS_BYTES - kernel) / (THREAD_BYTES + kernel));
}

/** For a worker thread, which would otherwise reserve half a gigabyte for its code. */
export const threadLimits = addressLimit === Infinity ? undefined : { codeRangeSizeMb: CODE_RANGE_MIB };

/** The flags with which Node would reserve less. None if it has them already, or is too old to know them. */
export function thriftyFlags(): string[] {
  if (!isGuarded || !process.allowedNodeEnvironmentFlags.has(NO_GUARDS)) return [];
  return [NO_GUARDS, `--wasm-max-mem-pages=${Math.floor(kernelBytes / PAGE_BYTES)}`];
}
