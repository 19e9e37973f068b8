import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { formatSummary } from '../../host/report/summary.js';
import { run } from '../../host/run/run.js';
import { hex, layout, packetsOf, tsharkRows, udpFrame } from '../formats/captures.js';
import { lacks, scratchFolder } from '../tools.js';

const file = scratchFolder();
const the = layout();
const pcapOf = (linkType, records) =>
  file('in.pcap', Buffer.concat([the.header(undefined, linkType), ...records]));
const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index));

test('a capture of headers alone says so on the verdict line, or is padded', async () => {
  const header = udpFrame(1, '', 'aa'.repeat(33));
  const pcap = pcapOf(
    1,
    repeat(400, () => the.record(header, 0, 0, 1500)),
  );
  for (const scenario of [{}, { packets: 10 }]) {
    expect(formatSummary(await run(scenario, { pcap }), {})).toMatch(
      /^PASS .* but the capture left out 95% /m,
    );
  }
  const { totals, warnings } = await run({}, { pcap, wireLength: true, outPcap: file('out.pcap') });
  expect([totals.bytesDelivered, warnings]).toEqual([400 * 1500, []]);
  const padded = header.toString('hex').padEnd(3000, '0');
  expect(new Set((await packetsOf(file('out.pcap'))).map(({ data }) => data))).toEqual(new Set([padded]));
});

test('a length that no packet can have is not padded to', async () => {
  const pcap = pcapOf(1, [the.record(udpFrame(1)), the.record(udpFrame(1), 0, 0, 2 ** 31)]);
  await expect(run({}, { pcap, wireLength: true })).rejects.toThrow(
    'packet 2 had 2147483648 bytes on the wire',
  );
});

test('a missing capture is named before the first is sent', async () => {
  await expect(run({}, { pcap: ['-', file('absent')] })).rejects.toThrow(/absent: no such file/);
});

test('packets of an unknown link type keep their order, with a warning', async () => {
  const packets = repeat(100, (index) => Buffer.alloc(1000 - 9 * index, index));
  const pcap = pcapOf(
    150,
    packets.map((data) => the.record(data)),
  );
  const { warnings } = await run({ pairs: 2 }, { pcap, outPcap: file('out.pcap') });
  expect((await packetsOf(file('out.pcap'))).map(({ data }) => hex(data))).toEqual(packets);
  expect(warnings.map(({ kind }) => kind)).toEqual(['capture', 'noTraffic']);
  expect(warnings.slice(0, 1)).toEqual([
    { kind: 'capture', message: expect.stringContaining('link type 150') },
  ]);
  expect((await run({}, { pcap, channelBy: 'turn' })).warnings).toEqual([]);
});

test('the packets of several pairs are written in the order of their times', async () => {
  await run({ pairs: 3, packets: 200 }, { outPcap: file('out.pcapng') });
  const times = (await packetsOf(file('out.pcapng'))).map(({ time }) => Number(time));
  expect([times.length, times]).toEqual([600, times.toSorted((a, b) => a - b)]);
});

test.skipIf(lacks('tshark'))('the length of the FCS crosses from either format to either', async () => {
  const frame = udpFrame(1, '', 'deadbeef');
  const pcapng = (...blocks) => Buffer.concat([the.section(), ...blocks]);
  const inputs = [
    Buffer.concat([the.header(undefined, 0x24000001), the.record(frame)]),
    pcapng(the.interface(1, 0, the.option(13, hex('04'))), the.packet(0, frame)),
    pcapng(the.interface(1, 0, the.option(13, hex('20'))), the.simplePacket(frame)),
    pcapng(
      the.interface(1),
      the.packet(0, frame, 0n, the.option(1, hex('41')), the.option(2, the.int(4, 4 << 5))),
    ),
  ].map((bytes, index) => file(`fcs${index}`, bytes));
  await run({}, { pcap: inputs, outPcap: file('out.pcap') });
  expect(readFileSync(file('out.pcap')).readUInt32LE(20)).toBe(0x24000001);

  const plain = pcapOf(1, [the.record(frame)]);
  await run({}, { pcap: [...inputs, plain], outPcap: file('out.pcapng') });
  expect(tsharkRows(file('out.pcapng'), 'eth.fcs').flat()).toEqual([...repeat(4, () => '0xdeadbeef'), '']);
  await expect(run({}, { pcap: [inputs[0], plain], outPcap: file('out.pcap') })).rejects.toThrow(
    'different FCS lengths',
  );
});
