// Benches as users write them, around a design that is only wires or a list of words.
import { describe, expect, test } from 'vitest';
import { run } from '../../host/node.js';
import { burst, bytes, control, IDLE, idles, seal, training } from '../api/bus.js';
import { lacks, scratchFolder } from '../tools.js';
import { cosim, kindsOf, SIMULATORS } from './simulators.js';

const path = scratchFolder();
let benches = 0;

function compile(body, { timescale = '', simulator = 'iverilog' } = {}) {
  const name = `bench${benches++}`;
  const source = `${timescale && `\`timescale ${timescale}`}\nmodule bench;\n${body}\nendmodule\n`;
  return SIMULATORS[simulator](path(name), 'bench', [path(`${name}.v`, source)]);
}

/** The model's two ends, joined through `data` and `status`. */
const wires = ({ data = 'dat', status = 'stat', more = '' } = {}) => `
  wire clk, ctl, sclk;
  wire [15:0] dat;
  wire [1:0] stat;
  spi42_source source (.TDClk(clk), .TDat(dat), .TCtl(ctl), .TSClk(sclk), .TStat(${status}));
  spi42_sink sink (.RDClk(clk), .RDat(${data}), .RCtl(ctl), .RSClk(sclk), .RStat(stat));
  ${more}`;

const PACKETS = [0, 1, 2].flatMap((channel) => burst(channel, bytes(21)));
const CLEAN = [...idles(5), ...training(20), ...PACKETS];
const literal = (word) => (typeof word === 'string' ? word : `17'h${word.toString(16)}`);

/** A transmitter that plays these words and ends at once. `step` launches `word` as `next`, and gives one edge. */
const player = (words, step = 'word = next; #1 clk = !clk; #1;', start = '') => `
  reg clk;
  reg [16:0] word, next, words[0:${words.length - 1}];
  wire sclk;
  wire [1:0] stat;
  integer i;
  spi42_sink sink (.RDClk(clk), .RDat(word[15:0]), .RCtl(word[16]), .RSClk(sclk), .RStat(stat));
  initial begin
    ${words.map((word, index) => `words[${index}] = ${literal(word)};`).join('\n')}
    ${start} clk = 0; #1;
    for (i = 0; i <= ${words.length}; i = i + 1) begin
      next = i < ${words.length} ? words[i] : ${literal(IDLE)};
      ${step}
    end
    $finish;
  end`;

