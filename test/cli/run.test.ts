import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { expect, test } from 'vitest';

const COMMAND = 'dist/host/cli/main.js';
const spi42 = (line, input = '') =>
  spawnSync(process.execPath, [COMMAND, ...line.split(' ')], { input, encoding: 'utf8' });

test('flags override a scenario on standard input, and the result is JSON', () => {
  const { status, stdout } = spi42(
    'run - --packets 50 --size 64 --set link.weights=[2,1] --json',
    'channels: 2\nsize: 9',
  );
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    version: 1,
    verdict: 'pass',
    totals: { packetsSent: 50, packetsDelivered: 50, packetsLost: 0, bytesDelivered: 3200 },
    scenario: { link: { weights: [2, 1] } },
  });
});

test('a link that fails exits 1 with the reason', () => {
  const { status, stdout } = spi42('run --set sink.invertMask=0x10');
  expect(status).toBe(1);
  expect(stdout).toMatch(/FAIL +pair 0.*cannot sync/);
});

test.each([
  ['run --channels 257', 'spi42: --channels: "257" is not valid; allowed: a whole number from 1 to 256\n'],
  ['run --set source.burstLn=8', 'spi42: source.burstLn: unknown setting; did you mean burstLen?\n'],
  ['run --chanels 4', "spi42: unknown option '--chanels'\n(Did you mean --channels?)\n"],
  ['run --wire - --json', 'spi42: --json and --wire cannot both use standard output\n'],
  ['init package.json', 'spi42: package.json: exists already; give --force to replace it\n'],
])('%s exits 2 with the cause', (line, stderr) => {
  expect(spi42(line)).toMatchObject({ status: 2, stdout: '', stderr });
});

test('Ctrl-C prints what was done and exits 130', async () => {
  const child = spawn(process.execPath, [COMMAND, 'run', '--duration', '1h', '--out-pcap', '-']);
  let summary = '';
  child.stderr.on('data', (text) => {
    summary += text;
  });
  await once(child.stdout, 'data');
  child.stdout.resume();
  child.kill('SIGINT');
  expect(await once(child, 'close')).toEqual([130, null]);
  expect(summary).toMatch(/([\d,]+) sent, \1 delivered.*INTERRUPTED/s);
});
