import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';

export const COMMAND = 'dist/host/cli/main.js';

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'spi42-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** The whole records of a journal, after its header. */
export function recordsIn(folder) {
  const path = join(folder, 'journal');
  const lines = existsSync(path) ? readFileSync(path, 'utf8').split('\n').slice(1, -1) : [];
  return lines.map((line) => JSON.parse(line.slice(line.indexOf(' '))));
}

export const until = (condition) => vi.waitUntil(condition, { timeout: 50_000, interval: 20 });

/** Starts the command, and collects what it prints. */
export function start(args, launcher = []) {
  const [program, ...rest] = [...launcher, process.execPath, COMMAND, ...args];
  const child = spawn(program, rest);
  const started = { child, stdout: '', stderr: '', ended: once(child, 'close') };
  for (const name of ['stdout', 'stderr']) {
    child[name].on('data', (text) => {
      started[name] += text;
    });
  }
  onTestFinished(() => void child.kill('SIGKILL'));
  return started;
}
