// Independent tools that tests check the product against, and a place for their files.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

/** For `skipIf`. In CI a missing tool is an error. */
export function lacks(name) {
  if (spawnSync('sh', ['-c', `command -v ${name}`]).status === 0) return false;
  if (process.env.CI === 'true') throw new Error(`${name} is not installed`);
  console.warn(`${name} is not installed, so the tests that need it are skipped`);
  return true;
}

/** Gives its standard output, and throws if it fails. */
export const tool = (name, args, options = {}) =>
  execFileSync(name, args, { encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 26, ...options });

/** Gives paths in a folder that goes when the tests end. With `content`, it writes the file too. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'spi42-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  return (name = '', content = undefined) => {
    if (content !== undefined) writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}

/** Calls `use` with a new page of the system's Chromium, and closes the browser afterwards. */
export async function inChromium(use, pageOptions = {}) {
  const { chromium } = await import('playwright-core');
  const browser = await chromium.launch({ executablePath: tool('sh', ['-c', 'command -v chromium']).trim() });
  try {
    await use(await browser.newPage(pageOptions));
  } finally {
    await browser.close();
  }
}
