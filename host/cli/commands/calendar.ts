import { type Command, Option } from 'commander';
import { InputError } from '../../errors.js';
import type { CalendarFormat } from '../../formats/calendar.js';
import { addScenarioFlags, scenarioFromFlags, wholeNumber } from '../scenario-flags.js';

interface CalendarFlags {
  out: string;
  format?: CalendarFormat;
  core: 'sink' | 'source';
  pair: number;
}

async function calendar(source: string | undefined, flags: CalendarFlags): Promise<void> {
  const scenario = await scenarioFromFlags(source, flags, { outputs: { '--out': flags.out } });
  if (flags.pair >= scenario.pairs) {
    throw new InputError(`--pair: ${flags.pair} is not valid; allowed: 0 to ${scenario.pairs - 1}`);
  }
  const { resolvePair } = await import('../../scenario/resolve/resolve.js');
  const { writeCalendar } = await import('../../formats/calendar.js');
  writeCalendar(flags.out, resolvePair(scenario, flags.pair).config[flags.core].calendar, flags.format);
}

export function registerCalendar(program: Command): void {
  addScenarioFlags(
    program.command('calendar').description("write a scenario's calendar as a .coe or .dat file"),
  )
    .option('--out <file>', 'where to write it; - is standard output', '-')
    .addOption(
      new Option(
        '--format <format>',
        'file format; by default dat for a file named .dat, and otherwise coe',
      ).choices(['coe', 'dat']),
    )
    .addOption(
      new Option('--core <core>', 'the core whose calendar to write')
        .choices(['sink', 'source'])
        .default('sink'),
    )
    .option('--pair <n>', 'the pair whose calendar to write', wholeNumber, 0)
    .action(calendar);
}
