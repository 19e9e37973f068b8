import type { Command } from 'commander';
import { InputError } from '../../errors.js';
import { warn } from '../exit.js';
import { addScenarioFlags, givenSettings, scenarioFromFlags } from '../scenario-flags.js';
import { outputLost } from '../standard-streams.js';

async function serveCommand(source: string | undefined, flags: object): Promise<void> {
  if (source === '-')
    throw new InputError('serve reads requests from standard input, so the scenario must be a file');
  if (process.stdout.isTTY)
    throw new InputError('serve speaks a binary protocol to another program, not to a terminal');
  const scenario = await scenarioFromFlags(source, flags);
  const { findIgnored, readInput, serve, writeOutput } = await import('../../serve/index.js');
  for (const { flag, name } of givenSettings(flags)) {
    const reason = findIgnored(name, scenario);
    if (reason) warn(`serve ignores ${flag === '--set' ? `--set ${name}` : flag}: ${reason}`);
  }
  // Without its client the link has nothing left to do.
  outputLost.addEventListener('abort', () => process.exit());
  for await (const reply of serve(scenario, readInput())) await writeOutput(reply);
}

export function registerServe(program: Command): void {
  addScenarioFlags(
    program.command('serve').description('offer links to another simulator, over standard input and output'),
  ).action(serveCommand);
}
