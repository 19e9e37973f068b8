// The other end of the queue: takes jobs, and runs them on local threads.
import { once } from 'node:events';
import { hostname } from 'node:os';
import type { Job as QueuedJob } from 'bullmq';
import { InputError, messageOf } from '../host/errors.js';
import { threadCount } from '../host/executors/executor.js';
import { connect, finishSoon, QUEUE_NAME } from '../host/executors/redis.js';
import {
  DEFAULT_PATIENCE_SECONDS,
  Supervisor,
  type SupervisorOptions,
} from '../host/executors/supervisor.js';
import { ThreadExecutor } from '../host/executors/thread-executor.js';
import { type Job, parseJob } from '../host/jobs/job.js';
import { releaseName } from '../host/jobs/release.js';
import type { Tally } from '../host/results/tally.js';
import { isMapping } from '../host/scenario/normalize.js';

export interface WorkerOptions extends SupervisorOptions {
  workers?: number;
  /** Ends the worker. Its unfinished jobs go back to the queue. */
  signal: AbortSignal;
  onReady?: (facts: { queue: string; threads: number; release: string }) => void;
}

const PROGRESS_MS = 1000;
/** Workers that may die under one job before the job is taken for the cause. */
const MAX_LOST_WORKERS = 10;

function accept(order: unknown, release: string): Job {
  if (!isMapping(order) || typeof order.release !== 'string')
    throw new InputError('it is not a job of spi42');
  if (order.release === release) return parseJob(order.job);
  throw new InputError(
    `it comes from spi42 ${order.release}, and the worker is ${release}; install the same version on both`,
  );
}

export async function serveQueue(url: string, options: WorkerOptions): Promise<void> {
  const { signal, onWarning, patienceSeconds = DEFAULT_PATIENCE_SECONDS } = options;
  const threads = threadCount(options.workers, Infinity);
  const release = releaseName();
  const { bullmq, client, name } = await connect(url, onWarning);
  const executor = new Supervisor(new ThreadExecutor(threads), options);
  const stoppers = new Set<AbortController>();

  async function work(queued: QueuedJob<unknown>, token?: string): Promise<Tally> {
    const stopper = new AbortController();
    let reportedAt = -Infinity;
    const onProgress = (fraction: number): void => {
      if (performance.now() - reportedAt < PROGRESS_MS) return;
      reportedAt = performance.now();
      // Progress is only shown, so a report may be lost.
      queued.updateProgress(fraction).catch(() => {});
    };
    let tally: Tally;
    stoppers.add(stopper);
    if (signal.aborted) stopper.abort();
    try {
      const job = accept(queued.data, release);
      onProgress(0);
      tally = await executor.execute(job, { signal: stopper.signal, onProgress });
    } catch (error) {
      onWarning?.(`refused a job: ${messageOf(error)}`);
      throw new bullmq.UnrecoverableError(`the worker on ${hostname()} refused a job: ${messageOf(error)}`);
    } finally {
      stoppers.delete(stopper);
    }
    if (tally.sums.interruptedJobs === 0) return tally;
    await queued.moveToWait(token);
    throw new bullmq.WaitingError();
  }

  const worker = new bullmq.Worker<unknown, Tally>(QUEUE_NAME, work, {
    connection: client,
    concurrency: threads,
    lockDuration: Math.ceil((patienceSeconds * 1000) / 2),
    stalledInterval: Math.ceil((patienceSeconds * 1000) / 4),
    maxStalledCount: MAX_LOST_WORKERS,
    runRetryDelay: PROGRESS_MS,
  });
  worker.on('error', (error) => {
    // The client reports a lost connection itself.
    if (client.status === 'ready' && !signal.aborted) onWarning?.(messageOf(error));
  });
  options.onReady?.({ queue: name, threads, release });

  if (!signal.aborted) await once(signal, 'abort');
  const closing = worker.close();
  for (const stopper of stoppers) stopper.abort();
  await finishSoon([closing]);
  client.disconnect();
  await executor.close();
}
