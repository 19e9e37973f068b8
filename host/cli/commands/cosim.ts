import type { Command } from 'commander';
import { InputError } from '../../errors.js';
import { isStandardOutput, OutputFile } from '../../formats/output-file.js';
import { exitCodeOf, interruptible } from '../exit.js';
import { addRuleFlags, allowanceOf, cyclesOfFlag, linkTypeNumber, type RuleFlags } from '../rule-flags.js';
import { addScenarioFlags, scenarioFromFlags } from '../scenario-flags.js';

interface CosimFlags extends RuleFlags {
  patience?: string;
  timeout: string;
  separate?: boolean;
  outPcap?: string;
  linkType?: number;
  junit?: string;
  json?: boolean;
}

/** Commander does not say which operands came after `--`. */
function splitOperands({ args }: Command): { source: string | undefined; command: string[] } {
  const dashes = process.argv.indexOf('--');
  const command = dashes < 0 ? [] : process.argv.slice(dashes + 1);
  const [source, ...others] = args.slice(0, args.length - command.length);
  if (!command[0])
    throw new InputError('give the simulator after --, as in: spi42 cosim link.yaml -- vvp sim');
  if (others.length > 0)
    throw new InputError(`only a scenario may stand before --, and ${others[0]} is a second`);
  return { source, command };
}

async function timeoutOf(text: string): Promise<number> {
  const milliseconds = await cyclesOfFlag('--timeout', /^[\d.\s]+$/.test(text) ? `${text}s` : text, 1000);
  if (milliseconds > 0) return milliseconds / 1000;
  throw new InputError('--timeout must be more than 0');
}

async function cosimCommand(program: Command): Promise<void> {
  const flags = program.opts<CosimFlags>();
  const { source, command } = splitOperands(program);
  const outputs = { '--out-pcap': flags.outPcap, '--junit': flags.junit };
  const scenario = await scenarioFromFlags(source, flags, {
    outputs: { '--json': flags.json ? '-' : undefined, ...outputs },
  });
  const [{ cosim }, { formatCosim, formatCosimJunit }, { busRate }] = await Promise.all([
    import('../../cosim/cosim.js'),
    import('../../report/cosim.js'),
    import('../../scenario/index.js'),
  ]);
  const rate = busRate(scenario);
  const isOutputTaken = Object.values(outputs).some(isStandardOutput);
  const options = {
    ...flags,
    command,
    output: flags.json || isOutputTaken ? (2 as const) : (1 as const),
    timeoutSeconds: await timeoutOf(flags.timeout),
    allowance: await allowanceOf(flags, rate),
    patience:
      flags.patience === undefined ? undefined : await cyclesOfFlag('--patience', flags.patience, rate),
  };
  // Opened now, so that a path which cannot be written costs no simulation.
  const junit = flags.junit === undefined ? undefined : new OutputFile(flags.junit);
  try {
    const result = await interruptible((signal) => cosim(scenario, { ...options, signal }));
    process.exitCode = exitCodeOf(result);
    const output = isOutputTaken ? process.stderr : process.stdout;
    output.write(flags.json ? `${JSON.stringify(result)}\n` : formatCosim(result));
    junit?.write(formatCosimJunit(result));
    junit?.close();
  } finally {
    junit?.discard();
  }
}

export function registerCosim(program: Command): void {
  const command = program
    .command('cosim')
    .description('run your Verilog against the model, in your own simulator')
    .usage('[options] [scenario] -- <command...>');
  addRuleFlags(addScenarioFlags(command))
    .argument('[command...]', 'the command that starts your simulator, as in: -- vvp sim')
    .option('--separate', 'use if the design does not pass the packets of spi42_source on to spi42_sink')
    .option(
      '--patience <time>',
      'simulated time or cycles without progress after which the design counts as stuck',
    )
    .option('--timeout <time>', 'real time for which the simulator may be silent', '30s')
    .option(
      '--out-pcap <file>',
      'write the packets that come out of the design; a name ending in .pcapng gives pcapng',
    )
    .option(
      '--link-type <n>',
      'link type of the --out-pcap file; 1 is Ethernet (default: plain bytes)',
      linkTypeNumber,
    )
    .option('--junit <file>', 'write the result as JUnit XML')
    .option('--json', "print the result as JSON, and the simulator's output on standard error")
    .action(() => cosimCommand(command));
  const duration = command.options.find(({ long }) => long === '--duration');
  if (duration) duration.description = 'simulated time of the traffic, as in 50us (default: 1ms)';
}
