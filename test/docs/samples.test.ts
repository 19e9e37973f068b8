// Each `ts` or `js` block of the docs is a whole program, which checks itself with node:assert or at least runs.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../tools.js';

const pages = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const scratch = scratchFolder();
const root = process.cwd();
mkdirSync('build/samples', { recursive: true });

const samplesOf = (text) => [...text.matchAll(/^```(?:ts|js)\r?\n(.*?)^```/gms)].map(([, code]) => code);

test('no sample is passed over, whatever the line ends', () => {
  const text = pages.map((page) => readFileSync(page, 'utf8')).join('');
  expect(samplesOf(text.replace(/\r?\n/g, '\r\n'))).toHaveLength(text.match(/```(ts|js)\b/g).length);
});

describe.each(pages)('%s', (page) => {
  const text = readFileSync(page, 'utf8');

  test('links only to what exists', () => {
    const slug = (heading) =>
      heading
        .toLowerCase()
        .replace(/[^\w\- ]/g, '')
        .replaceAll(' ', '-');
    const broken = [...text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(
      ([, file, anchor]) => {
        const target = file ? resolve(root, page, '..', file) : resolve(root, page);
        if (!readdirSync(resolve(target, '..')).includes(basename(target))) return true;
        return (
          anchor &&
          ![...readFileSync(target, 'utf8').matchAll(/^#+ (.*)/gm)].some(
            ([, heading]) => slug(heading) === anchor,
          )
        );
      },
    );
    expect(broken.map(([link]) => link)).toEqual([]);
  });

  test.for(samplesOf(text).map((code, index) => [index, code]))('sample %i runs', async ([index, code]) => {
    // Inside the checkout, so that 'spi42' resolves to the build. What it writes goes to a scratch folder.
    const file = resolve(root, `build/samples/${basename(page, '.md')}-${index}.ts`);
    writeFileSync(file, code);
    process.chdir(scratch());
    await expect(import(file).finally(() => process.chdir(root))).resolves.toBeDefined();
  });
});
