import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { layout, packetsOf, udpFrame } from '../formats/captures.js';
import { scratchFolder } from '../tools.js';

const file = scratchFolder();
const COMMAND = `spi42() { "${process.execPath}" "${resolve('dist/host/cli/main.js')}" "$@"; }`;
const shell = (line) => spawnSync('sh', ['-c', `${COMMAND}; ${line}`], { cwd: file(), encoding: 'utf8' });
const capture = Buffer.concat([layout().header(), layout().record(udpFrame(1))]);

test('a gzipped capture is looped from standard input to standard output', async () => {
  file('in.gz', gzipSync(capture));
  const { status, stderr } = shell(
    'cat in.gz | spi42 run --pcap - --loop 3 --replay-speed 10x --out-pcap - > out',
  );
  expect([status, stderr]).toEqual([0, expect.stringContaining('3 sent, 3 delivered')]);
  expect((await packetsOf(file('out'))).map(({ data }) => data)).toEqual(
    new Array(3).fill(udpFrame(1).toString('hex')),
  );
});

test.each([
  ['spi42 run --pcap - --wire kept < kept', '--pcap and --wire cannot both use kept'],
  ['spi42 calendar --set link.calendar=kept --out kept', 'the calendar and --out cannot both use kept'],
  [
    'ulimit -f 8; spi42 run --packets 100 --wire kept',
    'cannot write kept: the file would pass the size limit',
  ],
])('%s leaves the file alone', (line, message) => {
  file('kept', '00 01');
  expect(shell(line)).toMatchObject({ status: 2, stderr: `spi42: ${message}\n` });
  expect(readFileSync(file('kept'), 'utf8')).toBe('00 01');
  expect(readdirSync(file()).filter((name) => name.startsWith('.'))).toEqual([]);
});

test("a core's calendar is written out", () => {
  const line =
    "spi42 calendar --set 'source.calendar=[15,1]' --set link.calendarLen=3 --core source --format dat";
  expect(shell(line)).toMatchObject({ status: 0, stdout: '0F\n01\n00\n' });
});
