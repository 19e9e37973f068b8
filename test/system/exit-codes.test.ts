import { spawnSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { scratchFolder } from '../tools.js';

const file = scratchFolder();
const node = (...args) => spawnSync(process.execPath, args, { encoding: 'utf8' });

/** Runs the command after `code`, which breaks something. Worker threads run that code too. */
const broken = (code, ...args) =>
  node('--import', pathToFileURL(file('break.mjs', code)).href, 'dist/host/cli/main.js', ...args);
const NO_KERNEL = 'WebAssembly.Instance = class { constructor() { throw new TypeError("broken"); } };';

test.each([
  ['on the main thread', NO_KERNEL, 'run --packets 1'],
  ['on a worker thread', NO_KERNEL, 'run --packets 1 --pairs 2 --workers 2'],
  ['in every attempt at an epoch', NO_KERNEL, 'soak --duration 1ms'],
  ['in a timer', 'setTimeout(() => { throw new Error("broken"); }, 300);', 'run --duration 1h'],
  ['in a promise', 'setTimeout(() => Promise.reject(new Error("broken")), 300);', 'run --duration 1h'],
])('an error %s exits 70', (_where, code, line) => {
  expect(broken(code, ...line.split(' '))).toMatchObject({
    status: 70,
    stdout: '',
    stderr: expect.stringContaining('broken'),
  });
});

test('an installation that lacks a package exits 70', () => {
  for (const name of ['dist', 'package.json']) cpSync(name, file(`copy/${name}`), { recursive: true });
  expect(node(file('copy/dist/host/cli/main.js'), 'run')).toMatchObject({
    status: 70,
    stderr: expect.stringContaining('commander'),
  });
});
