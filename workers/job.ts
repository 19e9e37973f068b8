import { InputError } from '../host/errors.js';
import { JobSignals } from '../host/run/job-signals.js';
import { runJob } from '../host/run/run-job.js';
import type { ThreadOutcome, ThreadTask } from '../host/run/thread-executor.js';

export default function work(task: ThreadTask): Promise<ThreadOutcome> {
  const signals = new JobSignals(task.signals);
  return runJob(task.job, {
    signal: signals,
    onProgress: (fraction) => {
      signals.progress = fraction;
    },
  }).catch((error) => {
    if (error instanceof InputError) return { badInput: error.message };
    throw error;
  });
}