describe.skipIf(lacks('iverilog'))('under Icarus', () => {
  describe('the two modules on bare wires', () => {
    let command = null;
    const onWires = (...flags) => {
      command ??= compile(wires());
      return cosim(['--channels', '4', ...flags], command);
    };

    test('carry what a run carries, at its rate', async () => {
      const result = onWires('--drain', '50%', '--packets', '150');
      const { totals } = await run({ channels: 4, drain: '50%', packets: 150 });
      expect(result).toMatchObject({ status: 0, findings: [], warnings: [] });
      expect(result.totals.packetsDelivered).toBe(150);
      expect(result.totals.bytesDelivered).toBe(totals.bytesDelivered);
      expect(result.totals.payloadGbps / totals.payloadGbps).toBeCloseTo(1, 1);
    });

    test.each([
      ['a slow status clock', 'sink.rsClkDiv=1', 'sink.rsClkPhase=1', 'source.statusMode=transparent'],
      ['inverted lines', 'source.invertMask=0x10F0F', 'sink.invertMask=0x10F0F'],
      ['a weighted calendar', 'link.weights=[3,1,1,2]', 'link.calendarM=2'],
      ['dynamic alignment', 'sink.alignment=dynamic'],
    ])('work with %s and the other DIP-4', (_, ...settings) => {
      const result = onWires(
        '--packets',
        '40',
        '--dip4',
        'left',
        ...settings.flatMap((each) => ['--set', each]),
      );
      expect(result).toMatchObject({ status: 0, findings: [], totals: { packetsDelivered: 40 } });
    });

    test('pass faults on without blame', () => {
      const result = onWires(
        '--packets',
        '150',
        '--ber',
        '3e-5',
        '--set',
        'faults.events=[{kind: dip2, every: 9us}]',
      );
      expect(result).toMatchObject({ status: 0, findings: [] });
      expect(kindsOf(result.warnings)).toEqual(['excused', 'blind']);
      expect(result.totals.packetsFlagged).toBeGreaterThan(0);
    });

    const ports = (side, port) => ['--set', `${side}.ports=[{channels: 0-3, ${port}}]`];

    test('keep the line rate of their ports', () => {
      const result = onWires(
        '--duration',
        '40us',
        '--size',
        '100',
        ...ports('source', 'rate: 1Gbps'),
        ...ports('sink', 'rate: 2Gbps'),
      );
      expect(result).toMatchObject({ status: 0, totals: { overruns: 0, underruns: 0 } });
      expect(result.ports.map(({ utilisation }) => Math.round(10 * utilisation))).toEqual([
        10, 10, 10, 10, 5, 5, 5, 5,
      ]);
    });

    test.each([
      ['overrun', ...ports('source', 'rate: 5Gbps'), '--set', 'source.sendQueueBytes=2KiB'],
      ['underrun', ...ports('sink', 'rate: 10Gbps, startBytes: 16')],
    ])("fail on a port's %s", (kind, ...flags) => {
      const { status, findings } = onWires('--duration', '20us', '--size', '1000', ...flags);
      expect([status, kindsOf(findings)]).toEqual([1, [kind]]);
    });

    test('hold a design to what the scenario expects', () => {
      const { findings } = onWires('--packets', '20', '--drain', '50%', '--set', 'expect.minThroughput=60%');
      expect(kindsOf(findings)).toEqual(['expectation']);
    });
  });

  test.each(['', '1ns/1ns', '1ps/1fs', '1us/1ns'])(
    'a bench with the timescale "%s" may end early',
    (timescale) => {
      const delay = { '1ps/1fs': 10_000_000, '1us/1ns': 10 }[timescale] ?? 10_000;
      const command = compile(wires({ more: `initial #${delay} $finish;` }), { timescale });
      const result = cosim([], command);
      expect(result).toMatchObject({ status: 0, warnings: [{ kind: 'shortRun' }] });
      expect(result.totals.cycles).toBeCloseTo(7000, -1);
      expect(result.totals.packetsUnderWay).toBeGreaterThan(0);
      if (timescale === '')
        expect(kindsOf(cosim(['--packets', '1000'], command).findings)).toEqual(['endedEarly']);
    },
  );

  test.each([
    ['X on the status bus', { status: "2'bxx" }, /TStat is X or Z/],
    ['X on the data bus', { data: "16'bx" }, /RDat or RCtl is X or Z/],
  ])('%s from the start is named', (_, design, message) => {
    expect(cosim(['--patience', '500'], compile(wires(design)))).toMatchObject({
      status: 1,
      findings: [{ kind: 'noSync', message: expect.stringMatching(message) }],
    });
  });

  test('a bench may end right after the last packet, and not after the one before', () => {
    const more = `
      integer ends = 0;
      always @(clk) if (ctl && dat[14]) begin ends = ends + 1; if (ends == 10) #1 $finish; end`;
    const command = compile(wires({ more }));
    for (const flags of [[], ['--separate']]) {
      const { findings } = cosim(['--size', '20', '--packets', '11', ...flags], command);
      expect(kindsOf(findings)).toEqual(['endedEarly']);
      expect(cosim(['--size', '20', '--packets', '10', ...flags], command).findings).toEqual([]);
    }
  });

  test('a status clock of its own period is followed', () => {
    const more = `
      reg own = 0;
      integer slot = 0;
      wire [1:0] symbol = slot % 3 == 0 ? 2'b11 : 2'b01;
      always #9.1 own = !own;
      always @(negedge own) slot <= slot + 1;`;
    const source = `wire c, k; wire [15:0] d; ${more} spi42_source source (c, d, k, own, symbol);`;
    const flags = ['--channels', '1', '--size', '64', '--duration', '30us', '--set', 'source.maxBurst2=2'];
    const result = cosim(flags, compile(source, { timescale: '1ns/1ps' }));
    expect(result).toMatchObject({ status: 0, warnings: [{ kind: 'uncompared' }] });
    // Each frame of three symbols grants 32 bytes.
    expect(result.totals.payloadGbps).toBeCloseTo((32 * 8) / (3 * 18.2), 1);
  });

  describe('a transmitter with its own packets', () => {
    const play = (...args) => cosim(['--channels', '4'], compile(player(...args)));
    const PASSES = {
      status: 0,
      findings: [],
      warnings: [{ kind: 'uncompared' }],
      totals: { packetsDelivered: 3 },
    };

    test.each([
      ['centred', undefined],
      ['with the clock, in the same step', 'word = next; clk = !clk; #3;'],
      ['with the clock, after it', 'clk = !clk; word <= next; #3;'],
      ['with the clock, before it', 'word = next; clk <= !clk; #3;'],
    ])('may have its data %s, and end right after its last word', (_, step) => {
      expect(play(seal(CLEAN), step)).toMatchObject(PASSES);
    });

    test('may start late, and drive anything before its reset', () => {
      const reset = ["17'bx", 0x10000, 0x1234, IDLE, "17'bz"];
      expect(play([...reset, ...seal(CLEAN)], undefined, '#5000000;')).toMatchObject(PASSES);
    });

    test('may not drive X later', () => {
      const { findings } = play(seal([...CLEAN, ...idles(3)]).with(-2, "17'h1000x"));
      expect(findings[0]).toMatchObject({ kind: 'unknownData', cycle: CLEAN.length + 1 });
    });

    test('is not blamed for the burst that the end cuts off', () => {
      const words = [...CLEAN, control({ channel: 3, sop: true }), 1, 2, 3];
      const step = `word = next; #1 if (i < ${words.length}) clk = !clk; #1;`;
      expect(play(seal(words), step)).toMatchObject(PASSES);
    });

    test('fails if it sends nothing', () => {
      expect(kindsOf(play(seal([IDLE, ...training(20), IDLE])).findings)).toEqual(['noTraffic']);
    });
  });

  test('a bench that fails, or hangs, fails the run', () => {
    const ending = (statement) =>
      cosim(['--timeout', '3'], compile(wires({ more: `initial #5000 ${statement}` })));
    expect(ending('$fatal(1, "no");')).toMatchObject({ status: 1, findings: [{ kind: 'crash' }] });
    expect(ending('forever begin end')).toMatchObject({ status: 1, findings: [{ kind: 'hang' }] });
  });

  test('a script that closes descriptors and changes folder may start the simulator', () => {
    const [, sim] = compile(wires());
    const script = `require('child_process').spawnSync('vvp', ['${sim}'], { cwd: '/' })`;
    expect(cosim(['--packets', '5'], [process.execPath, '-e', script]).verdict).toBe('pass');
    expect(
      cosim(['--packets', '5'], ['sh', '-c', `env -u SPI42_COSIM vvp ${sim} +spi42=$SPI42_COSIM`]).verdict,
    ).toBe('pass');
  });
});

describe.skipIf(lacks('verilator'))('under Verilator', () => {
  test('the Source keeps its rate in a bench of another time unit, whose early end loses no word', () => {
    const command = compile(wires({ more: 'initial #100 $finish;' }), {
      timescale: '1us/1ns',
      simulator: 'verilator',
    });
    const result = cosim(['--drain', '50%'], command);
    expect(result).toMatchObject({ status: 0, warnings: [{ kind: 'shortRun' }] });
    // A word lasts 1429 ps, and the first edge comes after one and a half.
    expect(result.buses.map(({ cycles }) => cycles)).toEqual([69_978, 69_978]);
  });

  test('data may change with the clock, in a bench without a timescale', () => {
    const command = compile(player(seal(CLEAN), 'word = next; clk = !clk; #3;'), { simulator: 'verilator' });
    expect(cosim([], command)).toMatchObject({
      status: 0,
      totals: { packetsDelivered: 3 },
      buses: [{ rateMbps: 333.333 }],
    });
  });
});
