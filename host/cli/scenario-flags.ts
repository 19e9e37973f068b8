// The flags that every command with a scenario shares.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { InputError } from '../errors.js';
import { type FileUses, requireSeparateFiles } from '../formats/separate-files.js';
import type { Scenario } from '../scenario/schema/schema.js';

/** Each is named after the setting that it changes. */
const SETTING_FLAGS = [
  ['--pairs <n>', 'number of Source/Sink pairs (default: 1)'],
  ['--seed <n>', 'seed of all traffic and faults (default: 1)'],
  ['--duration <time>', 'emulated time of the traffic, as in 500us or 2s (default: 100ms)'],
  ['--packets <n>', 'packets that each pair sends, instead of a duration'],
  ['--size <bytes>', 'packet size, as in 64, 40-1500 or imix (default: imix)'],
  ['--load <rate>', 'load on each pair, as in 50%, 5Gbps or 2Mpps (default: saturated)'],
  ['--rate <rate>', 'bit rate of each pin (default: 700Mbps)'],
  ['--user-clock <frequency>', 'clock of the FIFO interfaces (default: 250MHz)'],
  ['--channels <n>', 'number of channels, 1 to 256 (default: 16)'],
  ['--width <bits>', 'width of the FIFO interfaces, 64 or 128 (default: 64)'],
  ['--burst-len <credits>', 'longest burst, in credits of 16 bytes (default: 16)'],
  ['--data-max-t <cycles>', 'cycles between training sequences; 0 turns them off (default: 4000)'],
  ['--alpha-data <n>', 'patterns in each training sequence; 0 turns them off (default: 3)'],
  ['--drain <rate>', 'how fast the receive queues are emptied, as in 50% or 5Gbps (default: unlimited)'],
  ['--ber <p>', 'bit error rate on the 17 bus lines (default: 0)'],
] as const;

const attributeOf = (flags: string): string => new Option(flags).attributeName();

/** The flags that are no settings, which are the options of the command's function. */
export function optionsOf<Flags extends object>(flags: Flags): Flags {
  const settings = ['set', ...SETTING_FLAGS.map(([names]) => attributeOf(names))];
  return Object.fromEntries(Object.entries(flags).filter(([name]) => !settings.includes(name))) as Flags;
}

/** For a flag that may be repeated. */
export const collect = (item: string, earlier: string[] = []): string[] => [...earlier, item];

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text.trim())) throw new InvalidArgumentError('A whole number is needed.');
  return Number(text);
}

/** Adds the `[scenario]` argument, the flags that change settings, and `--set`. Later options get a heading of their own. */
export function addScenarioFlags(command: Command): Command {
  command.argument('[scenario]', 'a YAML or JSON file, - for standard input, or the name of a preset');
  command.optionsGroup('Settings, which override the scenario:');
  for (const [flags, description] of SETTING_FLAGS) command.option(flags, description);
  command.option(
    '--set <key=value>',
    'change any setting, as in source.burstLen=8; may be repeated',
    collect,
  );
  return command.optionsGroup('Options:');
}

/** A value from the command line. Lists and mappings are written as in YAML, and `null` restores a default. */
export async function parseFlagValue(text: string, flag: string): Promise<unknown> {
  if (text.trim() === 'null') return null;
  if (!/^\s*[[{]/.test(text)) return text;
  const { parseScenarioFile } = await import('../loading/scenario-file.js');
  return parseScenarioFile(text, flag).data;
}

/** The settings that a command line changes, each with the flag that does so. */
export function givenSettings(options: object): { flag: string; name: string; text: string }[] {
  const values = options as { set?: string[] } & Record<string, string | undefined>;
  if (values.duration !== undefined && values.packets !== undefined) {
    throw new InputError('give --duration or --packets, not both');
  }
  const given = SETTING_FLAGS.flatMap(([flags]) => {
    const [name, text] = [attributeOf(flags), values[attributeOf(flags)]];
    return text === undefined ? [] : [{ flag: flags.replace(/ .*/, ''), name, text }];
  });
  for (const assignment of values.set ?? []) {
    const [, name, text] = /^\s*([^=]+?)\s*=(.+)$/s.exec(assignment) ?? [];
    if (!name || !text) throw new InputError(`--set ${assignment}: write key=value, as in source.burstLen=8`);
    given.push({ flag: '--set', name, text });
  }
  return given;
}

/** The scenario that a command line describes. The command's own files must be apart from those that it comes from. */
export async function scenarioFromFlags(
  source: string | undefined,
  options: object,
  { inputs = {}, outputs = {}, isBase }: { inputs?: FileUses; outputs?: FileUses; isBase?: boolean } = {},
): Promise<Scenario> {
  requireSeparateFiles({ 'the scenario': source, ...inputs }, outputs);
  const given = givenSettings(options);
  const settings = new Map<string, unknown>();
  for (const { flag, name, text } of given) settings.set(name, await parseFlagValue(text, flag));

  const { loadBase, loadScenario } = await import('../loading/load-scenario.js');
  const { formatPath, SettingError, settingPath } = await import('../scenario/index.js');
  const onCalendar = (path: string): void => requireSeparateFiles({ 'the calendar': path }, outputs);
  return (isBase ? loadBase : loadScenario)(source, Object.fromEntries(settings), onCalendar).catch(
    (error) => {
      if (!(error instanceof SettingError)) throw error;
      const culprit = given.findLast(({ name }) => formatPath(settingPath(name)) === formatPath(error.path));
      throw culprit && culprit.flag !== '--set' ? new InputError(`${culprit.flag}: ${error.problem}`) : error;
    },
  );
}
