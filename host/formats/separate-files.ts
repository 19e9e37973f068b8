// Keeps an output from taking the place of an input, or of another output, under any of its names.

import fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../errors.js';
import { isStandardInput } from './byte-source.js';
import { isStandardOutput } from './output-file.js';

/** Paths, keyed by what messages call their use, such as `--pcap`. */
export type FileUses = Record<string, string | readonly string[] | undefined>;

const STANDARD_INPUT = 0;
const STANDARD_OUTPUT = 1;

/** A path that cannot be examined fails with a better message when it is opened. */
function attempt<T>(examine: () => T): T | undefined {
  try {
    return examine();
  } catch {
    return undefined;
  }
}

/** The same for every name of a file. A device such as /dev/null has none, as it can be shared. */
function identity(file: string | number): string | undefined {
  const isStream = typeof file === 'number';
  const found = attempt(() =>
    isStream ? fs.fstatSync(file, { bigint: true }) : fs.statSync(file, { bigint: true }),
  );
  if (found?.isFile()) return `${found.dev}:${found.ino}`;
  if (isStream) return `descriptor ${file}`;
  if (found?.isCharacterDevice()) return undefined;
  return join(attempt(() => fs.realpathSync(dirname(file))) ?? resolve(dirname(file)), basename(file));
}

/** Inputs may share a file, but not standard input. */
export function requireSeparateFiles(inputs: FileUses, outputs: FileUses): void {
  const users = new Map<string, string>();
  for (const uses of [inputs, outputs]) {
    const isInput = uses === inputs;
    for (const [user, paths = []] of Object.entries(uses)) {
      for (const path of [paths].flat()) {
        const isStream = isInput ? isStandardInput(path) : isStandardOutput(path);
        const key = identity(isStream ? (isInput ? STANDARD_INPUT : STANDARD_OUTPUT) : path);
        if (key === undefined) continue;
        if (users.has(key) && (isStream || !isInput)) {
          const place = isStream ? `standard ${isInput ? 'input' : 'output'}` : path;
          throw new InputError(`${users.get(key)} and ${user} cannot both use ${place}`);
        }
        users.set(key, user);
      }
    }
  }
}
