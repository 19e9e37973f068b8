import { type Command, Option } from 'commander';
import { InputError } from '../../errors.js';
import { requireSeparateFiles } from '../../formats/separate-files.js';
import type { Radix, SignalNames, TraceOptions } from '../../formats/trace/types.js';
import { ExitCode, interruptible, warn } from '../exit.js';
import { wholeNumber } from '../scenario-flags.js';

interface DecodeFlags extends SignalNames, Pick<TraceOptions, 'format' | 'edges' | 'firstWord'> {
  radix?: string;
  statuses?: number;
  openEnded?: boolean;
  jsonl?: boolean;
  quiet?: boolean;
  outPcap?: string;
  linkType?: number;
  rate: string;
}

const MAX_STATUSES = 512 * 256;
const MAX_LINK_TYPE = 65535;

function requireRange(flag: string, value: number | undefined, least: number, most: number): void {
  if (value === undefined || (value >= least && value <= most)) return;
  throw new InputError(`${flag}: ${value} is not valid; allowed: ${least} to ${most}`);
}

async function decode(path: string, flags: DecodeFlags): Promise<void> {
  const { format, edges, firstWord, data, control, clock, status, statusClock } = flags;
  requireSeparateFiles({ 'the trace': path }, { '--out-pcap': flags.outPcap });
  requireRange('--statuses', flags.statuses, 1, MAX_STATUSES);
  requireRange('--link-type', flags.linkType, 0, MAX_LINK_TYPE);
  const { busRate, parseScenario } = await import('../../scenario/index.js');
  const { printTrace } = await import('../../decode/print.js');
  const rate = busRate(parseScenario({}, { rate: flags.rate }));
  const radix = flags.radix === undefined ? undefined : (Number(flags.radix) as Radix);
  const trace = { format, edges, firstWord, radix, signals: { data, control, clock, status, statusClock } };
  await interruptible(async (signal) => {
    const { findings } = await printTrace(path, { ...flags, rate, trace, signal, onWarning: warn });
    if (signal.aborted) process.exitCode = ExitCode.interrupted;
    else process.exitCode = findings > 0 ? ExitCode.failed : ExitCode.passed;
  });
}

const choice = (flags: string, description: string, choices: string[]): Option =>
  new Option(flags, description).choices(choices);

export function registerDecode(program: Command): void {
  program
    .command('decode')
    .description('play a bus trace into a Sink; print packets and violations')
    .argument('<trace>', 'a wire trace, VCD, FST or CSV; - for standard input')
    .option('--jsonl', 'print one JSON event a line')
    .option('--quiet', 'leave out the packets that have no flag')
    .option('--open-ended', 'a packet that the end of the trace cuts off is no finding')
    .option('--statuses <n>', 'statuses in a frame: calendar length times M (default: measured)', wholeNumber)
    .option('--out-pcap <file>', 'write the packets; pcapng if the name ends so')
    .option('--link-type <n>', 'of that capture; 1 is Ethernet (default: plain bytes)', wholeNumber)
    .option('--rate <rate>', 'bit rate of a pin, for its times if the trace has none', '700Mbps')
    .optionsGroup('Waveforms:')
    .option('--data <signal>', 'the 16 data lines (default: found by name)')
    .option('--control <signal>', 'the Ctl line')
    .option('--clock <signal>', 'the data clock; none samples at even steps of time')
    .option('--status <signal>', 'the 2 status lines; none leaves them out')
    .option('--status-clock <signal>', 'the status clock')
    .addOption(choice('--format <format>', 'by default the content decides', ['wire', 'vcd', 'csv']))
    .addOption(
      choice('--edges <edges>', 'data clock edges that carry a sample', ['both', 'rising', 'falling']),
    )
    .addOption(
      choice('--first-word <end>', 'where a sample of several words has its earliest', ['high', 'low']),
    )
    .addOption(
      choice('--radix <radix>', 'of CSV values that do not say (default: 16)', ['2', '8', '10', '16']),
    )
    .action(decode);
}
