import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { loadScenario } from '../../host/loading/load-scenario.js';

const folder = mkdtempSync(join(tmpdir(), 'spi42-'));
afterAll(() => rmSync(folder, { recursive: true }));

function saved(content, name = 'link.yaml') {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

test('encoding, line ends and JSON make no difference', async () => {
  const clean = await loadScenario(saved('link:\n  channels: 4\n'));
  expect(clean.link.channels).toBe(4);
  expect(await loadScenario(saved(Buffer.from('\ufeffLINK:  \r\n\r\n  Channels: 4\r\n', 'utf16le')))).toEqual(
    clean,
  );
  expect(await loadScenario(saved('{\n\t"$schema": "x",\n\t"link": {"channels": 4}\n}', 'a.json'))).toEqual(
    clean,
  );
});

test('a calendar file is found beside the scenario, and stored as its entries', async () => {
  saved('memory_initialization_radix=16;\nmemory_initialization_vector=0,1,0,A;\n', 'calendar.coe');
  expect((await loadScenario(saved('link: { calendar: calendar.coe }'))).link.calendar).toEqual([
    0, 1, 0, 10,
  ]);
});

const aliases = Array.from({ length: 9 }, (_, n) => `k${n + 1}: &k${n + 1} [${Array(9).fill(`*k${n}`)}]`);

test.each([
  ['pairs: 2\nSource:\n  alphaData: 1\n  BurstLen: 0\n', /link\.yaml:4: source\.burstLen: 0 /],
  ['seed: 2\nlink:\n  chanels: 4\n', /link\.yaml:3: link\.chanels: .*did you mean channels/],
  ['link: {}\nwidth: 32\n', /link\.yaml:2: link\.width/],
  [
    'faults:\n  events:\n    - kind: abort\n      at: 0\n    - kind: dip2\n',
    /link\.yaml:5: faults\.events\[1\]/,
  ],
  ['seed: 1\nlink:\n  calendar: none.coe\n', /link\.yaml:3: link\.calendar: .*none\.coe/],
  ['seed: 1\nseed: 2\n', /link\.yaml:2: .*unique/],
  ['', /is empty/],
  [`a: ${'['.repeat(100_000)}`, /link\.yaml:1: nested more than 32/],
  [['k0: &k0 [1]', ...aliases].join('\n'), /aliases/],
  ['#'.repeat(2 ** 20 + 1), /link\.yaml/],
])('bad file %#: the error names the place', async (content, message) => {
  await expect(loadScenario(saved(content))).rejects.toThrow(message);
});

test('a bad setting is not blamed on the file', async () => {
  await expect(loadScenario(saved('width: 64'), { width: 32 })).rejects.toThrow(/^link\.width/);
});

test('presets load by name', async () => {
  expect((await loadScenario('192xSTS-1')).link.channels).toBe(192);
  await expect(loadScenario('octoen')).rejects.toThrow(/did you mean octeon/);
});

test.each(readdirSync('examples').filter((name) => name.endsWith('.yaml')))(
  'examples/%s is valid',
  async (name) => {
    expect((await loadScenario(join('examples', name))).version).toBe(1);
  },
);
