import { describe, expect, test } from 'vitest';
import { lacks, scratchFolder, tool } from '../tools.js';
import { contentOf } from './traces.js';

const file = scratchFolder();

function simulate(source) {
  tool('iverilog', ['-o', file('sim'), file('sim.v', `\`timescale 1ns/10ps\n${source}`)]);
  tool('vvp', [file('sim')], { cwd: file() });
  return file('dump.vcd');
}

/** A counter that both clock edges launch, as RTL does. It is X until the first edge. */
const bench = (declarations, script = '#16') => `
  module pins(input TCtl, input [15:0] TDat); endmodule
  module tb;
    reg clk = 0; reg [16:0] word; integer n = 0;
    always #2 clk = ~clk;
    always @(clk) if ($time > 0) begin word <= 17'h0FFFE + n; n = n + 1; end
    ${declarations}
    initial begin $dumpfile("dump.vcd"); $dumpvars; ${script} #1 $finish; end
  endmodule`;
const USUAL = 'wire TDClk = clk, TCtl = word[16]; wire [15:0] TDat = word; pins inner(TCtl, TDat);';
const COUNT = Array.from({ length: 8 }, (_, n) => 0xfffe + n);

describe.skipIf(lacks('iverilog'))('a dump from Icarus', () => {
  test('gives a word for each clock edge, from the first that is known', async () => {
    const { words, findings, warnings, trace } = await contentOf(simulate(bench(USUAL)));
    expect([words, findings]).toEqual([COUNT, []]);
    expect(warnings).toEqual([expect.stringMatching(/X or Z before the first known word, left out: 1$/)]);
    expect(trace.signals).toEqual({ data: 'tb.TDat', control: 'tb.TCtl', clock: 'tb.TDClk' });
    expect(trace.locate(1).text).toBe('6000 ps');
    expect((await contentOf(file('dump.vcd'), { edges: 'falling' })).words).toEqual([
      0xfffe, 0x10000, 0x10002, 0x10004, 0x10005,
    ]);
  });

  test('gives status symbols at the rising edges of their clock', async () => {
    const status = 'reg TSClk = 0; reg [1:0] TStat = 3; always #4 TSClk = ~TSClk;';
    const { status: symbols, findings } = await contentOf(
      simulate(bench(USUAL + status, "#8 TStat = 1; #8 TStat = 2'b1z; #8")),
    );
    expect(symbols).toEqual([
      { cycle: 0, symbol: 3 },
      { cycle: 4, symbol: 1 },
      { cycle: 8, symbol: 2 },
    ]);
    expect(findings).toEqual([{ kind: 'unknownStatus', cycle: 8, count: 1, mask: 1 }]);
  });

  test('has X, Z and a pause of the dump as findings', async () => {
    const script = "#5 force TDat = 16'h1z3x; #4 release TDat; #2 $dumpoff; #4 $dumpon; #1";
    const { words, findings } = await contentOf(simulate(bench(USUAL, script)));
    expect(words).toEqual([0xfffe, 0x1030, 0x11030, 0x10001, 0x10004, 0x10005]);
    expect(findings).toEqual([
      { kind: 'unknownData', cycle: 1, count: 2, mask: 0x0f0f },
      { kind: 'gap', cycle: 4, count: 1, mask: 0 },
    ]);
  });

  test('with other names needs them as options', async () => {
    const path = simulate(bench('wire [0:15] rising = word;').replace(/module pins.*/, ''));
    await expect(contentOf(path)).rejects.toThrow('no data signal (TDat or RDat); name one of tb.rising');
    for (const data of ['word[15:0]', 'TB/Rising', 'word[15:8],rising[8:15]']) {
      const signals = { data, control: 'word[16]', clock: 'clk' };
      expect((await contentOf(path, { signals })).words).toEqual(COUNT);
    }
    await expect(contentOf(path, { signals: { data: 'word' } })).rejects.toThrow('tb.word is 17 bits wide');
    await expect(contentOf(path, { signals: { data: 'wrd' } })).rejects.toThrow('no signal "wrd"');
  });

  test('with two buses is refused until one is named', async () => {
    const other = 'wire rdclk_p = clk, rctl_p = ~TCtl; wire [15:0] rdat_p = ~TDat, rdat_n = TDat;';
    const path = simulate(bench(USUAL + other));
    await expect(contentOf(path)).rejects.toThrow(/the data signal could be tb.rdat_p, tb.TDat.*; name one/);
    const { words } = await contentOf(path, { signals: { data: 'rdat_p' } });
    expect(words).toEqual(COUNT.map((word) => word ^ 0x1ffff));
  });

  test('may hold the bus as single lines', async () => {
    const lines = Array.from({ length: 16 }, (_, i) => `wire \\RDat[${i}] = word[${i}];`).join('\n');
    const path = simulate(bench(`wire RDClk = clk, RCtl = word[16]; ${lines}`).replace(/module pins.*/, ''));
    expect((await contentOf(path)).words).toEqual(COUNT);
  });
});

const HEADER =
  '$var wire 1 c rdclk $end $var wire 1 k rctl $end $var wire 16 d rdat[15:0] $end $enddefinitions $end\n';

test("a VHDL simulator's weak and unset levels are understood", async () => {
  const { words, findings } = await contentOf(file('a.vcd', `${HEADER}#0 Lc Hk bLHLH d #1 Hc #2 Uk #3 Lc`));
  expect(words).toEqual([0x10005, 5]);
  expect(findings).toEqual([{ kind: 'unknownData', cycle: 1, count: 1, mask: 0x10000 }]);
});

test.each([
  ['#0 0c 0k b0 d #5', 'the clock rdclk has no edges'],
  ['#0 0c #1 1c', 'rdat and rctl have X or Z bits in every cycle'],
  ['#5 0c\n#4 1c', ':3: time goes back from 5 to 4'],
])('the dump %j is refused', async (body, message) => {
  await expect(contentOf(file('a.vcd', HEADER + body))).rejects.toThrow(message);
});
