import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ABORT, burst, bytes, control, dataWords, EOP_EVEN, IDLE, idles, seal } from '../api/bus.js';
import { lacks, scratchFolder, tool } from '../tools.js';

const file = scratchFolder();
const spi42 = (args, input = '') =>
  spawnSync(process.execPath, ['dist/host/cli/main.js', ...args], { input, encoding: 'utf8' });
const textOf = (words) => words.map((word) => word.toString(16).padStart(5, '0')).join('\n');
const hex = (data) => Buffer.from(data).toString('hex');

function decode(words, ...flags) {
  const { status, stdout, stderr } = spi42(['decode', '-', '--jsonl', ...flags], textOf(words));
  return {
    status,
    stderr,
    events: stdout
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line)),
  };
}

test('a clean trace gives its packets, however long their bursts', () => {
  const long = bytes(20_000);
  const { status, events } = decode(
    seal([IDLE, ...burst(2, [0xf1, 0xe2, 0xd3]), ...idles(4), ...burst(255, long)]),
  );
  expect(status).toBe(0);
  expect(events).toEqual([
    { type: 'packet', cycle: 1, channel: 2, data: 'f1e2d3', flags: [] },
    { type: 'packet', cycle: 9, channel: 255, data: hex(long), flags: [] },
  ]);
});

test('a trace may start anywhere: leading data, the first parity and a missing SOP are no findings', () => {
  const words = seal([1, 2, 3, control({ channel: 4, eops: EOP_EVEN }), 0x0506, control({ eops: EOP_EVEN })]);
  expect(decode(words.slice(1))).toMatchObject({
    status: 0,
    events: [{ cycle: 2, channel: 4, data: '0506', flags: [], sop: false }],
  });
});

test('each violation and flag is reported with its cycle, and decoding goes on', () => {
  const words = seal([
    ...[IDLE, ...burst(1, [1, 2]), ...burst(2, [3, 4], ABORT), control({ eops: EOP_EVEN })],
    ...[control({ channel: 3 }), IDLE | 0x20, control({ sop: true }), 0x0506, control({ eops: EOP_EVEN })],
    ...[...burst(4, bytes(6), 0), ...idles(9), ...burst(4, [7, 8]), ...idles(20), ...burst(5, [9, 10])],
  ]);
  for (const cycle of [28, 31, 32, 33, 34, 35]) words[cycle] ^= 1;
  const { status, events } = decode(words);
  expect(status).toBe(1);
  expect(events.map(({ cycle, kind, flags }) => `${cycle} ${kind ?? `[${flags}]`}`)).toEqual([
    ...['1 []', '4 sopSpacing', '4 [abort]', '7 eopWithoutData', '9 payloadWithoutData', '9 nonZeroAddress'],
    ...['10 reservedWord', '10 [payloadErr]', '13 [burstErr,incomplete]', '27 [dip4Err]'],
    ...[31, 32, 33, 34, 35].map((cycle) => `${cycle} dip4Idle`),
    '50 []',
  ]);
});

test('a packet that the trace cuts off is incomplete, which --open-ended forgives', () => {
  const words = seal([IDLE, control({ channel: 1, sop: true }), ...dataWords(bytes(4))]);
  expect(decode(words)).toMatchObject({ status: 1, events: [{ data: '01020304', flags: ['incomplete'] }] });
  expect(decode(words, '--open-ended').status).toBe(0);
});

test('parity that fits only the opposite rotation is named, and other damage is not', () => {
  const words = [IDLE, ...[5, 18, 31, 40].flatMap((length) => [...burst(1, bytes(length)), ...idles(4)])];
  const mirrored = seal(words, (sum) => ((sum << 1) & 0xffff) | (sum >> 15));
  expect(spi42(['decode', '-'], textOf(mirrored)).stdout).toMatch(
    /FAIL .* fits only the opposite DIP-4 rotation/,
  );
  expect(decode(seal(words).with(2, 0))).toMatchObject({ status: 1, stderr: '' });
});

test('the status bus of a waveform is checked, with its frame measured', () => {
  const flags = ['--channels', '5', '--packets', '20', '--size', '90'];
  const findings = (...more) => {
    expect(spi42(['run', ...flags, '--vcd', file('link.vcd'), ...more]).status).toBe(0);
    return spi42(['decode', file('link.vcd'), '--quiet']);
  };
  expect(findings()).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('20 packets, 1,800 bytes; status frames of 5'),
  });
  expect(findings('--set', 'faults.events=[{kind: dip2, at: 600 cycles}]')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/status +dip2Error: .*\n.*\nFAIL +1 finding/),
  });
});

test.skipIf(lacks('tshark'))('the packets can be written as a capture', () => {
  decode(seal([IDLE, ...burst(1, bytes(40)), ...burst(2, bytes(3))]), '--out-pcap', file('out.pcapng'));
  expect(tool('tshark', ['-r', file('out.pcapng'), '-T', 'fields', '-e', 'frame.len'])).toBe('40\n3\n');
  expect(readFileSync(file('out.pcapng')).includes(Buffer.from(bytes(40)))).toBe(true);
});

test.each([
  ['', /no bus words|empty/],
  ['1000F\nhello\n', /input:2: /],
])('what is no trace exits 2', (input, message) => {
  expect(spi42(['decode', '-'], input)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});
