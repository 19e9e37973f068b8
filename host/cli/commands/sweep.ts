import type { Command } from 'commander';
import { InputError } from '../../errors.js';
import { isStandardOutput } from '../../formats/output-file.js';
import { warn } from '../exit.js';
import { ProgressBar } from '../progress-bar.js';
import { HTML_FLAG } from '../report-file.js';
import { addScenarioFlags, collect, optionsOf, scenarioFromFlags, wholeNumber } from '../scenario-flags.js';
import { supervise } from '../supervise.js';

interface SweepFlags {
  set?: string[];
  vary?: string[];
  search?: string[];
  rfc2544?: boolean;
  workers?: number;
  queue?: string;
  csv?: string;
  html?: string;
  json?: boolean;
}

function axesFrom(flag: string, assignments: readonly string[] = []): Record<string, string> {
  const axes = new Map<string, string>();
  for (const assignment of assignments) {
    const [, name, values] = /^\s*([^=]+?)\s*=(.+)$/s.exec(assignment) ?? [];
    if (!name || !values) {
      throw new InputError(`${flag} ${assignment}: write key=values, as in size=64,1500 or size=1..300`);
    }
    if (axes.has(name)) throw new InputError(`${name} is swept twice; give all its values in one list`);
    if (/size$/i.test(name) && /^\s*\d+-\d+\s*$/.test(values)) {
      warn(`${values} is one mix of sizes; write ${values.replace('-', '..')} for a point at each size`);
    }
    axes.set(name, values);
  }
  return Object.fromEntries(axes);
}

async function sweepCommand(source: string | undefined, flags: SweepFlags): Promise<void> {
  const [{ sweep }, { SweepPlan }, { formatSweep }, { formatValue }] = await Promise.all([
    import('../../sweep/sweep.js'),
    import('../../sweep/plan.js'),
    import('../../report/sweep-table.js'),
    import('../../results/sweep-result.js'),
  ]);
  const options = {
    ...optionsOf(flags),
    vary: axesFrom('--vary', flags.vary),
    search: axesFrom('--search', flags.search),
  };
  // An axis replaces the scenario's own value, such as a calendar file that need then not exist.
  const [first = {}] = new SweepPlan(options).firstRunsAt(0);
  const set = [
    ...(flags.set ?? []),
    ...Object.entries(first).map(([name, value]) => `${name}=${formatValue(value)}`),
  ];
  const outputs = { '--json': flags.json ? '-' : undefined, '--csv': flags.csv, '--html': flags.html };
  const scenario = await scenarioFromFlags(source, { ...flags, set }, { outputs, isBase: true });
  const output = [flags.csv, flags.html].some(isStandardOutput) ? process.stderr : process.stdout;
  const bar = new ProgressBar();
  await supervise(bar, { output, json: flags.json, describe: formatSweep }, (shared) =>
    sweep(scenario, {
      ...options,
      ...shared,
      onProgress: ({ fraction, points, pointsDone, pointsFailed }) =>
        bar.update(
          fraction,
          `${pointsDone} of ${points} points${pointsFailed ? `, ${pointsFailed} failed` : ''}`,
        ),
    }),
  );
}

export function registerSweep(program: Command): void {
  addScenarioFlags(
    program.command('sweep').description('measure over a grid of settings, or search for the limit of one'),
  )
    .option(
      '--vary <key=values>',
      'add an axis to the grid, as in size=64,1500, size=1..300, load=10%..90%:20% or burst-len=1..64:x2; may be repeated',
      collect,
    )
    .option(
      '--search <key=values>',
      'find how far a setting can go before the run fails, as in load=10%..99%',
      collect,
    )
    .option('--rfc2544', 'find the throughput and latency of the standard frame sizes')
    .option(
      '--workers <n>',
      'number of threads (default: one for each core); with --queue, jobs handed out at a time (default: 64)',
      wholeNumber,
    )
    .option('--queue <url>', 'send the jobs through this Redis to spi42 worker processes')
    .option('--csv <file>', 'write a row for each point; - is standard output')
    .option(...HTML_FLAG)
    .option('--json', 'print the result as JSON')
    .action(sweepCommand);
}
