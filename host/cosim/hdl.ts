// The arguments that add spi42's Verilog modules to a simulator's command line.
import { readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { InputError } from '../errors.js';
import { packageFile } from '../package.js';

export const SIMULATORS = ['icarus', 'verilator', 'files'] as const;

/** A shell splits the line at white space, and expands these. */
const UNSAFE = /[\s*?[]/;

function hdlFolder(): string {
  const absolute = packageFile('integrations/hdl');
  const folder = [absolute, relative('.', absolute) || '.'].find((path) => !UNSAFE.test(path));
  if (folder !== undefined) return folder;
  throw new InputError(
    `a shell would split the path of the modules, ${absolute}; run this from the folder that has node_modules, or install spi42 elsewhere`,
  );
}

/** As libraries, the modules that a bench does not use are left out. Code without a `timescale counts in nanoseconds. */
export function hdlArguments(simulator: (typeof SIMULATORS)[number]): string[] {
  const folder = hdlFolder();
  if (simulator === 'verilator') return ['--timing', '--timescale', '1ns/1ps', '-y', folder];
  if (simulator === 'icarus')
    return ['-g2012', '-c', join(folder, 'icarus.cf'), '-y', folder, '-Y', '.v', '-Y', '.sv'];
  return readdirSync(folder).flatMap((name) => (name.endsWith('.sv') ? join(folder, name) : []));
}
