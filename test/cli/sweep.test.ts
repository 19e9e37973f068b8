import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder, start, until } from '../soak/folders.js';

async function spi42(line) {
  const started = start(line.split(' '));
  const [status] = await started.ended;
  return { ...started, status };
}

test('a failed point exits 1, and the table, the CSV and the page are all written', async () => {
  const folder = scratchFolder();
  const { status, stdout } = await spi42(
    `sweep --set traffic.arrivals=poisson --set expect.minThroughput=30% --vary load=20%,50% --size 64 --duration 100us --workers 1 --csv ${folder}/a.csv --html ${folder}/a.html`,
  );
  expect(status).toBe(1);
  expect(stdout).toMatch(/20% .* FAIL\n 50% .* pass\n[\s\S]*FAIL +1 of 2 points failed/);
  expect(readFileSync(join(folder, 'a.csv'), 'utf8')).toMatch(
    /^load,verdict,.*\r\n20%,fail,.*\r\n50%,pass,.*\r\n$/,
  );
  expect(readFileSync(join(folder, 'a.html'), 'utf8')).toContain('<title>FAIL: Sweep of load</title>');
});

test('a bad point exits 2, and leaves an earlier file as it was', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'a.csv'), 'earlier');
  const { status, stderr } = await spi42(`sweep --vary width=64,32 --csv ${folder}/a.csv`);
  expect([status, stderr]).toEqual([
    2,
    'spi42: at width=32: link.width: 32 is not valid; allowed: 64, 128\n',
  ]);
  expect([readdirSync(folder), readFileSync(join(folder, 'a.csv'), 'utf8')]).toEqual([['a.csv'], 'earlier']);
});

test('Ctrl-C exits 130, and still writes the results', async () => {
  const folder = scratchFolder();
  const started = start(`sweep --vary duration=1h,2h --workers 1 --json --csv ${folder}/a.csv`.split(' '));
  // The file is opened under a temporary name just before the sweep starts.
  await until(() => readdirSync(folder).length > 0);
  started.child.kill('SIGINT');
  expect(await started.ended).toEqual([130, null]);
  expect(JSON.parse(started.stdout)).toMatchObject({
    version: 1,
    interrupted: true,
    pointsPlanned: 2,
    points: [],
  });
  expect(readdirSync(folder)).toEqual(['a.csv']);
});

test.each([
  ['run', ''],
  ['soak', ' --epoch 50us'],
])('%s writes a page with the command that reproduces it', async (command, flags) => {
  const page = join(scratchFolder(), 'a.html');
  const { status } = await spi42(`${command} --duration 100us --workers 1 --html ${page}${flags}`);
  expect(status).toBe(0);
  expect(readFileSync(page, 'utf8')).toContain(`>spi42 ${command} scenario.yaml${flags}</pre>`);
});
