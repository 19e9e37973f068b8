import { spawnSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { run } from '../../host/run/run.js';
import { layout, udpFrame } from '../formats/captures.js';
import { scratchFolder } from '../tools.js';

const file = scratchFolder();
const the = layout();
/** 12 MB of 50 flows, a packet a microsecond, some captured only in part. */
const records = Array.from({ length: 24_000 }, (_, index) =>
  the.record(
    udpFrame(index % 50, '', 'ab'.repeat((index * 37) % 900)),
    1,
    index,
    index % 100 ? undefined : 1500,
  ),
);
const bytes = Buffer.concat([the.header(), ...records]);
const pcap = file('flows.pcap', bytes);
const damaged = file('damaged.pcap', Buffer.concat([bytes, Buffer.alloc(16, 0xff)]));

function command(line, input) {
  const args = ['dist/host/cli/main.js', 'run', ...line.split(' '), '--json'];
  return JSON.parse(spawnSync(process.execPath, args, { input, encoding: 'utf8' }).stdout);
}

test.each([
  ['at full speed, twice', { ber: 1e-6 }, { loop: 2 }],
  ['at its recorded times, up to a limit', { packets: 7000 }, { replaySpeed: 1 }],
  ['padded, at a load', { load: '30%', duration: '2ms' }, { wireLength: true }],
  ['in turn, for ever', { duration: '8ms' }, { channelBy: 'turn', loop: Infinity }],
  ['with damage beyond the limit', { packets: 6000 }, { pcap: damaged }],
])('a capture %s gives one result on any number of threads', async (_name, settings, options) => {
  const on = async (workers) => {
    const { speed, ...result } = await run({ pairs: 3, ...settings }, { pcap, ...options, workers });
    expect(speed.workers).toBe(workers);
    return result;
  };
  expect(await on(2)).toEqual(await on(1));
});

test('a capture gives one digest from a file, a gzipped file and a pipe', () => {
  const packed = file('flows.pcap.gz', gzipSync(bytes, { level: 1 }));
  const { digest } = command('--pcap -', bytes);
  expect([pcap, packed].map((path) => command(`--pcap ${path}`).digest)).toEqual([digest, digest]);
});

test('damage that the run reaches is refused on several threads too', async () => {
  await expect(run({ pairs: 2 }, { pcap: damaged, workers: 2 })).rejects.toThrow('after packet 24000');
});

test('an endless capture on several threads can be interrupted', async () => {
  const options = { pcap, loop: Infinity, workers: 2, signal: AbortSignal.timeout(300) };
  expect(await run({ pairs: 2, duration: '1h' }, options)).toMatchObject({
    interrupted: true,
    verdict: 'pass',
  });
});

test('the command sends each --pcap in turn, from a pipe too', () => {
  const { digest } = command(`--pcap ${pcap} --loop 2 --pairs 2 --workers 1`);
  expect(command(`--pcap - --pcap ${pcap} --pairs 2 --workers 2`, bytes)).toMatchObject({
    digest,
    totals: { packetsDelivered: 48_000 },
  });
});

test("--load paces a capture, and a preset's own load does not", () => {
  expect(command(`oc192c --pcap ${pcap} --load 2Gbps`).rates.deliveredGbps).toBeCloseTo(2, 2);
  expect(command(`oc192c --pcap ${pcap}`).digest).toBe(command(`--channels 1 --pcap ${pcap}`).digest);
});

test('a fault does not hide that a capture overflows the Sink, and a pipe says that it might', () => {
  const link =
    '--drain 50% --set sink.queueBytes=1KiB --set sink.highWatermark=1000 --set sink.fifoAFMode=2 --set source.sendQueueBytes=64 --pairs 2';
  const faults = '--set faults.events=[{"kind":"outage","at":"2us","duration":"2ms"}] --duration 1ms';
  expect(command(`--pcap ${pcap} ${link}`).verdict).toBe('fail');
  for (const workers of [1, 2]) {
    const { failures } = command(`--pcap ${pcap} ${link} ${faults} --workers ${workers}`);
    expect(failures.map(({ message }) => message)).toEqual(
      new Array(2).fill(expect.stringContaining('the faults hide a failure')),
    );
  }
  expect(command(`--pcap - ${link} ${faults}`, bytes)).toMatchObject({
    verdict: 'pass',
    warnings: expect.arrayContaining([expect.objectContaining({ kind: 'noControlRun' })]),
  });
});
