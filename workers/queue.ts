// The other end of the queue: takes jobs, and runs them on local threads.
import { once } from 'node:events';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Job as QueuedJob, Worker } from 'bullmq';
import { InputError, messageOf } from '../host/errors.js';
import { threadCount } from '../host/executors/executor.js';
import { connect, finishSoon, QUEUE_NAME, REFUSAL } from '../host/executors/redis.js';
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
/** BullMQ has one timer for the whole queue, which the first worker to come by sets. So all must use the same time. */
const STALL_CHECK_MS = 1000;
const BACKOFF_MS = { first: 500, longest: 8000 };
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

/**
 * BullMQ asks again at once when Redis refuses a command, as one does that is full or read-only. This gives a function
 * that makes the worker rest instead, for longer each time. It returns true for the first error of a series.
 */
function backOff(worker: Pick<Worker, 'pause' | 'resume'>, signal: AbortSignal): () => boolean {
  let restMs = 0;
  let restsUntil = -Infinity;
  return () => {
    const sinceRest = performance.now() - restsUntil;
    if (sinceRest < 0) return false;
    const isFirst = sinceRest > 2 * BACKOFF_MS.longest;
    restMs = isFirst ? BACKOFF_MS.first : Math.min(2 * restMs, BACKOFF_MS.longest);
    restsUntil = Infinity;
    worker
      .pause(true)
      .then(() => sleep(restMs, undefined, { signal }))
      .finally(() => {
        restsUntil = performance.now();
      })
      .then(() => worker.resume())
      .catch(() => {});
    return isFirst;
  };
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
      const problem = `${error instanceof InputError ? REFUSAL : 'could not run a job'}: ${messageOf(error)}`;
      onWarning?.(problem);
      throw new bullmq.UnrecoverableError(`the worker on ${hostname()} ${problem}`);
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
    stalledInterval: STALL_CHECK_MS,
    maxStalledCount: MAX_LOST_WORKERS,
    runRetryDelay: PROGRESS_MS,
  });
  // A worker of an earlier release may have set that timer for many minutes.
  const stallTimer = worker.toKey('stalled-check');
  client
    .pttl(stallTimer)
    .then((left) => (left > STALL_CHECK_MS ? client.del(stallTimer) : 0))
    .catch(() => {});
  const rest = backOff(worker, signal);
  worker.on('error', (error) => {
    // The client reports a lost connection itself.
    if (client.status !== 'ready' || signal.aborted) return;
    if (rest()) onWarning?.(`Redis at ${name} says: ${messageOf(error)}; trying again until it works`);
  });
  options.onReady?.({ queue: name, threads, release });

  if (!signal.aborted) await once(signal, 'abort');
  const closing = worker.close();
  for (const stopper of stoppers) stopper.abort();
  await finishSoon([closing]);
  client.disconnect();
  await executor.close();
}
