// Brings a checkout up to date: installs if needed, then compiles what has changed.
import { spawnSync } from 'node:child_process';
import {
  chmodSync,
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { install } from './install.js';
import { fail, hasRolldown, requireNode } from './node-version.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const KERNEL_MODULE = 'host/kernel/binary.ts';
const LOCKFILE = 'package-lock.json';
/** The package's own launcher has no extension, which early versions of Node 20 cannot load. */
const TSC = 'node_modules/typescript/lib/tsc.js';
const HOST_STAMP = 'build/host.stamp';
const PAGE_STYLE = 'host/report/html/browser/page.css';
const COMMAND = 'dist/host/cli/main.js';
// Standard output belongs to whatever runs after the build, such as `npm pack --json`.
const toStderr = { stdio: ['ignore', 2, 2] };

function changedAt(path) {
  if (!existsSync(path)) return 0;
  const status = statSync(path);
  const children = status.isDirectory() ? readdirSync(path) : [];
  return Math.max(status.mtimeMs, ...children.map((child) => changedAt(join(path, child))));
}

const isStale = (output, inputs) => inputs.some((input) => changedAt(input) > changedAt(output));

function runTool(script, ...args) {
  // The tool has said what is wrong; a stack trace from here would bury it.
  if (spawnSync(process.execPath, [script, ...args], toStderr).status !== 0) fail(`${script} failed`);
}

requireNode({ forTests: process.argv.includes('--test') });
install(toStderr);

if (!existsSync('build/kernel.wasm') || isStale(KERNEL_MODULE, ['assembly', 'asconfig.json', LOCKFILE])) {
  runTool('node_modules/assemblyscript/bin/asc.js', 'assembly/index.ts');
  // As a module, the kernel loads synchronously in Node, in a browser and through any bundler.
  const base64 = readFileSync('build/kernel.wasm').toString('base64');
  writeFileSync(KERNEL_MODULE, `export const KERNEL_BASE64: string = '${base64}';\n`);
}

const stamp = hasRolldown() ? 'bundled' : 'unbundled';
if (
  !existsSync('dist') ||
  isStale(HOST_STAMP, ['host', 'workers', 'scripts', 'tsconfig.json', LOCKFILE]) ||
  readFileSync(HOST_STAMP, 'utf8') !== stamp
) {
  rmSync(HOST_STAMP, { force: true });
  rmSync('dist', { recursive: true, force: true });
  runTool(TSC);
  copyFileSync(PAGE_STYLE, join('dist', PAGE_STYLE));
  // Without its bundle the command works the same, and only starts more slowly.
  if (hasRolldown()) runTool('scripts/bundle.js');
  chmodSync(COMMAND, 0o755);
  writeFileSync(HOST_STAMP, stamp);
}

if (process.argv.includes('--bench')) {
  runTool(TSC, '--project', 'bench');
  runTool(
    'node_modules/assemblyscript/bin/asc.js',
    'bench/assembly/index.ts',
    '-o',
    'build/bench/bench/kernels.wasm',
  );
}
