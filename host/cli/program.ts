// Each command's file declares its flags, and loads the code that does the work only when it is run.
import { Command, CommanderError } from 'commander';
import { manifest } from '../package.js';
import { registerCalendar } from './commands/calendar.js';
import { registerCosim } from './commands/cosim.js';
import { registerDecode } from './commands/decode.js';
import { registerDesign } from './commands/design.js';
import { registerHdl } from './commands/hdl.js';
import { registerInit } from './commands/init.js';
import { registerPresets } from './commands/presets.js';
import { registerRun } from './commands/run.js';
import { registerSchema } from './commands/schema.js';
import { registerServe } from './commands/serve.js';
import { registerSoak } from './commands/soak.js';
import { registerSweep } from './commands/sweep.js';
import { registerWorker } from './commands/worker.js';
import { ExitCode } from './exit.js';

const { version, description } = manifest;

const program = new Command('spi42')
  .description(description)
  .version(version)
  .configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, 'spi42:')) })
  .exitOverride();

registerRun(program);
registerDecode(program);
registerCosim(program);
registerHdl(program);
registerServe(program);
registerSoak(program);
registerSweep(program);
registerDesign(program);
registerWorker(program);
registerInit(program);
registerCalendar(program);
registerPresets(program);
registerSchema(program);

export async function runProgram(): Promise<void> {
  try {
    await program.parseAsync();
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    process.exitCode = error.exitCode === 0 ? ExitCode.passed : ExitCode.badInput;
  }
}
