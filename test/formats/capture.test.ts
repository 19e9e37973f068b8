import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { captureFormatOf, createCaptureWriter } from '../../host/formats/capture/index.js';
import { OutputFile } from '../../host/formats/output-file.js';
import { lacks, scratchFolder, tool } from '../tools.js';
import { hex, layout, packetsOf, tsharkRows } from './captures.js';

const file = scratchFolder();
const read = (parts, warnings = []) => packetsOf(file('in', Buffer.concat(parts)), warnings);
const little = layout();

describe.each([true, false])('little-endian: %s', (isLittle) => {
  const the = layout(isLittle);

  test.each([
    [0xa1b2c3d4, '1700000000.000123000'],
    [0xa1b23c4d, '1700000000.000000123'],
  ])('pcap with magic %i', async (magic, time) => {
    expect(await read([the.header(magic, 104), the.record(hex('aabbcc'), 1.7e9, 123, 60)])).toEqual([
      { data: 'aabbcc', time, length: 60, linkType: 104, interface: 0 },
    ]);
  });

  test('pcapng with two sections, simple packets, unknown blocks and several resolutions', async () => {
    const other = layout(!isLittle);
    const packets = await read([
      the.section(),
      the.interface(1, 2),
      the.interface(9, 0, the.option(9, hex('8a')), the.option(14, the.int(8, 100))),
      the.block(0x40000bad, Buffer.alloc(3 * 2 ** 20)),
      the.packet(0, hex('01'), 1_700_000_000_000_001n),
      the.packet(1, hex('0203'), 1536n),
      the.simplePacket(hex('0405'), 7),
      other.section(),
      other.interface(101, 0, other.option(9, hex('0c'))),
      other.packet(0, hex('06'), 2_000_000_001_999n),
    ]);
    expect(packets).toEqual([
      { data: '01', time: '1700000000.000001000', length: 1, linkType: 1, interface: 0 },
      { data: '0203', time: '101.500000000', length: 2, linkType: 9, interface: 1 },
      { data: '0405', time: '101.500000000', length: 7, linkType: 1, interface: 0 },
      { data: '06', time: '2.000000001', length: 1, linkType: 101, interface: 2 },
    ]);
  });
});

test('records that straddle chunks come whole, plain or gzipped', async () => {
  const sent = Array.from({ length: 30 }, (_, i) => Buffer.alloc(100_003, i));
  const bytes = Buffer.concat([little.header(), ...sent.map((data) => little.record(data))]);
  for (const content of [bytes, gzipSync(bytes)]) {
    const packets = await read([content]);
    expect(packets.map(({ data }, i) => sent[i].equals(hex(data)))).toEqual(sent.map(() => true));
  }
});

test('an empty packet is left out, with a warning', async () => {
  const warnings = [];
  expect(
    await read([little.header(), little.record(hex('')), little.record(hex('01'))], warnings),
  ).toHaveLength(1);
  expect(warnings).toEqual([`${file('in')}: empty packets left out: 1`]);
});

test.each([
  [[], /not a pcap or pcapng capture \(it is empty\)/],
  [[hex('28b52ffd00')], /packed with zstd/],
  [[little.header(), little.record(Buffer.alloc(262145))], /byte 24, after packet 0: .*the limit is 262144/],
  [[little.section(), little.packet(3, hex('01'))], /interface 3, which its section does not describe/],
])('a bad capture is refused: %#', async (parts, message) => {
  await expect(read(parts)).rejects.toThrow(message);
});

describe.skipIf(lacks('tshark'))('against Wireshark', () => {
  const md5 = (data) => createHash('md5').update(data).digest('hex');
  const sent = [
    { data: hex('010203'), seconds: 0, nanoseconds: 7, channel: 5 },
    { data: Buffer.alloc(80_001, 9), seconds: 1.7e9, nanoseconds: 999_999_999, comment: 'dip4Err, abort' },
    { data: hex('04'), seconds: 4e9, nanoseconds: 0, channel: 5, originalLength: 64 },
  ];
  const rows = [
    [md5(sent[0].data), '0.000000007', '3', 'channel 5', ''],
    [md5(sent[1].data), '1700000000.999999999', '80001', 'channel 0', 'dip4Err, abort'],
    [md5(sent[2].data), '4000000000.000000000', '64', 'channel 5', ''],
  ];

  test.each([
    ['out.pcap', 3],
    ['out.PCAPNG.gz', 5],
  ])('tshark reads %s', (name, columns) => {
    const output = new OutputFile(file(name));
    const writer = createCaptureWriter(output, captureFormatOf(name));
    for (const packet of sent) writer.write(packet);
    writer.finish();
    output.close();
    const fields = ['md5_hash', 'time_epoch', 'len', 'interface_name', 'comment'].slice(0, columns);
    expect(tsharkRows(file(name), ...fields)).toEqual(rows.map((row) => row.slice(0, columns)));
  });

  test.each(['pcapng', 'nsecpcap', 'modpcap'])("editcap's %s is read", async (format) => {
    const plain = file(
      'plain',
      Buffer.concat([little.header(), little.record(Buffer.alloc(60, 0xab), 5, 6)]),
    );
    tool('editcap', ['-F', format, '-s', '20', '-t', '1.5', '-a', '1:a comment', plain, file('edited')]);
    expect(await packetsOf(file('edited'))).toEqual([
      { data: 'ab'.repeat(20), time: '6.500006000', length: 60, linkType: 1, interface: 0 },
    ]);
  });
});
