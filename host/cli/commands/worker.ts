import type { Command } from 'commander';
import { InputError } from '../../errors.js';
import { ExitCode, interruptible, warn } from '../exit.js';
import { wholeNumber } from '../scenario-flags.js';

interface WorkerFlags {
  queue: string;
  workers?: number;
  patience: string;
}

const PATIENCE_SECONDS = { least: 1, most: 3600 };

async function workerCommand({ queue, workers, patience }: WorkerFlags): Promise<void> {
  const [{ serveQueue }, { wallSecondsOf }, { counted }] = await Promise.all([
    import('../../../workers/queue.js'),
    import('../../scenario/quantities/wall-time.js'),
    import('../../text/format.js'),
  ]);
  const patienceSeconds = wallSecondsOf('--patience', patience);
  if (patienceSeconds < PATIENCE_SECONDS.least || patienceSeconds > PATIENCE_SECONDS.most) {
    throw new InputError(`--patience: ${patience} is out of range; allowed: 1s to 1h`);
  }
  await interruptible((signal) =>
    serveQueue(queue, {
      workers,
      patienceSeconds,
      signal,
      onWarning: warn,
      onReady: ({ queue: name, threads, release }) =>
        process.stderr.write(`spi42 ${release} takes jobs from ${name} on ${counted(threads, 'thread')}\n`),
    }),
  );
  process.exitCode = ExitCode.interrupted;
}

export function registerWorker(program: Command): void {
  program
    .command('worker')
    .description('run the jobs of a soak or sweep from a Redis queue, until stopped')
    .requiredOption('--queue <url>', 'the Redis that holds the jobs, as in redis://127.0.0.1:6379')
    .option('--workers <n>', 'number of threads (default: one for each core)', wholeNumber)
    .option('--patience <time>', 'how long this worker may be silent before its jobs are run again', '30s')
    .action(workerCommand);
}
