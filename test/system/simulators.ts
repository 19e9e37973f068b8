// Compiles benches as docs/check-rtl.md tells users to, and runs them under the built command.
import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { tool } from '../tools.js';

export const COMMAND = resolve('dist/host/cli/main.js');

const hdl = (simulator) => tool(process.execPath, [COMMAND, 'hdl', simulator]).trim().split(' ');

/** Each gives the command that runs the bench. */
export const SIMULATORS = {
  iverilog(output, top, files) {
    tool('iverilog', ['-g2012', '-s', top, '-o', output, ...files, ...hdl('icarus')]);
    return ['vvp', output];
  },
  verilator(output, top, files) {
    const build = ['--binary', '--Mdir', output, '-MAKEFLAGS', 'OPT_FAST=-O0 OPT_GLOBAL=-O0'];
    tool('verilator', [...build, '--top-module', top, ...files, ...hdl('verilator')]);
    return [`${output}/V${top}`];
  },
};

/** The JSON result, with the exit code and what else was printed. */
export function cosim(flags, command, options = {}) {
  const args = [COMMAND, 'cosim', ...flags, '--json', '--', ...command];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8', ...options });
  return { status, stderr, ...(stdout && JSON.parse(stdout)) };
}

export const kindsOf = (list) => [...new Set(list.map(({ kind }) => kind))];
