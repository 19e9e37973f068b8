import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../errors.js';
import type { SoakProgress } from '../../results/soak-result.js';
import { exitCodeOf, interruptible, warn } from '../exit.js';
import { ProgressBar } from '../progress-bar.js';
import { flagWords, HTML_FLAG } from '../report-file.js';
import { addScenarioFlags, scenarioFromFlags, wholeNumber } from '../scenario-flags.js';

interface SoakFlags {
  state?: string;
  epoch?: string;
  wallTime?: string;
  bail?: boolean;
  workers?: number;
  queue?: string;
  logEvery: string;
  junit?: string;
  html?: string;
  perChannel?: boolean;
  json?: boolean;
}

/** A bar on a terminal, and a line now and then in a log. */
function progressShower(
  bar: ProgressBar,
  lineSeconds: number,
  format: (progress: SoakProgress) => string,
): (progress: SoakProgress) => void {
  let shownAt = performance.now();
  return (progress) => {
    if (process.stderr.isTTY) bar.update(progress.fraction, format(progress));
    else if (performance.now() - shownAt >= lineSeconds * 1000) {
      shownAt = performance.now();
      process.stderr.write(`${new Date().toISOString().replace(/\.\d+/, '')} ${format(progress)}\n`);
    }
  };
}

/** Reports are written at the end. A name that cannot be used is better known before the night than after it. */
async function checkReport(
  flag: string,
  path: string | undefined,
  inputs: (string | undefined)[],
  state?: string,
): Promise<void> {
  if (path === undefined) return;
  if (path === '-') throw new InputError(`${flag} needs a file; standard output holds the result`);
  if (inputs.some((input) => input !== undefined && resolve(input) === resolve(path))) {
    throw new InputError(`${flag} cannot write ${path}, which the soak uses already`);
  }
  // The soak makes its state folder itself.
  if (state && !existsSync(state) && resolve(state) === resolve(dirname(path))) return;
  const { OutputFile } = await import('../../formats/output-file.js');
  new OutputFile(path).discard();
}

async function soakCommand(source: string | undefined, flags: SoakFlags): Promise<void> {
  if (flags.wallTime !== undefined && ('duration' in flags || 'packets' in flags)) {
    throw new InputError('give only one of --wall-time, --duration and --packets');
  }
  const scenario = await scenarioFromFlags(source, flags, {
    outputs: { '--junit': flags.junit, '--html': flags.html },
  });
  const [
    { soak },
    { describeFailure, formatSummary },
    text,
    { formatJunit },
    { writeOutput },
    { wallSecondsOf },
  ] = await Promise.all([
    import('../../soak/soak.js'),
    import('../../report/summary.js'),
    import('../../report/soak-lines.js'),
    import('../../report/junit.js'),
    import('../../formats/output-file.js'),
    import('../../scenario/quantities/wall-time.js'),
  ]);
  const bar = new ProgressBar('{bar} {detail}', 12);
  const onProgress = progressShower(bar, wallSecondsOf('--log-every', flags.logEvery), text.formatProgress);
  const journal = flags.state && join(flags.state, 'journal');
  await checkReport('--junit', flags.junit, [source, journal], flags.state);
  await checkReport('--html', flags.html, [source, journal], flags.state);
  const result = await interruptible((signal) =>
    soak(scenario, {
      ...flags,
      signal,
      onProgress,
      onWarning: (message) => {
        bar.stop();
        warn(message);
      },
      onFailure: (failure, replay) => {
        bar.stop();
        process.stderr.write(
          `${[`FAIL        ${describeFailure(failure)}`, ...text.replayLines(replay)].join('\n')}\n`,
        );
      },
    }),
  ).finally(() => bar.stop());
  process.exitCode = exitCodeOf(result);
  process.stdout.write(
    flags.json ? `${JSON.stringify(result)}\n` : formatSummary(result, flags) + text.formatSoakLines(result),
  );
  if (flags.junit !== undefined) writeOutput(flags.junit, formatJunit(result));
  if (flags.html !== undefined) {
    const { formatHtml } = await import('../../report/html/index.js');
    const words = flagWords({ '--epoch': flags.epoch, '--wall-time': flags.wallTime });
    writeOutput(flags.html, formatHtml(result, { flags: words }));
  }
}

export function registerSoak(program: Command): void {
  addScenarioFlags(
    program.command('soak').description('run for hours, in epochs that can be resumed and distributed'),
  )
    .option('--state <folder>', 'keep progress here; the same command resumes from it')
    .option('--epoch <time>', 'emulated time of each job (default: 1s)')
    .option('--wall-time <time>', 'end by the wall clock, as in 8h, in place of a duration')
    .option('--bail', 'start no more epochs once one has failed')
    .option(
      '--workers <n>',
      'threads (default: the cores available); with --queue, jobs out at once (default: 64)',
      wholeNumber,
    )
    .option('--queue <url>', 'send the jobs through this Redis to spi42 worker processes')
    .option('--log-every <time>', 'time between progress lines when there is no terminal', '10s')
    .option('--junit <file>', 'write the verdict as JUnit XML')
    .option(...HTML_FLAG)
    .option('--per-channel', 'add a row for each channel to the summary')
    .option('--json', 'print the result as JSON')
    .action(soakCommand);
}
