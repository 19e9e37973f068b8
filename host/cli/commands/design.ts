import type { Command } from 'commander';
import { isStandardOutput } from '../../formats/output-file.js';
import { ProgressBar } from '../progress-bar.js';
import { addScenarioFlags, optionsOf, scenarioFromFlags, wholeNumber } from '../scenario-flags.js';
import { supervise } from '../supervise.js';

interface DesignFlags {
  out?: string;
  coe?: string;
  workers?: number;
  json?: boolean;
}

async function designCommand(source: string | undefined, flags: DesignFlags): Promise<void> {
  const outputs = { '--json': flags.json ? '-' : undefined, '--out': flags.out, '--coe': flags.coe };
  const scenario = await scenarioFromFlags(source, flags, { outputs });
  const [{ design }, { formatDesign }] = await Promise.all([
    import('../../design/design.js'),
    import('../../report/design-text.js'),
  ]);
  const output = [flags.out, flags.coe].some(isStandardOutput) ? process.stderr : process.stdout;
  const bar = new ProgressBar();
  await supervise(bar, { output, json: flags.json, describe: formatDesign }, (shared) =>
    design(scenario, {
      ...optionsOf(flags),
      ...shared,
      onProgress: ({ fraction, round, trialsDone }) =>
        bar.update(fraction, `round ${round}, ${trialsDone} trials done`),
    }),
  );
}

export function registerDesign(program: Command): void {
  addScenarioFlags(
    program
      .command('design')
      .description("find the smallest queues and the settings that keep a card's ports at line rate"),
  )
    .option('--out <file>', 'write a scenario with the settings found; - is standard output')
    .option('--coe <file>', 'write the calendar as a .coe file')
    .option('--workers <n>', 'number of threads (default: one for each core)', wholeNumber)
    .option('--json', 'print the result as JSON')
    .action(designCommand);
}
