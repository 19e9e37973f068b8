import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadScenario } from '../../host/run/load-scenario.js';
import { run } from '../../host/run/run.js';
import { contentOf } from '../../test/formats/traces.js';
import { lacks, scratchFolder, tool } from '../../test/tools.js';

const file = scratchFolder();
const simulate = (...plusArgs) => tool('vvp', ['bench', ...plusArgs], { cwd: file() });

/** Exports the vectors and compiles the bench. */
async function build(settings = {}) {
  const scenario = await loadScenario('examples/hdl/link.yaml', settings);
  await run(scenario, { vectors: file('link') });
  tool('iverilog', ['-o', 'bench', resolve('examples/hdl/bench.v')], { cwd: file() });
}

/** The cycles in which the dump differs from the stimulus, with their words. */
async function differences() {
  const [sent, dumped] = [await contentOf(file('link.stimulus.mem')), await contentOf(file('bench.vcd'))];
  expect(dumped.words).toHaveLength(sent.words.length);
  return [...dumped.words.entries()].filter(([cycle, word]) => word !== sent.words[cycle]);
}

describe.skipIf(lacks('iverilog'))('the Verilog test bench', () => {
  test('receives the expected beats, and dumps the words that it was given', async () => {
    await build();
    expect(simulate()).toContain('PASS: 40 packets');
    expect(await differences()).toEqual([]);
  });

  test('can plant a violation', async () => {
    await build({ width: 128 });
    const [, cycle] = /in cycle (\d+).*PASS: 40 packets/s.exec(simulate('+plant'));
    expect(await differences()).toEqual([[Number(cycle), 0x1100e]]);
  });

  test('notices a wrong beat', async () => {
    await build();
    file('link.expected.mem', readFileSync(file('link.expected.mem'), 'utf8').replace('_FF_', '_7F_'));
    expect(simulate()).toContain('FAIL: 40 of 40 packets, 1 wrong beats');
  });
});
