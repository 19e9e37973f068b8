import { InputError } from '../host/errors.js';
import { JobSignals } from '../host/executors/job-signals.js';
import type { ThreadOutcome, ThreadTask } from '../host/executors/thread-executor.js';
import { runJob } from '../host/jobs/run-job.js';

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
