import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { lacks, scratchFolder, tool } from '../tools.js';
import { BUGS, EXAMPLE_RTL, writeRtlWithBugs } from './planted-bugs.js';
import { cosim, kindsOf, SIMULATORS } from './simulators.js';

const path = scratchFolder();
const LINK = `${EXAMPLE_RTL}link.yaml`;
const BENCHES = ['transmitter', 'receiver'].map((side) => `${EXAMPLE_RTL}benches/${side}_bench.v`);
const BOTH = 'module both; transmitter_bench transmitter (); receiver_bench receiver (); endmodule';
/** The transmitter checks credit just before its pins. */
const STRICT = ['--allowance', '100', '--patience', '2500'];

/** The kind of the earliest finding, and the flags that a bug needs in order to show. */
const NAMED = {
  ignoresSatisfied: ['credit', '--drain', '25%'],
  grantsAddUp: ['credit', '--drain', '25%'],
  longBursts: ['burstLength'],
  shortBlock: ['burstErr'],
  trainingShape: ['training'],
  noIdleBeforeTraining: ['training'],
  lateTraining: ['trainingInterval'],
  fewPatterns: ['trainingRepeats'],
  padNotZero: ['pad'],
  sopSpacing: ['sopSpacing'],
  wrongDip4: ['dip4Err'],
  missingEop: ['incomplete'],
  missingSop: ['incomplete'],
  wrongChannel: ['channel'],
  addressInIdle: ['nonZeroAddress'],
  swappedBytes: ['corrupt'],
  dataOutOfFrame: ['outOfFrame'],
  wrongDip2: ['dip2Error'],
  wrongFrameLength: ['frameLength'],
  neverSatisfied: ['flagged', '--drain', '25%', '--packets', '250'],
  keepsPad: ['corrupt'],
};

const faults = (...events) => ['--set', `faults.events=[${events.join(', ')}]`];

describe.each(['iverilog', 'verilator'])('the example design under %s', (simulator) => {
  const isMissing = lacks(simulator);
  const commands = {};
  const run = (side, flags, ...plusargs) => cosim([LINK, ...flags], [...commands[side], ...plusargs]);

  beforeAll(() => {
    if (isMissing) return;
    const files = [...BENCHES, path('both.v', BOTH), ...writeRtlWithBugs(path)];
    const compile = (top) => SIMULATORS[simulator](path(`${simulator}-${top}`), top, files);
    commands.both = compile('both');
    // Verilator is slow to compile and quick to run, and Icarus the other way round.
    for (const side of ['transmitter', 'receiver'])
      commands[side] = simulator === 'verilator' ? commands.both : compile(`${side}_bench`);
  });

  test.skipIf(isMissing)('passes with back-pressure, and reaches the situations that matter', () => {
    const result = run('both', [...STRICT, '--packets', '150', '--drain', '40%']);
    expect(result).toMatchObject({ status: 0, verdict: 'pass', findings: [], warnings: [] });
    expect(result.totals).toMatchObject({ packetsSent: 300, packetsDelivered: 300 });
    expect(result.rates.busEfficiency).toBeCloseTo(0.38, 1);
    expect(result.buses).toHaveLength(2);
    for (const { coverage, unchecked } of result.buses) {
      expect(unchecked).toEqual([]);
      for (const name of [
        'hungryToSatisfied',
        'creditUsedUp',
        'trainingInPacket',
        'leastSopSpacing',
        'eopOdd',
      ])
        expect(coverage[name], name).toBeGreaterThan(0);
    }
  });

  test.skipIf(isMissing).each(BUGS)('names the bug $name', ({ name, side }) => {
    const [kind, ...flags] = NAMED[name];
    const { status, findings } = run(side, [...STRICT, '--packets', '80', ...flags], `+bug=${name}`);
    expect(status).toBe(1);
    expect(findings[0].kind, JSON.stringify(kindsOf(findings))).toBe(kind);
    const modules = side === 'transmitter' ? ['spi42_sink'] : ['spi42_source', 'spi42_axis_sink'];
    expect(modules).toContain(findings[0].module);
  });

  if (simulator !== 'verilator' || isMissing) return;

  test.each([
    ['bit errors', ['--ber', '1e-5']],
    ['aborts and DIP-4 errors', faults('{kind: abort, every: 9us}', '{kind: dip4, every: 7us}')],
    ['a Sink reset', faults('{kind: sinkReset, at: 20us}')],
    ['a Source reset', faults('{kind: sourceReset, at: 20us}')],
  ])('survives %s, and the verdict says that they did harm', (_, flags) => {
    const result = run('both', ['--packets', '1000', '--drain', '70%', ...flags]);
    expect(result).toMatchObject({ status: 0, findings: [] });
    expect(kindsOf(result.warnings).filter((kind) => kind !== 'blind')).toEqual(['excused']);
    expect(result.totals.packetsDelivered).toBeGreaterThan(1800);
  });

  test.each(['1', '2', '3', '4'])('is not blamed for the fragments of dense faults, with seed %s', (seed) => {
    const flags = ['--seed', seed, '--duration', '100us', '--drain', '50%', '--ber', '1e-4'];
    expect(run('both', [...flags, ...faults('{kind: abort, every: 20us}')]).findings).toEqual([]);
  });

  test('a fault hides no bug, even if every packet is near one', () => {
    for (const bug of ['keepsPad', 'swappedBytes'])
      expect(kindsOf(run('both', ['--ber', '3e-4'], `+bug=${bug}`).findings)).toContain('corrupt');
  });

  test('paced traffic is offered at its rate', () => {
    const { rates, latency } = run('both', ['--load', '30%', '--size', '64', '--duration', '200us']);
    expect(rates.busEfficiency).toBeCloseTo(0.3, 2);
    expect(latency.maxNs).toBeLessThan(400);
  });

  test('the same seed gives the same run, and another seed another', () => {
    const [first, again, other] = ['1', '1', '2'].map((seed) =>
      run('both', ['--seed', seed, '--drain', '50%']),
    );
    expect({ ...again, speed: null }).toEqual({ ...first, speed: null });
    expect(other.digest).not.toBe(first.digest);
  });

  test.skipIf(lacks('tshark'))('writes a capture and JUnit XML', () => {
    const files = ['--out-pcap', path('out.pcapng'), '--junit', path('out.xml')];
    run('both', ['--packets', '3', '--size', '33', ...files], '+bug=padNotZero');
    expect(tool('tshark', ['-r', path('out.pcapng'), '-T', 'fields', '-e', 'frame.len'])).toBe(
      '33\n'.repeat(6),
    );
    expect(readFileSync(path('out.xml'), 'utf8')).toMatch(/tests="3" failures="1".*<failure type="pad"/s);
  });
});
