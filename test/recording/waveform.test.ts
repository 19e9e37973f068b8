import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { run } from '../../host/run/run.js';
import { contentOf } from '../formats/traces.js';
import { lacks, scratchFolder, tool } from '../tools.js';

const file = scratchFolder();
const [vcd, wire] = [file('a.vcd'), file('a.hex')];
const PICOSECONDS = 1e12 / 700e6;

/** The cycles in which a one-bit signal takes a level. */
function changesTo(level, name) {
  const text = readFileSync(vcd, 'utf8');
  const [, code] = new RegExp(`(\\S+) ${name} \\$end`).exec(text);
  const instants = text.split(/^#/m).map((part) => part.split('\n'));
  return instants
    .filter((lines) => lines.includes(level + code))
    .map(([time]) => Math.round(time / PICOSECONDS));
}

test('a waveform has the words of its window, and does not change the run', async () => {
  const scenario = { packets: 40, pairs: 2, ber: 1e-4 };
  const { digest } = await run(scenario, { wire, workers: 1 });
  const { words } = await contentOf(wire);
  for (const [window, from, to] of [
    [{}, 0],
    [{ vcdFrom: 1000, vcdTo: '2us' }, 1000, 1400],
  ]) {
    expect((await run(scenario, { vcd, workers: 1, ...window })).digest).toBe(digest);
    expect((await contentOf(vcd)).words).toEqual(words.slice(from, to));
  }
});

test.each([0, 1])('the status bus has its frames, with rsClkDiv %i', async (rsClkDiv) => {
  await run({ duration: '10us', channels: 2, sink: { rsClkDiv } }, { vcd, vcdFrom: 3200, vcdTo: 3600 });
  const { status } = await contentOf(vcd);
  // Framing, two starving channels, and their DIP-2.
  expect(status.map(({ symbol }) => symbol).join('')).toContain('3003'.repeat(5));
  expect(status[1].cycle - status[0].cycle).toBe(8 << rsClkDiv);
});

test('flags mark the cycles of their causes', async () => {
  const events = [
    { kind: 'sinkReset', at: '3000 cycles', duration: '100 cycles' },
    { kind: 'dip2', at: '1500 cycles' },
    { kind: 'bitError', at: '2000 cycles' },
  ];
  const { errors } = await run({ duration: '10us', faults: { events } }, { vcd });
  expect(changesTo(1, 'SnkOof')).toEqual([0, 3000]);
  expect(changesTo(0, 'SrcOof')).toHaveLength(2);
  expect([errors.dip2Errors > 0, changesTo(1, 'dip2Error').length]).toEqual([true, errors.dip2Errors]);
  const { words } = await contentOf(vcd);
  expect(changesTo(1, 'dip4Error')).toEqual([
    words.findIndex((word, cycle) => cycle >= 2000 && word > 0xffff),
  ]);
});

test('a window may lie far into a quiet run, but one after its end is empty', async () => {
  const warnings = [];
  const onWarning = (message) => warnings.push(message);
  await run({ duration: '2s', load: '10pps' }, { vcd, vcdFrom: '1.5s', vcdTo: '1500.001ms', onWarning });
  const { words, trace } = await contentOf(vcd);
  expect([words.length, warnings]).toEqual([700, []]);
  expect(trace.locate(0).seconds).toBeCloseTo(1.5, 8);
  await run({ packets: 1 }, { vcd, vcdFrom: '1s', onWarning });
  expect(warnings).toEqual(['the waveform is empty: the run ended before cycle 700000000']);
});

test.each([
  [{ vcdFrom: 'soon' }, '--vcd-from: "soon" is not valid; write as in 500us'],
  [{ vcdFrom: 10, vcdTo: 10 }, '--vcd-to: cycle 10 must come after'],
  [{ vcdTo: '2h' }, 'allowed: the first 3600 seconds'],
  [{ vectors: 'out/' }, 'vectors are three files'],
])('%j is refused', async (options, message) => {
  await expect(run({}, { vcd, ...options })).rejects.toThrow(message);
});

test.skipIf(lacks('vcd2fst'))("a waveform comes back the same through GTKWave's converters", async () => {
  await run({ packets: 10 }, { vcd });
  tool('vcd2fst', [vcd, file('a.fst')]);
  const [ours, theirs] = [
    await contentOf(vcd),
    await contentOf(file('b.vcd', tool('fst2vcd', [file('a.fst')]))),
  ];
  expect(theirs.words.length).toBeGreaterThan(1000);
  expect([theirs.words, theirs.status]).toEqual([ours.words, ours.status]);
});
