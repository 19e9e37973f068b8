import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { InputError } from '../../errors.js';

async function init(file: string, flags: { preset?: string; force?: boolean }): Promise<void> {
  const { scenarioTemplate } = await import('../../scenario/schema/template.js');
  const { findPreset, PRESETS } = await import('../../scenario/presets.js');
  const { writeOutput } = await import('../../formats/output-file.js');
  const start = flags.preset === undefined ? {} : findPreset(flags.preset);
  if (!start)
    throw new InputError(
      `--preset: no preset is named ${flags.preset}; allowed: ${Object.keys(PRESETS).join(', ')}`,
    );
  if (file !== '-' && existsSync(file) && !flags.force)
    throw new InputError(`${file}: exists already; give --force to replace it`);
  writeOutput(file, scenarioTemplate(start));
  if (file !== '-') process.stderr.write(`Wrote ${file}. Edit it, then: spi42 run ${file}\n`);
}

export function registerInit(program: Command): void {
  program
    .command('init')
    .description('write a commented scenario to start from')
    .argument('[file]', 'where to write it; - is standard output', 'scenario.yaml')
    .option('--preset <name>', 'start from a preset')
    .option('--force', 'replace the file if it exists')
    .action(init);
}
