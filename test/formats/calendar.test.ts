import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { parseCalendar, readCalendar, writeCalendar } from '../../host/formats/calendar.js';
import { scratchFolder } from '../tools.js';

const file = scratchFolder();
const coe = (radix, vector) =>
  `MEMORY_INITIALIZATION_RADIX=${radix};\nMEMORY_INITIALIZATION_VECTOR=\n${vector}`;

test.each([
  coe(16, '00,0A,ff;'),
  coe(10, '0 10\n255'),
  coe(2, '0,\n1010,\n11111111;\n'),
  '; a title\nmemory_initialization_radix = 16 ; hex\nmemory_initialization_vector = 0, a, ff ; done',
  'MEMORY_INITIALIZATION_RADIX=16;MEMORY_INITIALIZATION_VECTOR=00,0A,FF;',
  'MEMORY_INITIALIZATION_VECTOR=0,10,255;',
  '00\n0A // second\n\n/* third */ FF \n',
])('%j is channels 0, 10 and 255', (text) => {
  expect(parseCalendar(text, 'calendar')).toEqual([0, 10, 255]);
});

test('a calendar is cut, or padded with channel 0, to its length', () => {
  expect([2, 5].map((length) => parseCalendar('1 2 3', 'a.dat', length))).toEqual([
    [1, 2],
    [1, 2, 3, 0, 0],
  ]);
});

test.each([
  ['a byte-order mark', (text) => `\ufeff${text}`],
  ['CRLF', (text) => text.replaceAll('\n', ' \r\n\r\n')],
  ['CR', (text) => text.replaceAll('\n', '\r')],
  ['UTF-16LE', (text) => Buffer.from(text, 'utf16le')],
  ['UTF-16BE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ['Latin-1', (text) => Buffer.from(text, 'latin1')],
  ['gzip', gzipSync],
])('%s changes nothing', async (_name, save) => {
  expect(await readCalendar(file('a.coe', save(`; Übersicht\n${coe(16, '1,\n1F;')}`)))).toEqual([1, 31]);
});

test.each([
  [coe(8, '1;'), 'a:1: the radix is "8"; it must be 2, 10 or 16'],
  [coe(10, '1,\n0A;'), 'a:4: "0A" is not a number in radix 10'],
  [coe(16, '100;'), 'a:3: "100" in radix 16 is channel 256; channels are 0 to 255'],
  [coe(16, '1,,2;'), 'a:3: an entry is missing before a comma'],
  [
    coe(16, '1;\n2;'),
    'a:4: expected MEMORY_INITIALIZATION_RADIX= or MEMORY_INITIALIZATION_VECTOR=, found "2"',
  ],
  ['0\n'.repeat(513), 'a: a calendar has 1 to 512 entries, not 513'],
  ['\n', 'a: the calendar has no entries'],
])('a bad calendar is refused: %#', (text, message) => {
  expect(() => parseCalendar(text, 'a')).toThrow(message);
});

test("calendars are written in the guide's two forms", async () => {
  writeCalendar(file('snk.dat'), [0, 1, 0, 2, 171]);
  expect(readFileSync(file('snk.dat'), 'utf8')).toBe('00\n01\n00\n02\nAB\n');
  writeCalendar(file('snk.coe'), [0, 10, 11]);
  expect(readFileSync(file('snk.coe'), 'utf8')).toBe(coe(16, '00,0A,0B;\n'));
  const longest = Array.from({ length: 512 }, (_, slot) => slot >> 1);
  for (const name of ['long.coe', 'long.dat.gz']) {
    writeCalendar(file(name), longest);
    expect(await readCalendar(file(name))).toEqual(longest);
  }
});
