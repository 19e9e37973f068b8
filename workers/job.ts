import { InputError } from '../host/errors.js';
import { JobSignals } from '../host/run/job-signals.js';
import { runJob } from '../host/run/run-job.js';
import type { ThreadOutcome, ThreadTask } from '../host/run/thread-executor.js';

export default async function work(task: ThreadTask): Promise<ThreadOutcome> {
  const signals = new JobSignals(task.signals);
  const onProgress = (fraction: number): void => {
    signals.progress = fraction;
  };
  try {
    return { tallyJson: JSON.stringify(await runJob(task.job, { signal: signals, onProgress })) };
  } catch (error) {
    if (error instanceof InputError) return { badInput: error.message };
    throw error;
  }
}
