import { once } from 'node:events';
import type { Command } from 'commander';
import { InputError } from '../../errors.js';
import { addScenarioFlags, scenarioFromFlags } from '../scenario-flags.js';

async function serveCommand(source: string | undefined, flags: object): Promise<void> {
  if (source === '-')
    throw new InputError('serve reads requests from standard input, so the scenario must be a file');
  if (process.stdout.isTTY)
    throw new InputError('serve speaks a binary protocol to another program, not to a terminal');
  const scenario = await scenarioFromFlags(source, flags);
  const [{ Link }, { serve }] = await Promise.all([
    import('../../api/link.js'),
    import('../../serve/serve.js'),
  ]);
  for await (const reply of serve(new Link(scenario), process.stdin)) {
    if (!process.stdout.write(reply)) await once(process.stdout, 'drain');
  }
}

export function registerServe(program: Command): void {
  addScenarioFlags(
    program.command('serve').description('be a link inside another simulator, over a pipe'),
  ).action(serveCommand);
}
