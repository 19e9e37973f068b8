import { createHash } from 'node:crypto';
import type { Queue, QueueEvents } from 'bullmq';
import { InputError, messageOf, ProgramError } from '../errors.js';
import type { Job } from '../jobs/job.js';
import { releaseName } from '../jobs/release.js';
import { emptyTally, type Tally } from '../results/tally.js';
import { parseTally } from '../results/tally-schema.js';
import type { ExecuteOptions, Executor } from './executor.js';
import { connect, finishSoon, QUEUE_NAME, type QueueConnection, REFUSAL } from './redis.js';

/** What travels through the queue. */
export interface Order {
  release: string;
  job: Job;
}

interface Pending {
  order: Order;
  isQueued: boolean;
  isStarted: boolean;
  onProgress?: (fraction: number) => void;
  settle: (outcome: Tally | Error) => void;
}

const REVIEW_MS = 2000;
const REVIEWS_BEFORE_WARNING = 5;
/** Each event of a finished job holds its tally, so Redis keeps few. */
const KEPT_EVENTS = 1000;
/** A result is removed when it is collected. This limit is for those of a sender that was killed. */
const KEPT_RESULTS = { age: 3600, count: 1000 };

/** Sends jobs through BullMQ to `spi42 worker` processes. */
export class QueueExecutor implements Executor {
  /** A short job can end before its start is heard of, so there is at least one. */
  threads = 1;
  private readonly release = releaseName();
  private readonly queue: Queue<Order>;
  private readonly events: QueueEvents<unknown>;
  private readonly pending = new Map<string, Pending>();
  private readonly removals = new Set<Promise<unknown>>();
  private readonly timer = setInterval(() => this.review(), REVIEW_MS);
  /** What Redis did with the last job that it was sent. */
  private intake: 'untried' | 'taken' | 'refused' = 'untried';
  private isReviewing = false;
  private quietReviews = 0;

  static async open(url: string, slots: number, onWarning?: (message: string) => void): Promise<Executor> {
    return new QueueExecutor(await connect(url, onWarning), slots, onWarning);
  }

  private constructor(
    private readonly connection: QueueConnection,
    readonly slots: number,
    private readonly onWarning?: (message: string) => void,
  ) {
    const { bullmq, client } = connection;
    this.queue = new bullmq.Queue<Order>(QUEUE_NAME, {
      connection: client,
      streams: { events: { maxLen: KEPT_EVENTS } },
    });
    this.events = new bullmq.QueueEvents<unknown>(QUEUE_NAME, { connection: client });
    // The client reports a lost connection once; these would repeat it.
    this.queue.on('error', () => {});
    this.events.on('error', () => {});
    this.events.on('progress', ({ jobId, data }) => this.noteProgress(jobId, Number(data)));
    this.events.on('completed', ({ jobId, returnvalue }) => this.collect(jobId, returnvalue));
    this.events.on('failed', ({ jobId, failedReason }) =>
      this.pending
        .get(jobId)
        ?.settle(new (failedReason.includes(REFUSAL) ? InputError : ProgramError)(failedReason)),
    );
    this.events.on('stalled', ({ jobId }) => this.noteStall(jobId));
    client.on('ready', () => this.limitEvents());
  }

  execute(job: Job, { signal, kill, onProgress }: ExecuteOptions = {}): Promise<Tally> {
    const order = { release: this.release, job };
    // Named by content, so that a resumed soak takes over the jobs that it left in the queue.
    let id = createHash('sha256').update(JSON.stringify(order)).digest('hex');
    while (this.pending.has(id)) id += '+';
    return new Promise((resolve, reject) => {
      const settle = (outcome: Tally | Error): void => {
        signal?.removeEventListener('abort', interrupt);
        kill?.removeEventListener('abort', giveUp);
        this.withdraw(id);
        if (outcome instanceof Error) reject(outcome);
        else resolve(outcome);
      };
      const interrupt = (): void =>
        settle({ ...emptyTally(), sums: { ...emptyTally().sums, interruptedJobs: 1 } });
      const giveUp = (): void => settle(new Error('the job was given up'));
      if (signal?.aborted) return interrupt();
      signal?.addEventListener('abort', interrupt);
      kill?.addEventListener('abort', giveUp);
      const entry = { order, isQueued: false, isStarted: false, onProgress, settle };
      this.pending.set(id, entry);
      this.submit(id, entry);
    });
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await finishSoon([...this.removals]);
    await finishSoon([this.events.close(), this.queue.close()]);
    this.connection.client.disconnect();
  }

  private async submit(id: string, entry: Pending): Promise<void> {
    try {
      await this.queue.add('job', entry.order, {
        jobId: id,
        removeOnComplete: KEPT_RESULTS,
        removeOnFail: true,
      });
      this.intake = 'taken';
    } catch (error) {
      const problem = `Redis at ${this.connection.name} takes no job: ${messageOf(error)}`;
      if (this.intake === 'untried') return entry.settle(new InputError(problem));
      // One that has worked may be full or failing over, so the reviews send the job again.
      if (this.intake === 'taken') this.onWarning?.(`${problem}; trying again until it does`);
      this.intake = 'refused';
    }
    entry.isQueued = true;
  }

  /** BullMQ stores the limit only once, and a Redis that restarts or is flushed forgets it. */
  private limitEvents(): void {
    this.connection.client.hset(this.queue.toKey('meta'), this.queue.metaValues).catch(() => {});
  }

  private withdraw(id: string): void {
    if (!this.pending.delete(id)) return;
    // A job that cannot be removed, as when a worker holds it, ends by itself and then expires.
    const removal: Promise<unknown> = this.queue
      .remove(id)
      .catch(() => {})
      .finally(() => this.removals.delete(removal));
    this.removals.add(removal);
  }

  private noteProgress(id: string, fraction: number): void {
    this.quietReviews = 0;
    const entry = this.pending.get(id);
    if (!entry) return;
    entry.isStarted = true;
    this.threads = Math.max(this.threads, [...this.pending.values()].filter((each) => each.isStarted).length);
    entry.onProgress?.(fraction);
  }

  private noteStall(id: string): void {
    const entry = this.pending.get(id);
    if (!entry) return;
    entry.isStarted = false;
    const { pair, epoch } = entry.order.job;
    this.onWarning?.(`pair ${pair}, epoch ${epoch}: its worker has gone; running it again`);
  }

  private collect(id: string, result: unknown): void {
    this.quietReviews = 0;
    this.pending
      .get(id)
      ?.settle(
        parseTally(result) ??
          new InputError(`a worker of ${this.connection.name} sent a result that is not a tally`),
      );
  }

  /** Events are missed while a connection is down, and a Redis that restarts may forget its jobs. */
  private async review(): Promise<void> {
    if (this.isReviewing || this.pending.size === 0) return;
    if (this.intake !== 'refused' && ++this.quietReviews === REVIEWS_BEFORE_WARNING) {
      this.onWarning?.(`waiting for a worker; start one with: spi42 worker --queue ${this.connection.name}`);
    }
    this.isReviewing = true;
    this.limitEvents();
    const queued = [...this.pending].filter(([, entry]) => entry.isQueued);
    await Promise.allSettled(
      queued.map(async ([id, entry]) => {
        const stored = await this.queue.getJob(id);
        if (this.pending.get(id) !== entry) return;
        if (!stored) await this.submit(id, entry);
        else if (stored.finishedOn) this.collect(id, stored.returnvalue);
      }),
    );
    this.isReviewing = false;
  }
}
