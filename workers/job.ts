import { JobSignals } from '../host/run/job-signals.js';
import { runJob } from '../host/run/run-job.js';
import type { Tally } from '../host/run/tally.js';
import type { ThreadTask } from '../host/run/thread-executor.js';

export default function work(task: ThreadTask): Promise<Tally> {
  const signals = new JobSignals(task.signals);
  return runJob(task.job, {
    signal: signals,
    onProgress: (fraction) => {
      signals.progress = fraction;
    },
  });
}
