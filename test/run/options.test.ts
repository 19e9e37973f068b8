import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { inlineExecutor as executor } from '../../host/executors/executor.js';
import { run } from '../../host/run/run.js';
import { soak } from '../../host/soak/soak.js';
import { sweep } from '../../host/sweep/sweep.js';
import { scratchFolder } from '../tools.js';

const file = scratchFolder();
const read = (name) => readFileSync(file(name), 'utf8');
const SOUND = { duration: '100us' };
const BROKEN = { ...SOUND, sink: { invertMask: 1 } };
const CALLS = Object.entries({
  run: (scenario, options) => run(scenario, options),
  soak: (scenario, options) => soak(scenario, { executor, ...options }),
  sweep: (scenario, options) => sweep(scenario, { executor, vary: { size: '64,65' }, ...options }),
});

test('the reports of the commands are options too', async () => {
  const { digest } = await run(SOUND, { html: file('run.html') });
  expect(read('run.html')).toContain(digest);
  await soak(SOUND, {
    executor,
    epoch: '50us',
    state: file('new'),
    junit: file('new/j.xml'),
    html: file('soak.html'),
  });
  expect(read('new/j.xml')).toContain('failures="0"');
  expect(read('soak.html')).toContain('--epoch 50us');
  await sweep(SOUND, { executor, vary: { size: '64,65' }, csv: file('sweep.csv'), html: file('sweep.html') });
  expect(read('sweep.csv').trim().split('\n')).toHaveLength(3);
  expect(read('sweep.html')).toMatch(/^<!doctype html>/i);
});

test.each(CALLS)('%s refuses a report that it cannot write before it starts', async (_name, start) => {
  await expect(start({ duration: '1h' }, { html: file('absent/page.html') })).rejects.toThrow(
    'its directory does not exist',
  );
});

test.each(CALLS)('%s warns of options that it does not know', async (_name, start) => {
  const warnings = [];
  await start(SOUND, { wrokers: 1, pairs: 2, json: true, onWarning: (text) => warnings.push(text) });
  expect(warnings).toEqual([
    'the option wrokers is unknown, and ignored; did you mean workers?',
    'the option pairs is ignored; settings belong in the scenario',
  ]);
});

test.each(CALLS)('%s stops and rejects when a callback throws', async (_name, start) => {
  const error = new Error('from the callback');
  const throwing = () => {
    throw error;
  };
  await expect(start({ duration: '1h' }, { onProgress: throwing })).rejects.toBe(error);
  await expect(start({ duration: '1h' }, { onProgress: async () => throwing() })).rejects.toBe(error);
});

test('a report that cannot be written in the end costs no other report, and no failed verdict', async () => {
  const options = {
    executor,
    state: file('state'),
    junit: file('gone/j.xml'),
    html: file('kept.html'),
    onProgress: () => rmSync(file('gone'), { force: true, recursive: true }),
  };
  mkdirSync(file('gone'));
  const { verdict, warnings } = await soak(BROKEN, options);
  expect([verdict, warnings.at(-1).message]).toEqual(['fail', expect.stringContaining('cannot write')]);
  expect(existsSync(file('kept.html'))).toBe(true);

  mkdirSync(file('gone'));
  await expect(soak(SOUND, { ...options, state: undefined })).rejects.toThrow('cannot write');
  expect(readdirSync(file()).filter((name) => name.endsWith('.part'))).toEqual([]);
});
