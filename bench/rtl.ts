// The peer that the emulator's speed is set against: the example RTL alone, under Verilator at its fastest.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { CosimResult } from '../host/cosim/result.js';
import { timeCommand } from './commands.js';

export interface RtlFigures {
  name: string;
  wordsPerSecond: number;
}

const CYCLES = 10_000_000;
const FASTEST = ['-O3', '--x-assign', 'fast', '--x-initial', 'fast', '-MAKEFLAGS', 'OPT_FAST=-O2'];
const SOURCES = ['-y', 'examples/rtl', '-y', 'examples/rtl/self-test', 'self_test.v'];

function inFolder(time: (folder: string) => number): number {
  const folder = mkdtempSync(join(tmpdir(), 'spi42-'));
  try {
    return time(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function timeCosim(side: string, folder: string): number {
  const spi42 = (args: string): string =>
    execFileSync(process.execPath, ['dist/host/cli/main.js', ...args.split(' ')], { encoding: 'utf8' });
  const sources = [
    '-y',
    'examples/rtl',
    `examples/rtl/benches/${side}_bench.v`,
    ...spi42('hdl verilator').trim().split(' '),
  ];
  execFileSync('verilator', ['--binary', '--Mdir', folder, ...FASTEST, ...sources], { stdio: 'pipe' });
  const result = spi42(`cosim examples/rtl/link.yaml --duration 15ms --json -- ${folder}/V${side}_bench`);
  return (JSON.parse(result) as CosimResult).speed.cyclesPerSecond;
}

function timeVerilator(folder: string): number {
  const build = ['--cc', '--exe', '--build', '--Mdir', folder, resolve('bench/rtl-clock.cpp')];
  execFileSync('verilator', [...build, ...FASTEST, ...SOURCES], { stdio: 'pipe' });
  const output = execFileSync(join(folder, 'Vself_test'), [`+cycles=${CYCLES}`], { encoding: 'utf8' });
  if (!output.startsWith('PASS')) throw new Error(`the example RTL failed its self-test: ${output}`);
  return CYCLES / Number(/CPU seconds: (\S+)/.exec(output)?.[1]);
}

/** Gives no figures where Verilator is not installed. */
export function measureRtl(): RtlFigures[] {
  if (spawnSync('verilator', ['--version']).status !== 0) return [];
  const { wordsPerSecond } = timeCommand('run examples/rtl/link.yaml --size 1-1024 --packets 3000000');
  return [
    { name: 'Verilator, on the example RTL', wordsPerSecond: inFolder(timeVerilator) },
    { name: 'spi42, with the same settings', wordsPerSecond },
    ...['transmitter', 'receiver'].map((side) => ({
      name: `cosim of its ${side}, under Verilator`,
      wordsPerSecond: inFolder((folder) => timeCosim(side, folder)),
    })),
  ];
}
