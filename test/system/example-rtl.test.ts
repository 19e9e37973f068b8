import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { lacks, scratchFolder, tool } from '../tools.js';
import { BUGS, EXAMPLE_RTL, writeRtlWithBugs } from './planted-bugs.js';

const path = scratchFolder();
const TOP = `${EXAMPLE_RTL}self-test/self_test_top.v`;
const LIBRARIES = ['-y', EXAMPLE_RTL, '-y', `${EXAMPLE_RTL}self-test`];
const BACK_PRESSURE = ['+cycles=12000', '+ready=25'];

const verdictOf = (output) => /^(PASS|FAIL).*/m.exec(output)?.[0];
const bytesOf = (output) => Number(/^PASS.* (\d+) bytes/m.exec(output)?.[1]);

describe.skipIf(lacks('iverilog'))('the example RTL under Icarus', () => {
  const RECORDER = `module recorder;
    initial begin
      $dumpfile("${path('pins.vcd')}");
      $dumpvars(0, self_test_top.test.TDClk, self_test_top.test.TDat, self_test_top.test.TCtl);
      $dumpvars(0, self_test_top.test.TSClk, self_test_top.test.TStat);
    end
  endmodule`;

  const compile = (name, args) => {
    tool('iverilog', ['-o', path(name), TOP, path('recorder.v', RECORDER), ...args, ...LIBRARIES]);
    return (...plusargs) => {
      const output = tool('vvp', [path(name), ...plusargs]);
      const pins = readFileSync(path('pins.vcd'), 'utf8').split('$enddefinitions')[1];
      return { verdict: verdictOf(output), pins };
    };
  };

  let clean = null;
  let withBugs = null;
  let cleanRun = null;
  beforeAll(() => {
    clean = compile('clean', []);
    withBugs = compile('bugs', writeRtlWithBugs(path));
    cleanRun = clean(...BACK_PRESSURE);
  });

  test('fills nine tenths of the bus when nothing holds it back', () => {
    expect(bytesOf(clean('+cycles=20000').verdict)).toBeGreaterThan(0.9 * 2 * 20000);
  });

  test('delivers what the user takes under back-pressure', () => {
    expect(bytesOf(cleanRun.verdict) / (2 * 12000)).toBeCloseTo(0.25, 1);
  });

  test.each([
    { CHANNELS: 1 },
    { CHANNELS: 10, CALENDAR_M: 3 },
    { CHANNELS: 3, CALENDAR_LEN: 4, CALENDAR: "32'h02000100" },
  ])('works with %o', (parameters) => {
    const settings = Object.entries(parameters).map(
      ([name, value]) => `self_test_top.test.${name} = ${value}`,
    );
    const source = path('settings.v', `module settings; defparam ${settings.join(', ')}; endmodule`);
    expect(compile('other', [source])(...BACK_PRESSURE).verdict).toMatch(/^PASS/);
  });

  test('is unchanged while no planted bug is chosen', () => {
    expect(withBugs(...BACK_PRESSURE)).toEqual(cleanRun);
  });

  test.each(BUGS)('behaves differently with the bug $name', ({ name }) => {
    const { verdict, pins } = withBugs(...BACK_PRESSURE, `+bug=${name}`);
    expect(verdict !== cleanRun.verdict || pins !== cleanRun.pins).toBe(true);
  });
});

describe.skipIf(lacks('verilator'))('the example RTL under Verilator', () => {
  const run = (...plusargs) => verdictOf(tool(path('verilated/Vself_test_top'), plusargs));
  beforeAll(() => {
    const build = ['--binary', '--Mdir', path('verilated'), '-MAKEFLAGS', 'OPT_FAST=-O0 OPT_GLOBAL=-O0'];
    tool('verilator', [...build, TOP, ...writeRtlWithBugs(path), ...LIBRARIES]);
  });

  test.each([100, 50, 2])('passes with a user who is ready %i times in a hundred', (percent) => {
    expect(run('+cycles=100000', `+ready=${percent}`)).toMatch(/^PASS/);
  });

  test.each([
    ['neverSatisfied', 'overflowed'],
    ['swappedBytes', 'differs'],
    ['wrongDip4', 'DIP-4'],
    ['wrongDip2', 'no packets'],
  ])('fails its self-test with the bug %s', (name, reason) => {
    expect(run('+cycles=100000', '+ready=25', `+bug=${name}`)).toMatch(new RegExp(`^FAIL.*${reason}`));
  });
});
