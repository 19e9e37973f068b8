import { expect, test } from 'vitest';
import { scratchFolder } from '../tools.js';
import { contentOf } from './traces.js';

const file = scratchFolder();
const read = (lines, options = {}) => contentOf(file('a.csv', `${lines.join('\r\n')}\r\n`), options);
const WORDS = [0x1000f, 0x19024, 0x0f1e2];
const ILA = 'Sample in Buffer,Sample in Window,TRIGGER';
const RADICES = 'Radix - UNSIGNED,UNSIGNED,UNSIGNED';

test.each([
  ['HEX', '000f', '9024', 'f1e2'],
  ['UNSIGNED', '15', '36900', '61922'],
  ['SIGNED', '15', '-28636', '-3614'],
  ['OCTAL', '000017', '110044', '170742'],
  ['BINARY', '0000000000001111', '1001000000100100', '1111000111100010'],
])("Vivado's table in %s, beside a probe in ASCII", async (radix, ...cells) => {
  const { words, findings, trace } = await read([
    `${ILA},top_i/char[7:0],top_i/snk/RDat_IBUF[15:0],top_i/snk/RCtl_IBUF_1`,
    `${RADICES},ASCII,${radix},HEX`,
    `0,0,0,""",${cells[0]},1`,
    `1,1,1,",",${cells[1]},1`,
    `2,2,0,"",${cells[2]},0`,
  ]);
  expect([words, findings, trace.locate(2).line]).toEqual([WORDS, [], 5]);
});

test.each([
  ['no radix row', ['tdat,tctl', 'f,1', '9024,1', 'F1E2,0'], {}],
  [
    'a title and semicolons',
    ['Bench 3', '', '"TDat";"TCtl";', '0x000F;1;', ';;', "16'h9024;1;", 'f1e2;0;'],
    {},
  ],
  ['its first column removed', ['tdat,tctl', 'UNSIGNED,HEX', '15,1', '36900,1', '61922,0'], {}],
  ['tabs and a stated radix', ['TDat\tTCtl', '15\t1', '36900\t1', '61922\t0'], { radix: 10 }],
  [
    'one probe for both',
    ['n,probe0[16:0]', '0,1f', '1,12049', '2,1e3c4'],
    { signals: { data: 'probe0[16:1]', control: 'probe0[0]' } },
  ],
  [
    'an oversampled clock',
    ['tdclk,tctl,tdat', '0,1,f', '1,1,f', '1,1,9024', '0,1,9024', '0,0,f1e2', '0,0,f1e2', '1,0,f1e2'],
    {},
  ],
])('a table with %s', async (_name, lines, options) => {
  expect((await read(lines, options)).words).toEqual(WORDS);
});

test.each(['RDat[#]', 'rdat_#', 'RDat#', 'RDat_P<#>'])(
  'a column for each line, named as %s',
  async (pattern) => {
    const bits = Array.from({ length: 16 }, (_, i) => (i * 7) % 16);
    const rows = WORDS.map((word) => [...bits, 16].map((bit) => (word >> bit) & 1).join());
    const names = bits.map((bit) => pattern.replace('#', bit));
    expect((await read([`${names},RCtl`, ...rows])).words).toEqual(WORDS);
  },
);

test("a deserialiser's words need their order", async () => {
  const lines = ['rdat[63:0],rctl[3:0]', '000f9024f1e20001,c'];
  await expect(read(lines)).rejects.toThrow(
    'if a sample holds 4 words, say with --first-word which comes first',
  );
  expect((await read(lines, { firstWord: 'high' })).words).toEqual([...WORDS, 1]);
  expect((await read(lines, { firstWord: 'low' })).words).toEqual([...WORDS, 1].reverse());
  await expect(read(lines.with(0, 'rdat[63:0],rctl[1:0]'), { firstWord: 'low' })).rejects.toThrow(
    'rctl is 2 bits wide, but the control signal has 4',
  );
});

test('a new window, a row without a sample and an X are findings', async () => {
  const rows = ['0,0,1,0,f,1', '1,0,1,0,f,1', '2,1,0,1,X,X', '3,2,0,0,f,1', '4,3,0,0,12x4,0'];
  const { words, findings } = await read([`${ILA},GAP,RDat[15:0],RCtl`, ...rows]);
  expect(words).toEqual([0x1000f, 0x1000f, 0x1000f, 0x1204]);
  expect(findings.map(({ kind, cycle, mask }) => [kind, cycle, mask])).toEqual([
    ['gap', 1, 0],
    ['gap', 2, 0],
    ['unknownData', 3, 0xf0],
  ]);
});

test.each([
  [['tdat,tctl', '61922,0'], ':2: tdat is "61922", which is not a 16-bit value in radix 16'],
  [['tdat,tctl', '1.00E+20,0'], ':2: tdat is "1.00E+20"'],
  [['tdat,tctl', 'f', 'f,1'], ':2: the row has 1 fields, but the header has 2'],
  [['tdat,tctl', 'Radix - ASCII,HEX'], ':2: tdat has the radix "ASCII"'],
  [['tdat,tdat,tctl', '1,2,0'], 'the data signal could be tdat, tdat'],
  [['tdat[3],tdat[15],tctl', '1,0,0'], 'tdat has no bit 4'],
  [['a,b', '1,2'], 'no data signal (TDat or RDat); name one of a, b'],
])('%j is refused', async (lines, message) => {
  await expect(read(lines)).rejects.toThrow(message);
});
