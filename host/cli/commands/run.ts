import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { isStandardOutput } from '../../formats/output-file.js';
import type { RunResult } from '../../results/result.js';
import { filesOfRun, type RunFiles } from '../../run/run-files.js';
import { warn } from '../exit.js';
import { addFileFlags } from '../file-flags.js';
import { ProgressBar } from '../progress-bar.js';
import { HTML_FLAG } from '../report-file.js';
import { addScenarioFlags, optionsOf, scenarioFromFlags, wholeNumber } from '../scenario-flags.js';
import { supervise } from '../supervise.js';

interface RunFlags extends RunFiles {
  set?: string[];
  workers?: number;
  perChannel?: boolean;
  html?: string;
  json?: boolean;
}

async function runCommand(source: string | undefined, flags: RunFlags): Promise<void> {
  const { inputs, outputs: recordings } = filesOfRun(flags);
  const outputs = { ...recordings, '--html': flags.html };
  const files = { inputs, outputs: { '--json': flags.json ? '-' : undefined, ...outputs } };
  const scenario = await scenarioFromFlags(source, flags, files);
  if (flags.pcap !== undefined) {
    if ('size' in flags) warn('a capture brings its own packets, so --size has no effect');
    if ('load' in flags && flags.replaySpeed) warn('--replay-speed sets the pace, so --load has no effect');
    // A preset's load describes the traffic that the capture replaces.
    const isOwnLoad = 'load' in flags || flags.set?.some((assignment) => /^[^=]*load\s*=/i.test(assignment));
    if (source !== undefined && source !== '-' && !existsSync(source) && !isOwnLoad)
      flags.replaySpeed ??= Infinity;
  }
  const [{ run }, { formatSummary }] = await Promise.all([
    import('../../run/run.js'),
    import('../../report/summary.js'),
  ]);
  const output = Object.values(outputs).flat().some(isStandardOutput) ? process.stderr : process.stdout;
  const bar = new ProgressBar();
  await supervise(
    bar,
    { output, json: flags.json, describe: (result: RunResult) => formatSummary(result, flags) },
    (shared) =>
      run(scenario, {
        ...optionsOf(flags),
        ...shared,
        onProgress: ({ fraction, pairsDone }) =>
          bar.update(fraction, scenario.pairs > 1 ? `${pairsDone} of ${scenario.pairs} pairs done` : ''),
      }),
  );
}

export function registerRun(program: Command): void {
  const command = program
    .command('run')
    .description('run traffic through one or more pairs, and check every packet');
  addFileFlags(addScenarioFlags(command))
    .option('--workers <n>', 'number of threads (default: one for each core)', wholeNumber)
    .option('--per-channel', 'add a row for each channel to the summary')
    .option(...HTML_FLAG)
    .option('--json', 'print the result as JSON')
    .action(runCommand);
}
