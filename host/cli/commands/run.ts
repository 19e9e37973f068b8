import { resolve } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../errors.js';
import { exitCodeOf, interruptible, warn } from '../exit.js';
import { ProgressBar } from '../progress-bar.js';
import { addScenarioFlags, scenarioFromFlags, wholeNumber } from '../scenario-flags.js';

interface RunFlags {
  workers?: number;
  pcap?: string;
  outPcap?: string;
  wire?: string;
  perChannel?: boolean;
  json?: boolean;
}

const isStandardOutput = (path: string | undefined): boolean => path === '-' || path === '/dev/stdout';

/** An output must not take the place of an input, or of another output. */
function checkFiles(source: string | undefined, flags: RunFlags): void {
  const files = {
    'the scenario': source,
    '--pcap': flags.pcap,
    '--out-pcap': flags.outPcap,
    '--wire': flags.wire,
  };
  const users = new Map<string, string>(flags.json ? [['standard output', '--json']] : []);
  for (const [user, path] of Object.entries(files)) {
    if (path === undefined || path === '/dev/null') continue;
    const isInput = user === 'the scenario' || user === '--pcap';
    const place = isStandardOutput(path) ? `standard ${isInput ? 'input' : 'output'}` : resolve(path);
    if (users.has(place)) throw new InputError(`${users.get(place)} and ${user} cannot both use ${place}`);
    users.set(place, user);
  }
}

async function runCommand(source: string | undefined, flags: RunFlags): Promise<void> {
  checkFiles(source, flags);
  const scenario = await scenarioFromFlags(source, flags);
  if (flags.pcap !== undefined && ('size' in flags || 'load' in flags)) {
    warn('a capture brings its own packets, so --size and --load have no effect');
  }
  const [{ run }, { formatSummary }] = await Promise.all([
    import('../../run/run.js'),
    import('../../report/summary.js'),
  ]);
  const bar = new ProgressBar();
  const result = await interruptible((signal) =>
    run(scenario, {
      ...flags,
      signal,
      onProgress: ({ fraction, pairsDone }) =>
        bar.update(fraction, scenario.pairs > 1 ? `${pairsDone} of ${scenario.pairs} pairs done` : ''),
      onWarning: (message) => {
        bar.stop();
        warn(message);
      },
    }),
  ).finally(() => bar.stop());
  process.exitCode = exitCodeOf(result);
  const output = [flags.wire, flags.outPcap].some(isStandardOutput) ? process.stderr : process.stdout;
  output.write(flags.json ? `${JSON.stringify(result)}\n` : formatSummary(result, flags));
}

export function registerRun(program: Command): void {
  addScenarioFlags(program.command('run').description('run traffic through one or more pairs and check it'))
    .option('--workers <n>', 'threads (default: the cores available)', wholeNumber)
    .option('--pcap <file>', 'send the packets of a capture')
    .option('--out-pcap <file>', 'write the packets that arrive; pcapng if the name ends so')
    .option('--wire <file>', 'write the bus words of pair 0, from cycle 0')
    .option('--per-channel', 'add a row for each channel to the summary')
    .option('--json', 'print the result as JSON')
    .action(runCommand);
}
