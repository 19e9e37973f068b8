import { type Executor, inlineExecutor, threadCount } from './executor.js';
import { Supervisor } from './supervisor.js';

export interface ExecutorChoice {
  /** Threads; by default one for each core. With a queue, the jobs that are out at once. */
  workers?: number;
  /** A Redis URL. The jobs then go to `spi42 worker` processes, not to local threads. */
  queue?: string;
  onWarning?: (message: string) => void;
}

const QUEUE_SLOTS = 64;

export async function localExecutor(threads: number): Promise<Executor> {
  if (threads === 1) return inlineExecutor;
  const { ThreadExecutor } = await import('./thread-executor.js');
  return new ThreadExecutor(threads);
}

/** An executor for long work, which outlives the crash or hang of a worker. */
export async function openExecutor(
  { workers, queue, onWarning }: ExecutorChoice,
  jobs: number,
): Promise<Executor> {
  if (queue !== undefined) {
    const slots = threadCount(workers ?? QUEUE_SLOTS, jobs, Infinity);
    const { QueueExecutor } = await import('./queue-executor.js');
    return QueueExecutor.open(queue, slots, onWarning);
  }
  const { ThreadExecutor } = await import('./thread-executor.js');
  return new Supervisor(new ThreadExecutor(threadCount(workers, jobs)), { onWarning });
}
