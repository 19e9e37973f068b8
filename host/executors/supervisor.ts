import { InputError, messageOf, ProgramError } from '../errors.js';
import type { Job } from '../jobs/job.js';
import type { Tally } from '../results/tally.js';
import type { ExecuteOptions, Executor } from './executor.js';

export const DEFAULT_PATIENCE_SECONDS = 30;
export const ATTEMPTS = 3;
/** Silence is counted in timer ticks, so a machine that wakes from sleep does not take its workers for hung. */
const TICKS = 10;

export interface SupervisorOptions {
  /** How long a job may show no sign of life. */
  patienceSeconds?: number;
  onWarning?: (message: string) => void;
}

/** Runs a job again when its worker crashes or hangs. The executor's progress reports are the signs of life. */
export class Supervisor implements Executor {
  readonly slots: number;

  constructor(
    private readonly executor: Executor,
    private readonly options: SupervisorOptions = {},
  ) {
    this.slots = executor.slots;
  }

  async execute(job: Job, options: ExecuteOptions = {}): Promise<Tally> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.attempt(job, options);
      } catch (error) {
        if (error instanceof InputError || options.kill?.aborted) throw error;
        const problem = `pair ${job.pair}, epoch ${job.epoch}: its worker failed (${messageOf(error)})`;
        if (attempt === ATTEMPTS) throw new ProgramError(`${problem} ${ATTEMPTS} times`, { cause: error });
        this.options.onWarning?.(`${problem}; running it again`);
      }
    }
  }

  close(): Promise<void> {
    return this.executor.close();
  }

  private async attempt(job: Job, { signal, kill, onProgress }: ExecuteOptions): Promise<Tally> {
    const { patienceSeconds = DEFAULT_PATIENCE_SECONDS } = this.options;
    const killer = new AbortController();
    const giveUp = (): void => killer.abort();
    let silentTicks = 0;
    const tick = (): void => {
      if (++silentTicks > TICKS) giveUp();
    };
    const timer = setInterval(tick, (patienceSeconds * 1000) / TICKS);
    kill?.addEventListener('abort', giveUp);
    try {
      return await this.executor.execute(job, {
        signal,
        kill: killer.signal,
        onProgress: (fraction) => {
          silentTicks = 0;
          onProgress?.(fraction);
        },
      });
    } catch (error) {
      throw silentTicks > TICKS ? new Error(`no sign of life for ${patienceSeconds} s`) : error;
    } finally {
      clearInterval(timer);
      kill?.removeEventListener('abort', giveUp);
    }
  }
}
