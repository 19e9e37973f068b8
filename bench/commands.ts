// Whole commands, as a user runs them: scaling, memory and start-up.
import { spawnSync } from 'node:child_process';
import type { RunResult } from '../host/results/result.js';

export interface CommandFigures {
  command: string;
  wordsPerSecond: number;
  /** From starting the process to its exit. */
  seconds: number;
  peakMegabytes: number;
}

const PRINT_PEAK =
  'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

/** Each with the times to run it; the median by time is kept. */
const COMMANDS: [string, number][] = [
  ['run --duration 1ms', 9],
  ['run --duration 4s', 3],
  ['run --duration 4s --pairs 2 --workers 2', 3],
  ['run --duration 20ms --pairs 1000 --workers 2', 1],
];

export function timeCommand(command: string): CommandFigures {
  const args = ['--import', PRINT_PEAK, 'dist/host/cli/main.js', ...command.split(' '), '--json'];
  const startedAt = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  const seconds = (performance.now() - startedAt) / 1000;
  if (status !== 0) throw new Error(`spi42 ${command} failed: ${stderr}`);
  const { speed } = JSON.parse(stdout) as RunResult;
  const peakKibibytes = Math.max(...stderr.trim().split('\n').map(Number));
  return {
    command,
    wordsPerSecond: speed.wordsPerSecond,
    seconds,
    peakMegabytes: (peakKibibytes * 1024) / 1e6,
  };
}

export function measureCommands(): CommandFigures[] {
  return COMMANDS.map(([command, times]) => {
    const runs = Array.from({ length: times }, () => timeCommand(command)).sort(
      (a, b) => a.seconds - b.seconds,
    );
    return runs[times >> 1] as CommandFigures;
  });
}
