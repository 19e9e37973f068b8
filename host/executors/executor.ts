// Where jobs run.
import { InputError } from '../errors.js';
import type { Job } from '../jobs/job.js';
import { runJob } from '../jobs/run-job.js';
import type { Tally } from '../results/tally.js';
import { threadsThatFit } from './address-space.js';
import { usableCores } from './cores.js';

export const MAX_WORKERS = 256;

export interface ExecuteOptions {
  /** Ends the job early. It still gives a tally, marked as interrupted. */
  signal?: AbortSignal;
  /** Gives the job up by force, as when its worker hangs. The promise rejects. */
  kill?: AbortSignal;
  /** Told now and then of the share of the job that is done. */
  onProgress?: (fraction: number) => void;
}

export interface Executor {
  /** How many jobs it can run at once. */
  readonly slots: number;
  /** The most that it has run at once, if that is not for `slots` to say. */
  readonly threads?: number;
  /** Rejects if the job's worker crashes. */
  execute(job: Job, options?: ExecuteOptions): Promise<Tally>;
  close(): Promise<void>;
}

/** Runs jobs on the calling thread, which spares a short run the start of a worker. */
export const inlineExecutor: Executor = { slots: 1, execute: runJob, close: async () => {} };

/** The threads to use for so many jobs: `workers`, or by default one for each core. */
export function threadCount(workers: number | undefined, jobs: number, most = threadsThatFit()): number {
  if (workers !== undefined && !(Number.isInteger(workers) && workers >= 1 && workers <= MAX_WORKERS)) {
    throw new InputError(
      `workers: ${workers} is not valid; allowed: a whole number from 1 to ${MAX_WORKERS}`,
    );
  }
  return Math.max(1, Math.min(workers ?? usableCores(), jobs, most));
}

/**
 * Calls `work` for each item, `slots` at a time. Items are taken as they are needed, and none once `signal` aborts.
 * An error aborts the signal given to the calls under way, and is thrown when they have ended.
 */
export async function inParallel<T>(
  items: Iterable<T>,
  { slots, signal }: { slots: number; signal?: AbortSignal },
  work: (item: T, signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const iterator = items[Symbol.iterator]();
  // A controller for each slot keeps the listeners on any one signal few.
  const controllers = Array.from({ length: slots }, () => new AbortController());
  const stop = (): void => {
    for (const controller of controllers) controller.abort();
  };
  if (signal?.aborted) return;
  signal?.addEventListener('abort', stop);
  const errors: unknown[] = [];
  await Promise.all(
    controllers.map(async (controller) => {
      try {
        while (!controller.signal.aborted) {
          const next = iterator.next();
          if (next.done) return;
          await work(next.value, controller.signal);
        }
      } catch (error) {
        errors.push(error);
        stop();
      }
    }),
  );
  signal?.removeEventListener('abort', stop);
  if (errors.length > 0) throw errors[0];
}
