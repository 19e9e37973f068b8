import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import * as browserApi from '../../host/index.js';
import * as api from '../../host/node.js';
import { scratchFolder } from '../tools.js';
import { converse, fieldsOf, flagsOf, jsonOf, keysOf, membersOf, spi42 } from './observe.js';

const root = process.cwd();
const scratch = scratchFolder();
const missing = (released, present) => released.filter((item) => !present.includes(item));
const digestOf = async (scenario) => (await api.run(scenario, { workers: 1 })).digest;

const STEP_REPLY = '81';
const COUNTERS_REPLY = '82';
const ERROR_REPLY = 'ff';

/** A later server may add counters, word its errors better, and see further ahead to the next event. */
function promised(reply) {
  if (reply.startsWith(COUNTERS_REPLY)) return JSON.parse(Buffer.from(reply, 'hex').subarray(5).toString());
  if (reply.startsWith(ERROR_REPLY)) return 'an error';
  return reply.startsWith(STEP_REPLY) ? reply.slice(0, 18) + reply.slice(34) : reply;
}

describe.each(readdirSync('test/released/records'))('release %s', (release) => {
  const folder = resolve('test/released/records', release);
  const record = (name) => JSON.parse(readFileSync(join(folder, `${name}.json`), 'utf8'));
  const [surface, digests] = [record('surface'), record('digests')];

  test('its exports are still there', () => {
    expect(missing(surface.exports, Object.keys(api))).toEqual([]);
    expect(missing(surface.browserExports, Object.keys(browserApi))).toEqual([]);
  });

  test('its types still have their members', () => {
    const present = membersOf(root, Object.keys(surface.types));
    for (const [name, members] of Object.entries(surface.types)) {
      expect(missing(members, present[name]), name).toEqual([]);
    }
  });

  test.for(Object.entries(surface.flags))('%s still has its flags', ([command, flags]) => {
    expect(missing(flags, flagsOf(root, command))).toEqual([]);
  });

  test('scenarios still have their keys', () => {
    expect(missing(surface.scenarioKeys, keysOf(jsonOf(root, ['schema'])[0]))).toEqual([]);
  });

  test.for(Object.entries(surface.json))('the JSON of %s still has its fields', ([, { command, fields }]) => {
    expect(missing(fields, fieldsOf(jsonOf(root, command.split(' '), folder)))).toEqual([]);
  });

  test.for(Object.entries(digests.scenarios))('%s keeps its digest', async ([, { scenario, digest }]) => {
    expect(await digestOf(scenario)).toBe(digest);
  });

  test.for(Object.entries(digests.named))(
    '%s keeps its values and digest',
    async ([name, { values, digest }]) => {
      const scenario = await api.loadScenario(name.startsWith('stored/') ? join(folder, name) : name);
      expect(scenario).toMatchObject(values);
      if (digest) expect(await digestOf({ ...scenario, duration: '1ms' })).toBe(digest);
    },
  );

  test('a stored result still makes a page, and its scenario the same run', async () => {
    const result = record('stored/result');
    expect(api.formatHtml(result)).toContain(result.digest);
    expect(await digestOf(result.scenario)).toBe(result.digest);
  });

  test('its waveform and its wire trace still hold the same packets', () => {
    const packets = (file) =>
      jsonOf(root, ['decode', file, '--jsonl'], folder).filter(({ type }) => type === 'packet');
    expect(packets('stored/noisy.hex').length).toBeGreaterThan(0);
    expect(packets('stored/noisy.vcd')).toEqual(packets('stored/noisy.hex'));
  });

  test.for(Object.entries(record('soaks')))('a half-finished soak of a %s goes on', ([name, stored]) => {
    const state = scratch(`${release}-${name}`);
    cpSync(join(folder, `soak-${name}`), state, { recursive: true });
    const args = ['soak', ...stored.args, '--state', state, '--workers', '1', '--json'];
    expect(JSON.parse(spi42(root, args, { cwd: folder }).stdout)).toMatchObject({
      digest: stored.digest,
      totals: stored.totals,
      soak: { epochsResumed: stored.epochsDone, epochsDone: 4 },
    });
  });

  test('serve gives the same replies', () => {
    const { args, requests, replies } = record('serve');
    expect(converse(root, args, requests).map(promised)).toMatchObject(replies.map(promised));
  });
});
