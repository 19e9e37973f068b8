import type { Command } from 'commander';
import { PRESETS } from '../../scenario/presets.js';
import { formatTable } from '../../text/format.js';

export function registerPresets(program: Command): void {
  program
    .command('presets')
    .description('list the scenarios that run by name')
    .action(() => {
      const rows = Object.entries(PRESETS).map(([key, { name = '' }]) => [key, name]);
      process.stdout.write(`${formatTable(rows, 2).join('\n')}\n`);
    });
}
