import type { Command } from 'commander';
import { PRESETS } from '../../scenario/presets.js';
import { notedTable } from '../../text/terminal.js';

export function registerPresets(program: Command): void {
  program
    .command('presets')
    .description('list the built-in scenarios')
    .action(() => {
      const rows = Object.entries(PRESETS).map(([key, { name = '' }]) => [key, name]);
      process.stdout.write(`${notedTable(rows, 1).join('\n')}\n`);
    });
}
