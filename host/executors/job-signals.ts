import type { JobOptions } from '../jobs/run-job.js';

const STOP = 0;
const PROGRESS = 1;
const REPORTED = 2;
const PROGRESS_STEPS = 2 ** 30;

/** A job's stop flag and progress, in memory that the main thread and a busy worker share. */
export class JobSignals {
  private readonly cells: Int32Array;

  constructor(readonly buffer = new SharedArrayBuffer(3 * Int32Array.BYTES_PER_ELEMENT)) {
    this.cells = new Int32Array(buffer);
  }

  get aborted(): boolean {
    return Atomics.load(this.cells, STOP) !== 0;
  }

  abort(): void {
    Atomics.store(this.cells, STOP, 1);
  }

  get progress(): number {
    return Atomics.load(this.cells, PROGRESS) / PROGRESS_STEPS;
  }

  set progress(fraction: number) {
    Atomics.store(this.cells, PROGRESS, fraction * PROGRESS_STEPS);
    Atomics.store(this.cells, REPORTED, 1);
  }

  /** The worker's side of them. */
  get jobOptions(): JobOptions {
    const onProgress = (fraction: number): void => {
      this.progress = fraction;
    };
    return { signal: this, onProgress };
  }

  /** Whether progress has been set since the last call, which shows that the worker is alive. */
  takeReport(): boolean {
    return Atomics.exchange(this.cells, REPORTED, 0) !== 0;
  }
}
