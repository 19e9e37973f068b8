import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { lacks, scratchFolder, tool } from '../tools.js';
import { COMMAND } from './simulators.js';

const path = scratchFolder();
const steady = (text) => text.replace(/^Speed .*\n/m, '');

test.skipIf(lacks('iverilog'))('the guide to checking RTL shows what its commands print', () => {
  cpSync('examples', path('examples'), { recursive: true });
  mkdirSync(path('node_modules/.bin'), { recursive: true });
  symlinkSync(COMMAND, path('node_modules/.bin/spi42'));
  path('package.json', '{}');
  const page = readFileSync('docs/check-rtl.md', 'utf8');
  const samples = [...page.matchAll(/```sh\n([^`]*)```\n\n```text\n([^`]*)```/g)];
  expect(samples.length).toBeGreaterThan(2);
  for (const [, commands, shown] of samples)
    expect(steady(tool('bash', ['-c', commands], { cwd: path() }))).toBe(steady(shown));
});
