import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readCalendar } from '../../host/formats/calendar.js';
import { loadScenario } from '../../host/loading/load-scenario.js';
import { parseScenario } from '../../host/scenario/index.js';
import { scratchFolder } from '../tools.js';

const file = scratchFolder();
const spi42 = (...words) =>
  spawnSync(process.execPath, ['dist/host/cli/main.js', ...words], { encoding: 'utf8' });

test('design writes a scenario and a calendar, and threads do not change them', async () => {
  const [out, json, coe] = ['sized.yaml', 'sized.json', 'calendar.coe'].map((name) => file(name));
  const first = spi42('design', 'card-4xoc48', '--workers', '2', '--out', out, '--coe', coe, '--json');
  expect([first.status, spi42('design', 'card-4xoc48', '--workers', '1', '--out', json).status]).toEqual([
    0, 0,
  ]);
  const { scenario } = JSON.parse(first.stdout);
  expect(JSON.parse(readFileSync(json, 'utf8'))).toEqual(scenario);
  expect(await loadScenario(out)).toEqual(parseScenario(scenario));
  expect(await readCalendar(coe)).toEqual([0, 1, 2, 3]);
});

test('design exits 1 and writes nothing if nothing can work, and exits 2 without ports', () => {
  const { status, stdout } = spi42('design', 'card-10gbe', '--rate', '622Mbps', '--out', file('none.yaml'));
  expect([status, existsSync(file('none.yaml'))]).toEqual([1, false]);
  expect(stdout).toMatch(/Load on the bus.*link\.rate/s);
  expect(spi42('design', '10gbe').status).toBe(2);
});
