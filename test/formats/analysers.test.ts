// The habits of real analysers, simulators and converters. Each file is built here, and holds the same words.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { lacks, scratchFolder, tool } from '../tools.js';
import { contentOf } from './traces.js';

const file = scratchFolder();
const read = (lines, options = {}) => contentOf(file('trace', `${[lines].flat().join('\n')}\n`), options);

/** The repeated words are those that a list of changes leaves out. */
const WORDS = [0x1000f, 0x1000f, 0x19024, 0x0abcd, 0x0abcd, 0x0abcd, 0x01200, 0x16006, 0x1000f];
const bits = (word) => (word & 0xffff).toString(2).padStart(16, '0');
const hex = (word) => (word & 0xffff).toString(16).padStart(4, '0');
const LANES = Array.from({ length: 16 }, (_, lane) => lane);
const BUS = '$var reg 16 d RDat [15:0] $end\n$var reg 1 c RCtl $end';
const END = '$enddefinitions $end';

const changesAt = (timeOf) =>
  WORDS.flatMap((word, i) => (word === WORDS[i - 1] ? [] : `#${timeOf(i)} b${bits(word)} d ${word >> 16}c`));

describe('a VCD without a clock', () => {
  const MARKS = '$var reg 1 t _TRIGGER $end $var reg 1 w _WINDOW $end $var reg 1 g _GAP $end';

  test("from Vivado's ILA has a sample for each step, listed or not", async () => {
    const header = ['$version Vivado v2020.1 $end $timescale 1ps $end', BUS, END];
    const { words, warnings, trace } = await read([...header, ...changesAt((i) => i), '#9']);
    expect([words, warnings, trace.locate(4)]).toEqual([WORDS, [], { text: 'sample 4' }]);
  });

  test("has an ILA's gaps and new windows as findings, and ends with its last time", async () => {
    const body = '#0 b1111 d 1c 1w 0g #10 1g bx d xc #20 0g b1111 d 1c #30 0w #39';
    const { words, findings } = await read([BUS, MARKS, END, body]);
    expect(words).toEqual(Array(30).fill(0x1000f));
    expect(findings.map(({ kind, cycle }) => `${kind} ${cycle}`)).toEqual(['gap 10', 'gap 20']);
  });

  test.each([10, 1e6 / 700])('from a simulator is measured to have a word each %d ps', async (period) => {
    const changes = changesAt((i) => Math.round(i * period));
    const { words, warnings } = await read(['$timescale 1ps $end', BUS, END, ...changes]);
    expect(words).toEqual(WORDS);
    expect(warnings).toEqual([expect.stringContaining(`a sample is taken every ${Math.round(period)}`)]);
  });

  test('asks for a clock of another name, unless told to do without', async () => {
    const lines = [BUS, '$var reg 1 k clk $end', END, ...changesAt((i) => 4 * i)];
    await expect(read(lines)).rejects.toThrow('name one of clk, or give --clock none');
    expect((await read(lines, { signals: { clock: 'none' } })).words).toEqual(WORDS);
  });

  test.each([
    ['#0 b0 d 1c #10 0c #20 1c #35 0c', 'the change at time 35 is out of step'],
    ['#0 b0 d 1c #50', 'its bus hardly changes'],
    ['#0 b0 d 1c #1 0c #2 1c #900000000000 0c', 'lasts over 16777216 samples'],
  ])('%j is refused', async (body, message) => {
    await expect(read([BUS, END, body])).rejects.toThrow(message);
  });
});

const CLOCKED = [
  `$timescale 1ns $end\n$scope module top $end\n${BUS}\n$var reg 1 k RDClk $end\n$var reg 8 o other $end`,
  `$upscope $end\n${END}`,
  ...WORDS.map(
    (word, i) => `#${10 * i}\nb${bits(word)} d\n${word >> 16}c\n${i % 2}k\n#${10 * i + 5}\n${1 - (i % 2)}k`,
  ),
].join('\n');
const withLine = (line) => CLOCKED.replace('#20\n', `#20\n${line}\n`);
const asPort = (levels) => `p${levels.replaceAll('0', 'D').replaceAll('1', 'U')} 6 0`;

