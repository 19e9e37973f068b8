import { Argument, type Command } from 'commander';
import { hdlArguments, SIMULATORS } from '../../cosim/hdl.js';

export function registerHdl(program: Command): void {
  program
    .command('hdl')
    .description("print the arguments that add cosim's Verilog modules to your simulator")
    .addArgument(
      new Argument(
        '<simulator>',
        'your simulator; for any other, "files" prints only the paths of the modules',
      ).choices(SIMULATORS),
    )
    .action((simulator: (typeof SIMULATORS)[number]) => {
      process.stdout.write(`${hdlArguments(simulator).join(' ')}\n`);
    });
}
