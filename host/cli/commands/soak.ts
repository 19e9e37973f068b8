import type { Command } from 'commander';
import { InputError } from '../../errors.js';
import type { SoakProgress, SoakResult } from '../../results/soak-result.js';
import { wrapped } from '../../text/terminal.js';
import { ProgressBar } from '../progress-bar.js';
import { HTML_FLAG } from '../report-file.js';
import { addScenarioFlags, optionsOf, scenarioFromFlags, wholeNumber } from '../scenario-flags.js';
import { supervise } from '../supervise.js';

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

async function soakCommand(source: string | undefined, flags: SoakFlags): Promise<void> {
  if (flags.wallTime !== undefined && ('duration' in flags || 'packets' in flags)) {
    throw new InputError('give only one of --wall-time, --duration and --packets');
  }
  const outputs = { '--junit': flags.junit, '--html': flags.html };
  const [piped] = Object.entries(outputs).find(([, path]) => path === '-') ?? [];
  if (piped) throw new InputError(`${piped} needs a file; standard output holds the result`);
  const scenario = await scenarioFromFlags(source, flags, { outputs });
  const [{ soak }, { describeFailure, formatSummary }, text, { wallSecondsOf }] = await Promise.all([
    import('../../soak/soak.js'),
    import('../../report/summary.js'),
    import('../../report/soak-lines.js'),
    import('../../scenario/quantities/wall-time.js'),
  ]);
  const bar = new ProgressBar('{bar} {detail}', 12);
  const onProgress = progressShower(bar, wallSecondsOf('--log-every', flags.logEvery), text.formatProgress);
  const describe = (result: SoakResult): string =>
    formatSummary(result, flags) + text.formatSoakLines(result);
  await supervise(bar, { output: process.stdout, json: flags.json, describe }, (shared) =>
    soak(scenario, {
      ...optionsOf(flags),
      ...shared,
      onProgress,
      onFailure: (failure, replay) => {
        bar.stop();
        process.stderr.write(
          `${[...wrapped(['FAIL', describeFailure(failure)]), ...text.replayLines(replay)].join('\n')}\n`,
        );
      },
    }),
  );
}

export function registerSoak(program: Command): void {
  addScenarioFlags(
    program.command('soak').description('make a long run that can be resumed, or shared among machines'),
  )
    .option('--state <folder>', 'record progress in this folder, so that the same command resumes')
    .option('--epoch <time>', 'emulated time of each epoch, which starts from reset (default: 1s)')
    .option('--wall-time <time>', 'end after this much real time, as in 8h, instead of a duration')
    .option('--bail', 'start no more epochs once one has failed')
    .option(
      '--workers <n>',
      'number of threads (default: one for each core); with --queue, jobs handed out at a time (default: 64)',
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
