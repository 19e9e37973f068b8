// All state lives in linear memory and none in WebAssembly globals, so a copy of memory is a snapshot.
// What a kernel has one of, and uses for every burst, stands at a fixed address: that spares a load and a register.
import { READ_AHEAD_BYTES } from '../abi/limits';

const PAGE_BYTES: usize = 65536;
const CACHE_LINE: usize = 64;
const SIZE_CLASSES = 32;
const TOP = memory.data(4, 4);
const SMALL_BYTES: usize = 512;
const SLAB_BYTES: usize = 8192;
/** The next free byte of the block that small objects come from, and its end. */
const SLAB = memory.data(8, 4);
const FREE_LISTS = memory.data(SIZE_CLASSES * 4, 4);
const MAX_SCRATCH_SPANS = 15;
/** The start and the end of each span, rising, and then a zero. */
export const SCRATCH_SPANS = memory.data((MAX_SCRATCH_SPANS + 1) * 8, 8);

/** Zeroed memory that is never given back. */
export class Arena {
  static get top(): usize {
    return max(load<usize>(TOP), (__heap_base + CACHE_LINE - 1) & ~(CACHE_LINE - 1));
  }

  static take(bytes: usize): usize {
    if (bytes > SMALL_BYTES) return Arena.extend(bytes);
    // Small objects share pages. Scattered among the buffers, each would cost a new link a page fault.
    const size = (bytes + CACHE_LINE - 1) & ~(CACHE_LINE - 1);
    if (load<usize>(SLAB) + size >= load<usize>(SLAB, 4)) {
      store<usize>(SLAB, Arena.extend(SLAB_BYTES));
      store<usize>(SLAB, load<usize>(SLAB) + SLAB_BYTES, 4);
    }
    const start = load<usize>(SLAB);
    store<usize>(SLAB, start + size);
    return start;
  }

  private static extend(bytes: usize): usize {
    const start = Arena.top;
    const end = (start + bytes + CACHE_LINE - 1) & ~(CACHE_LINE - 1);
    const missing = i32((end + READ_AHEAD_BYTES + PAGE_BYTES - 1) / PAGE_BYTES) - memory.size();
    // Growing is slow and detaches the host's views, so grow by a good step.
    if (missing > 0 && memory.grow(max(missing, memory.size() >> 2)) < 0) unreachable();
    store<usize>(TOP, end);
    return start;
  }

  /** For contents that no later cycle depends on. A copy of the kernel that only looks ahead leaves them out. */
  static takeScratch(bytes: usize): usize {
    const start = Arena.extend(bytes);
    let span = 0;
    while (load<usize>(SCRATCH_SPANS + span * 8)) span++;
    if (span < MAX_SCRATCH_SPANS) {
      store<usize>(SCRATCH_SPANS + span * 8, start);
      store<usize>(SCRATCH_SPANS + span * 8 + 4, start + bytes);
    }
    return start;
  }

  @inline static make<T>(): T {
    return changetype<T>(Arena.take(offsetof<T>()));
  }
}

/** Reusable blocks in powers of two. The last one freed is the next one used, which keeps them in cache. */
export class Pool {
  /** The size of the block that `take(bytes)` gives. */
  @inline static capacity(bytes: i32): i32 {
    return 1 << Pool.sizeClass(bytes);
  }

  @inline static take(bytes: i32): usize {
    const block = Pool.spare(bytes);
    return block ? Pool.reuse(block, bytes) : Arena.take(Pool.capacity(bytes));
  }

  /** The block that was given back last, or 0. */
  @inline static spare(bytes: i32): usize {
    return load<usize>(Pool.freeList(bytes));
  }

  /** Takes that block. */
  @inline static reuse(block: usize, bytes: i32): usize {
    store<usize>(Pool.freeList(bytes), load<usize>(block));
    return block;
  }

  @inline static give(block: usize, bytes: i32): void {
    const list = Pool.freeList(bytes);
    store<usize>(block, load<usize>(list));
    store<usize>(list, block);
  }

  @inline private static sizeClass(bytes: i32): i32 {
    return 32 - clz((bytes - 1) | i32(CACHE_LINE - 1));
  }

  @inline private static freeList(bytes: i32): usize {
    return FREE_LISTS + (usize(Pool.sizeClass(bytes)) << 2);
  }
}
