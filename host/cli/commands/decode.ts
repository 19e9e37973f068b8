import { type Command, Option } from 'commander';
import { InputError } from '../../errors.js';
import type { Radix, SignalNames, TraceOptions } from '../../formats/trace/types.js';
import { ExitCode, interruptible, warn } from '../exit.js';
import { addRuleFlags, allowanceOf, linkTypeNumber, type RuleFlags } from '../rule-flags.js';
import { collect, scenarioFromFlags, wholeNumber } from '../scenario-flags.js';
import { outputLost } from '../standard-streams.js';

interface DecodeFlags extends SignalNames, RuleFlags, Pick<TraceOptions, 'format' | 'edges' | 'firstWord'> {
  scenario?: string;
  set?: string[];
  json?: boolean;
  radix?: string;
  statuses?: number;
  openEnded?: boolean;
  jsonl?: boolean;
  quiet?: boolean;
  outPcap?: string;
  linkType?: number;
  rate?: string;
}

const MAX_STATUSES = 512 * 256;

function requireRange(flag: string, value: number | undefined, least: number, most: number): void {
  if (value === undefined || (value >= least && value <= most)) return;
  throw new InputError(`${flag}: ${value} is not valid; allowed: ${least} to ${most}`);
}

async function decode(path: string, flags: DecodeFlags): Promise<void> {
  const { format, edges, firstWord, data, control, clock, status, statusClock } = flags;
  requireRange('--statuses', flags.statuses, 1, MAX_STATUSES);
  const hasScenario = (flags.scenario ?? flags.set) !== undefined;
  if (flags.allowance !== undefined && !hasScenario) throw new InputError('--allowance needs --scenario');
  const files = { inputs: { 'the trace': path }, outputs: { '--out-pcap': flags.outPcap } };
  const scenario = await scenarioFromFlags(flags.scenario, flags, files);
  const { resolvePair } = await import('../../scenario/index.js');
  const { ruleLimits } = await import('../../decode/limits.js');
  const { printTrace } = await import('../../decode/print.js');
  const { config, rate } = resolvePair(scenario);
  const limits = hasScenario ? ruleLimits(config, await allowanceOf(flags, rate)) : undefined;
  const radix = flags.radix === undefined ? undefined : (Number(flags.radix) as Radix);
  const trace = { format, edges, firstWord, radix, signals: { data, control, clock, status, statusClock } };
  await interruptible(async (signal) => {
    const { findings } = await printTrace(path, {
      ...flags,
      limits,
      rate,
      trace,
      signal,
      outputLost,
      onWarning: warn,
    });
    if (signal.aborted) process.exitCode = ExitCode.interrupted;
    else process.exitCode = findings > 0 ? ExitCode.failed : ExitCode.passed;
  });
}

const choice = (flags: string, description: string, choices: string[]): Option =>
  new Option(flags, description).choices(choices);

export function registerDecode(program: Command): void {
  const command = program
    .command('decode')
    .description('play a bus trace into a Sink, and print its packets and violations')
    .argument('<trace>', 'a wire trace, VCD, FST or CSV; - for standard input')
    .option('--scenario <file>', 'also check the rules that depend on settings, such as credit')
    .option(
      '--set <key=value>',
      'a setting of that scenario, as in source.burstLen=8; may be repeated',
      collect,
    );
  addRuleFlags(command)
    .option('--jsonl', 'print each event as a line of JSON')
    .addOption(new Option('--json', 'print the verdict, findings and coverage as JSON').conflicts('jsonl'))
    .option('--quiet', 'do not print the packets that have no error flag')
    .option('--open-ended', 'allow the trace to end in the middle of a packet')
    .option(
      '--statuses <n>',
      'statuses in a frame, calendarLen times calendarM (default: measured)',
      wholeNumber,
    )
    .option('--out-pcap <file>', 'write the packets; a name ending in .pcapng gives pcapng')
    .option(
      '--link-type <n>',
      'link type of the --out-pcap file; 1 is Ethernet (default: plain bytes)',
      linkTypeNumber,
    )
    .option('--rate <rate>', 'bit rate of each pin, used if the trace has no times (default: 700Mbps)')
    .optionsGroup('Waveforms:')
    .option('--data <signal>', 'the 16 data lines (default: found by name)')
    .option('--control <signal>', 'the Ctl line')
    .option('--clock <signal>', 'the data clock, or none to sample at even steps of time')
    .option('--status <signal>', 'the 2 status lines, or none to ignore the status bus')
    .option('--status-clock <signal>', 'the status clock')
    .addOption(
      choice('--format <format>', 'format of the trace; by default it is detected', ['wire', 'vcd', 'csv']),
    )
    .addOption(
      choice('--edges <edges>', 'which edges of the data clock carry a sample', [
        'both',
        'rising',
        'falling',
      ]),
    )
    .addOption(
      choice('--first-word <end>', 'which end of a sample of several words holds the earliest', [
        'high',
        'low',
      ]),
    )
    .addOption(
      choice('--radix <radix>', 'radix of CSV values, if the file does not give it (default: 16)', [
        '2',
        '8',
        '10',
        '16',
      ]),
    )
    .action(decode);
}
