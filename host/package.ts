// The package's own files, found the same way from its source, its build and the command's bundle.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const require = createRequire(import.meta.url);

export const manifest: { version: string; description: string } = require('spi42/package.json');

export function packageFile(path: string): string {
  return join(dirname(require.resolve('spi42/package.json')), path);
}

/** Threads and report pages run compiled code, even when the rest is loaded from source, as it is in tests. */
export function builtFile(path: string): string {
  return packageFile(join('dist', path));
}
