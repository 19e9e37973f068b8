// Makes instances of the kernel's WebAssembly module.
import { ProgramError } from '../errors.js';
import { KERNEL_BASE64 } from './binary.js';
import type { KernelExports } from './exports.js';

/** As in asconfig.json. */
const MAX_PAGES = 65536;
/** The kernel's import of its memory, which the flags of the memory's limits follow. */
const MEMORY_IMPORT = '\x03env\x06memory\x02';
const SHARED_FLAG = 2;
/**
 * V8 collects its whole heap for each 64 MB of ordinary memory that is allocated, touched or not. That frees dropped
 * kernels promptly, but makes the cost of a new one grow with the number that live. It does not count shared memory,
 * so kernels beyond this many get that kind, though no other thread ever sees it.
 */
const ORDINARY_KERNELS = 64;

const modules = new Map<boolean, WebAssembly.Module>();
let ordinaryKernels = 0;
const collected = new FinalizationRegistry(() => ordinaryKernels--);

function compile(shared: boolean): WebAssembly.Module {
  const text = atob(KERNEL_BASE64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const flagsAt = text.indexOf(MEMORY_IMPORT) + MEMORY_IMPORT.length;
  if (shared) bytes[flagsAt] = text.charCodeAt(flagsAt) | SHARED_FLAG;
  return new WebAssembly.Module(bytes);
}

function allocate(pages: number, shared: boolean): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: MAX_PAGES, shared });
  } catch (cause) {
    throw new ProgramError(
      'there is no address space left for a link. Each reserves 10 GB, so Node holds about 12,000, a browser about 100, ' +
        'and a process under `ulimit -v` perhaps none. To reserve less, start Node 20.15 or later with ' +
        '--disable-wasm-trap-handler --wasm-max-mem-pages=4096',
      { cause },
    );
  }
}

/** Memory starts with this many pages, and grows when the kernel needs more. */
export function instantiate(pages: number): KernelExports {
  const shared = ordinaryKernels >= ORDINARY_KERNELS;
  const module = modules.get(shared) ?? compile(shared);
  modules.set(shared, module);
  const memory = allocate(pages, shared);
  if (!shared) {
    ordinaryKernels++;
    collected.register(memory, undefined);
  }
  return new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as KernelExports;
}
