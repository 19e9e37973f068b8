// The schema that `spi42 schema` prints, as Python's validator reads it, against what spi42 itself accepts.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { parseScenarioFile } from '../../host/loading/scenario-file.js';
import { PRESETS, parseScenario } from '../../host/scenario/index.js';
import { scenarioTemplate } from '../../host/scenario/schema/template.js';
import { lacks, tool } from '../tools.js';

const VALIDATE = `
import json, sys, jsonschema
schema, documents = json.load(sys.stdin)
jsonschema.Draft7Validator.check_schema(schema)
validator = jsonschema.Draft7Validator(schema)
print(json.dumps([validator.is_valid(document) for document in documents]))
`;
const spi42 = (...args) => tool(process.execPath, ['dist/host/cli/main.js', ...args]);

test.skipIf(lacks('/usr/bin/python3'))('the schema and the program accept the same scenarios', () => {
  const good = [
    spi42('init', '-'),
    ...Object.values(PRESETS).flatMap((preset) => [
      scenarioTemplate(preset),
      JSON.stringify(parseScenario(preset)),
    ]),
    ...readdirSync('examples')
      .filter((name) => name.endsWith('.yaml'))
      .map((name) => readFileSync(`examples/${name}`, 'utf8')),
    '{ $schema: ./spi42.json, channels: 4, width: 128, load: 50%, ber: 1e-9, name: Zürich 東京 }',
    '{ name: 2024, overrides: [{ pairs: 0, link: null }], faults: { events: null } }',
  ];
  const bad = [
    'channels: 300',
    'chanels: 4',
    'link: { width: 32 }',
    'name: "a\\eb"',
    'name: "a\\x9bb"',
    'faults: { events: [{ at: 1ms }] }',
    'overrides: [null]',
  ];
  const documents = [...good, ...bad].map((text) => parse(text));
  // With every line of the template in force the settings contradict each other, but each is valid alone.
  const everything = parse(scenarioTemplate({}).replace(/^( *)# (\w+: )/gm, '$1$2'));
  const input = JSON.stringify([JSON.parse(spi42('schema')), [...documents, everything]]);
  const expected = [...good.map(() => true), ...bad.map(() => false)];
  expect(JSON.parse(tool('/usr/bin/python3', ['-c', VALIDATE], { input }))).toEqual([...expected, true]);
  const isAccepted = (document) => {
    try {
      return Boolean(parseScenario(document));
    } catch {
      return false;
    }
  };
  expect(documents.map(isAccepted)).toEqual(expected);
});

const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join('\n');

// Each took from 20 s to minutes when its check was quadratic. Processor time does not depend on a quiet machine.
test.each([
  ['keys', lines(90_000, (index) => `k${index}: 1`), 'k0: unknown setting'],
  [
    'keys and a repeat',
    lines(90_000, (index) => `k${index % 89_999}: 1`),
    'big:90000: not valid YAML or JSON: Map keys must be unique',
  ],
  ['aliases', lines(40_000, (index) => `- &a${index} 1\n- *a${index}`), 'more than 4096 anchors and aliases'],
  ['ordered keys', `%YAML 1.1\n--- !!omap\n${lines(70_000, (index) => `- k${index}: 1`)}`, 'omap'],
  ['escaped quotes', `a: ${'\\"'.repeat(400_000)}`, 'a: unknown setting'],
])('a large file of %s is soon refused', (_name, text, message) => {
  const start = process.cpuUsage();
  expect(() => parseScenario(parseScenarioFile(text, 'big').data)).toThrow(message);
  expect(process.cpuUsage(start).user).toBeLessThan(10e6);
});