describe('a VCD', () => {
  test.each([
    ["Python's prefix on values", CLOCKED.replace(/^b/gm, 'b0b').replace(/^([01])([ck])$/gm, 'b0b$1 $2')],
    ['a space after single bits', CLOCKED.replace(/^([01])([ck])$/gm, '$1 $2')],
    ["a tool's messages above it", `META samplerate: 1000000\nloading, please wait\n${CLOCKED}`],
    ['no $enddefinitions', CLOCKED.replace(END, '')],
    ['commands that lack $end', `$crash\n${CLOCKED.replace(/(upscope|enddefinitions) \$end/g, '$1')}`],
    ['no space before $end', CLOCKED.replaceAll(' $end\n', '$end\n')],
    ['a doubled range', CLOCKED.replace('RDat [15:0]', 'RDat[15:0] [15:0]')],
    ["VHDL's range", CLOCKED.replace('[15:0]', '(15 downto 0)')],
    ['times before a trigger', CLOCKED.replace(/#(\d+)/g, (_, time) => `#${time - 40}`)],
    ['times in floating point', CLOCKED.replace(/#(\d+)/g, (_, time) => `#${Number(time).toExponential(3)}`)],
    ['a string with spaces', withLine('sWAIT FOR 1k o')],
    ['an empty value', withLine('b o')],
    ['a step back in time for another variable', withLine('#3\nb1 o\n#20')],
    [
      'the ports of an extended dump',
      CLOCKED.replace('reg 16 d RDat [15:0]', 'port [15:0] d RDat').replace(
        /^b?([01]+) ?([dck])$/gm,
        (_, levels, code) => `${asPort(levels)} ${code}`,
      ),
    ],
  ])('is read with %s', async (_habit, text) => {
    expect(await read(text)).toMatchObject({ words: WORDS, findings: [], warnings: [] });
  });

  test.each([
    [withLine('1?'), 'line 22 is passed over: no variable has the code "?"'],
    [withLine('Note: 1k bytes sent'), 'found "Note:"'],
    [CLOCKED.replace('1ns', 'unknown'), '"unknown" is not a timescale'],
    [CLOCKED.replace('8 o other', 'wide o other'), 'a $var needs'],
  ])('warns of a flaw that leaves the bus alone (%#)', async (text, warning) => {
    expect(await read(text)).toMatchObject({ words: WORDS, warnings: [expect.stringContaining(warning)] });
  });

  test.each([
    ['s10 d', '"s10" is not a binary value'],
    ['r10 d', '"r10" is not a binary value'],
    [`b1${bits(0)} d`, 'does not fit a variable of 16 bits'],
    ['q101 d', 'found "q101"'],
    ['b101\n1c', 'the value "b101" has no code'],
    ['b101\n#21', 'the value "b101" has no code'],
  ])('is refused with %j, which may touch the bus', async (line, message) => {
    await expect(read(withLine(line))).rejects.toThrow(message);
  });

  test('has a pause as a gap, even if its variables keep their values', async () => {
    const { findings } = await read(withLine('$dumpoff $end #21 $dumpon $end'));
    expect(findings).toMatchObject([{ kind: 'gap', cycle: 2 }]);
  });

  test('warns if its clock has a whole period for each word', async () => {
    const body = WORDS.map(
      (word, i) => `#${4 * i} b${bits(word)} d ${word >> 16}c #${4 * i + 1} 1k #${4 * i + 2} 0k`,
    );
    const lines = [BUS, '$var reg 1 k RDClk $end', END, '0k', ...body];
    expect((await read(lines)).warnings).toEqual([expect.stringContaining('give --edges rising')]);
    expect(await read(lines, { edges: 'rising' })).toMatchObject({ words: WORDS, warnings: [] });
  });
});

describe.skipIf(lacks('vcd2fst'))('an FST file', () => {
  const fst = (...flags) => {
    tool('vcd2fst', [...flags, file('a.vcd', `${CLOCKED}\n`), file('a.fst')]);
    return file('a.fst');
  };

  test('is read plain, packed and gzipped', async () => {
    expect((await contentOf(fst())).words).toEqual(WORDS);
    expect((await contentOf(fst('--compress'))).words).toEqual(WORDS);
    expect((await contentOf(file('a.gz', gzipSync(readFileSync(fst()))))).words).toEqual(WORDS);
  });

  test('is refused if it is cut off', async () => {
    const cut = file('cut.fst', readFileSync(fst()).subarray(0, 340));
    await expect(contentOf(cut)).rejects.toThrow('damaged or unfinished');
  });

  test('is named if its converter is missing', async ({ onTestFinished }) => {
    const path = fst();
    onTestFinished(() => void vi.unstubAllEnvs());
    vi.stubEnv('PATH', file());
    await expect(contentOf(path)).rejects.toThrow('reading an FST waveform needs fst2vcd');
  });
});

test("a tool's own file is refused with a way to export it", async () => {
  await expect(contentOf(file('vsim.wlf', Buffer.alloc(64)))).rejects.toThrow('convert it with wlf2vcd');
  await expect(contentOf(file('missing.wlf'))).rejects.toThrow(/no such file$/);
});

describe('a table', () => {
  const ROWS = WORDS.map((word) => `${hex(word)},${word >> 16}`);
  const LINE_NAMES = [...LANES.map((lane) => `TDat${lane}`), 'TCtl'];
  const LINE_ROWS = WORDS.map((word) => [...LANES, 16].map((lane) => (word >> lane) & 1).join());
  const SIGROK = [
    '; CSV generated by libsigrok',
    `; Channels (17/32): ${LINE_NAMES.join(', ')}`,
    '; Samplerate: 1 GHz',
  ];
  const MEMBERS = LANES.map((lane) => `rx:u|rdat[${15 - lane}]`).join(', ');
  const signalTap = (radix, columns, cellsOf) => [
    'Groups:',
    `rx:u|rdat[15..0] =, ${MEMBERS},  ${radix}`,
    'Data:',
    `time unit: ns, rx:u|rctl, rx:u|rdat[15..0], ${columns}`,
    ...WORDS.map((word, i) => `${i - 4}, ${word >> 16}, ${cellsOf(word)}, `),
  ];

  test.each([
    ["SignalTap's group in decimal", signalTap('unsigned dec', '', (word) => word & 0xffff)],
    [
      "SignalTap's group and its lines",
      signalTap('ascii', MEMBERS, (word) => `?, ${[...bits(word)].join(', ')}`),
    ],
    ["sigrok's comments and labels", [...SIGROK, LINE_NAMES.join(), ...LINE_ROWS]],
    ["sigrok's comments alone", [...SIGROK, LINE_NAMES.map(() => 'logic').join(), ...LINE_ROWS, 'FRAME-END']],
    ["sigrok's comments and times", [...SIGROK, ...LINE_ROWS.map((row, i) => `${i},${row}`)]],
    ['a title that is a number', ['2024', 'tdat,tctl', ...ROWS]],
    ['settings that name the bus', ['Trigger,tdat,tctl', 'Value,9024,1', 'Depth,9', 'tdat,tctl', ...ROWS]],
    ['hundreds of settings', [...Array(900).fill('Threshold,1.4'), 'tdat,tctl', ...ROWS]],
    ['its header in a comment', ['# made by a script', '# tdat,tctl', ...ROWS]],
    ['a comment that names the bus', ['tdat,tctl', '# tctl,tdat', ...ROWS]],
    [
      'spaces and a rule',
      ['  tdat  tctl', '------ ----', ...ROWS.map((row) => ` ${row.replace(',', 'h   ')}`)],
    ],
  ])('is read with %s', async (_habit, lines) => {
    expect(await read(lines)).toMatchObject({ words: WORDS, findings: [], warnings: [] });
  });

  test('lists the names of its header, not of its title, if the bus is not among them', async () => {
    const lines = ['Capture of tdat and tctl', 'Made by,scope,in the,lab', 'probe0,probe1', ...ROWS];
    await expect(read(lines)).rejects.toThrow(/name one of probe0, probe1$/);
  });

  test('without a clock warns if it lists only changes', async () => {
    const rows = ROWS.flatMap((row, i) => (row === ROWS[i - 1] ? [] : `${i * 1e-9},${row}`));
    const { warnings } = await read(['Time [s],tdat,tctl', ...rows]);
    expect(warnings).toEqual([expect.stringContaining('not evenly spaced')]);
  });
});
