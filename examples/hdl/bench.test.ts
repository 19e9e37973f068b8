import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadScenario } from '../../host/loading/load-scenario.js';
import { run } from '../../host/run/run.js';
import { packetsOf } from '../../test/formats/captures.js';
import { lacks, scratchFolder, tool } from '../../test/tools.js';

const file = scratchFolder();
const simulate = (...plusArgs) => tool('vvp', ['bench', ...plusArgs], { cwd: file() });

/** Exports the vectors and compiles the bench. Gives the packets that the link delivered. */
async function build(settings = {}) {
  const scenario = await loadScenario('examples/hdl/link.yaml', settings);
  await run(scenario, { vectors: file('link'), outPcap: file('link.pcap') });
  tool('iverilog', ['-o', 'bench', resolve('examples/hdl/bench.v')], { cwd: file() });
  return (await packetsOf(file('link.pcap'))).map(({ data }) => data);
}

function decode(name = 'bench.vcd') {
  const args = ['dist/host/cli/main.js', 'decode', file(name), '--jsonl'];
  const { status, stdout } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  const events = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const ofType = (wanted) => events.filter(({ type }) => type === wanted);
  return { status, packets: ofType('packet').map(({ data }) => data), violations: ofType('violation') };
}

test("the emulator's own waveform decodes to the packets that it delivered", async () => {
  await run(await loadScenario('examples/hdl/link.yaml'), {
    vcd: file('own.vcd'),
    outPcap: file('own.pcap'),
  });
  const packets = (await packetsOf(file('own.pcap'))).map(({ data }) => data);
  expect(decode('own.vcd')).toEqual({ status: 0, packets, violations: [] });
});

describe.skipIf(lacks('iverilog'))('the Verilog test bench', () => {
  test('receives the expected beats, and its dump decodes to the same packets', async () => {
    const packets = await build();
    expect(simulate()).toContain('PASS: 40 packets');
    expect(decode()).toEqual({ status: 0, packets, violations: [] });
  });

  test('can plant a violation, which decode finds in its cycle', async () => {
    const packets = await build({ width: 128 });
    const [, cycle] = /in cycle (\d+).*PASS: 40 packets/s.exec(simulate('+plant'));
    expect(decode()).toMatchObject({
      status: 1,
      packets,
      violations: [{ kind: 'reservedWord', cycle: Number(cycle) }],
    });
  });

  test('notices a wrong beat', async () => {
    await build();
    file('link.expected.mem', readFileSync(file('link.expected.mem'), 'utf8').replace('_FF_', '_7F_'));
    expect(simulate()).toContain('FAIL: 40 of 40 packets, 1 wrong beats');
  });
});
