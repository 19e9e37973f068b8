import fs from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readBytes } from '../../host/formats/byte-source.js';
import { OutputFile, writeOutput } from '../../host/formats/output-file.js';
import { requireSeparateFiles } from '../../host/formats/separate-files.js';
import { linesOf, readText } from '../../host/formats/text.js';
import { loadScenario } from '../../host/loading/load-scenario.js';
import { scratchFolder } from '../tools.js';

const file = scratchFolder();

async function drain(stream) {
  for await (const _ of stream);
}

test('an output replaces the file behind a link, and only when it is complete', () => {
  fs.symlinkSync(file('old', 'before'), file('link'));
  const output = new OutputFile(file('link'));
  output.write('after');
  output.flush();
  expect(fs.readFileSync(file('old'), 'utf8')).toBe('before');
  output.close();
  expect(fs.readFileSync(file('old'), 'utf8')).toBe('after');
});

test('an output named .gz is gzip data', () => {
  const output = new OutputFile(file('a.gz'));
  for (let i = 0; i < 3; i++) output.write('x'.repeat(200_000));
  output.close();
  expect(gunzipSync(fs.readFileSync(file('a.gz'))).equals(Buffer.alloc(600_000, 'x'))).toBe(true);
});

test('a file that cannot be used is named, with the reason', async () => {
  expect(() => writeOutput(file('no/such'), '')).toThrow(/cannot write .*such: its directory does not exist/);
  expect(() => writeOutput(file(), '')).toThrow(/it is a directory/);
  await expect(readText(file('absent'))).rejects.toThrow(/cannot read .*absent: no such file/);
  await expect(readText(file())).rejects.toThrow(/it is a directory/);
});

test.skipIf(!fs.existsSync('/dev/full'))('a full disk is reported as such', () => {
  expect(() => writeOutput('/dev/full', 'data')).toThrow('cannot write /dev/full: the disk is full');
});

test('no name of an input can be an output', () => {
  const input = file('input', 'precious');
  fs.symlinkSync(input, file('soft'));
  fs.linkSync(input, file('hard'));
  fs.symlinkSync(file(), file('folder'));
  for (const output of [input, file('soft'), file('hard'), file('folder/input')]) {
    expect(() => requireSeparateFiles({ in: input }, { out: output })).toThrow(
      `in and out cannot both use ${output}`,
    );
  }
  expect(() => requireSeparateFiles({}, { a: file('new'), b: file('folder/new') })).toThrow('a and b cannot');
  expect(() => requireSeparateFiles({ a: '-', b: '/dev/stdin' }, {})).toThrow('both use standard input');
  expect(() =>
    requireSeparateFiles({ a: input, b: input }, { c: '/dev/null', d: '/dev/null' }),
  ).not.toThrow();
});

test('a scenario may be Windows-1252, with no-break spaces and comments in its JSON', async () => {
  const path = file('a.json', Buffer.from('// title\n{"name":\xa0"\x93A\x94 \x96 B"}', 'latin1'));
  expect((await loadScenario(path)).name).toBe('“A” – B');
});

test('a line end that two chunks share counts once', async () => {
  const lines = [];
  for await (const batch of linesOf(readBytes(file('lines', `${'a'.repeat(65535)}\r\nb`)), 'input'))
    lines.push(...batch.lines);
  expect(lines.map((line) => line.length)).toEqual([65535, 1]);
});

test('text, lines and gzip expansion have limits', async () => {
  const long = file('long', gzipSync(Buffer.alloc(5 * 2 ** 20, 'a')));
  await expect(readText(long)).rejects.toThrow('too large; the limit is 4194304 bytes');
  await expect(drain(linesOf(readBytes(long), 'input'))).rejects.toThrow(':1: the line is longer than');
  const members = new Array(1000).fill(gzipSync(Buffer.alloc(2 ** 22)));
  await expect(drain(readBytes(file('huge', Buffer.concat(members))))).rejects.toThrow('more than 500-fold');
});
