import { JobSignals } from '../host/executors/job-signals.js';
import { wrap } from '../host/executors/reply.js';
import type { ThreadOutcome, ThreadTask } from '../host/executors/thread-executor.js';
import { runJob } from '../host/jobs/run-job.js';

export default function work({ job, signals }: ThreadTask): Promise<ThreadOutcome> {
  return wrap(async () => JSON.stringify(await runJob(job, new JobSignals(signals).jobOptions)));
}
