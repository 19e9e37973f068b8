import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { run } from '../../host/run/run.js';
import { hex, layout, packetsOf, tsharkRows, udpFrame } from '../formats/captures.js';
import { lacks, scratchFolder } from '../tools.js';

const file = scratchFolder();
const the = layout();
const outPcap = file('out.pcapng');

/** Each packet is its data, microseconds and interface. */
const capture = (packets) =>
  file(
    'in.pcapng',
    Buffer.concat([
      the.section(),
      the.interface(1),
      the.interface(1),
      the.interface(9),
      ...packets.map(([data, micros = 0, id = 0]) => the.packet(id, data, BigInt(1.7e15 + micros))),
    ]),
  );

async function replay(packets, options = {}, scenario = {}) {
  const warnings = [];
  const onWarning = (message) => warnings.push(message);
  const result = await run(scenario, { pcap: capture(packets), outPcap, onWarning, ...options });
  return { ...result, warnings, arrived: await packetsOf(outPcap) };
}

const delivered = ({ channels }) => channels.map((channel) => channel.packetsDelivered);
const micros = ({ arrived }) => arrived.map(({ time }) => Math.round((time - arrived[0].time) * 1e6));
const frame = udpFrame(1);

test.each([
  [{ replaySpeed: 1 }, [0, 100, 60_000_000]],
  [{ replaySpeed: 20 }, [0, 5, 3_000_000]],
  [{ replaySpeed: 0.5 }, [0, 200, 120_000_000]],
  [{ replaySpeed: 1, loop: 2 }, [0, 100, 60e6, 90e6, 90e6 + 100, 150e6]],
  [{ loop: 2 }, [0, 0, 0, 0, 0, 0]],
])('packets keep their times with %j', async (options, times) => {
  const result = await replay([[frame], [frame, 100], [frame, 60e6]], options);
  expect([micros(result), result.warnings]).toEqual([times, []]);
});

test('a packet stamped too early follows at once, and one stamped years late is refused', async () => {
  expect(
    micros(
      await replay(
        [
          [frame, 10],
          [frame, 30],
          [frame, 0],
        ],
        { replaySpeed: 1 },
      ),
    ),
  ).toEqual([0, 20, 20]);
  await expect(replay([[frame], [frame, 1e14]], { replaySpeed: 1 })).rejects.toThrow(
    'packet 2 is due more than 7 days',
  );
});

test('a timed replay reports its load, or that the link held it back', async () => {
  const packets = Array.from({ length: 1000 }, (_, i) => [Buffer.alloc(500), i]);
  expect((await replay(packets, { replaySpeed: 1 }, { pairs: 2 })).rates.requestedGbps).toBeCloseTo(4, 1);
  const { rates, totals, warnings } = await replay(packets, { replaySpeed: 10 });
  expect([rates.requestedGbps, totals.packetsDelivered]).toEqual([null, 1000]);
  expect(warnings).toEqual([expect.stringContaining('packets sent late')]);
});

test('a pair without packets adds nothing to the rate', async () => {
  const rate = async (pairs) => (await replay([[Buffer.alloc(9000)]], {}, { pairs })).totals.payloadGbps;
  expect(await rate(4)).toBeCloseTo(await rate(1), 0);
});

test('channels go by VLAN, by interface or in turn', async () => {
  const packets = [
    [udpFrame(1, '8100 0003'), 0, 1],
    [udpFrame(1, '8100 0007'), 0, 1],
    [frame, 0, 0],
    [hex('ff03'), 0, 2],
    [frame, 0, 1],
  ];
  const by = async (channelBy, scenario) =>
    delivered(await replay(packets, { channelBy }, { channels: 4, ...scenario }));
  expect(await by('vlan')).toEqual([3, 0, 0, 2]);
  expect(await by('interface')).toEqual([1, 3, 1, 0]);
  expect(await by('turn')).toEqual([2, 1, 1, 1]);
  expect(await by('turn', { pairs: 2 })).toEqual([2, 2, 1, 0]);
  expect(await by('turn', { traffic: { channels: [1, 3] } })).toEqual([0, 3, 0, 2]);
});

test('each flow keeps its order, over several pairs', async () => {
  const packets = Array.from({ length: 200 }, (_, i) => [udpFrame(i % 10, '', 'aa'.repeat(400 - 2 * i))]);
  const result = await replay(packets, {}, { pairs: 3 });
  const flows = (frames) =>
    [...Array(10).keys()].map((port) =>
      frames.filter((data) => data[35] === port).map((data) => data.length),
    );
  expect(flows(result.arrived.map(({ data }) => hex(data)))).toEqual(flows(packets.flat()));
  expect(new Set(result.arrived.map((packet) => packet.interface)).size).toBeGreaterThan(5);
});

test('an endless loop ends at its limit, even if a pair gets no packet', async () => {
  const loop = { loop: Infinity };
  expect((await replay([[frame]], loop, { pairs: 2, packets: 50 })).totals.packetsDelivered).toBe(50);
  expect(
    (await replay([[frame]], { ...loop, channelBy: 'turn' }, { pairs: 3, packets: 50 })).totals
      .packetsDelivered,
  ).toBe(150);
  expect(
    (await replay([[frame], [frame, 10]], { ...loop, replaySpeed: 1 }, { duration: '995us' })).arrived,
  ).toHaveLength(100);
  expect((await replay([], loop, { packets: 5 })).warnings).toEqual([
    expect.stringContaining('holds no packets'),
  ]);
});

test('a capture too large to keep is read again for each loop', async () => {
  const pcap = capture(new Array(130).fill([Buffer.alloc(2 ** 18)]));
  expect((await run({}, { pcap, loop: 2 })).totals.bytesDelivered).toBe(260 * 2 ** 18);
});

test('a cut-off capture of snapped packets is sent as far as it goes, with one warning for each', async () => {
  const record = the.record(frame, 0, 0, 1500);
  const pcap = file('cut.pcap', Buffer.concat([the.header(), record, record, record.subarray(0, 20)]));
  const { arrived, warnings } = await replay([], { pcap, loop: 2 });
  expect(arrived.map(({ data, length }) => [data, length])).toEqual(
    new Array(4).fill([frame.toString('hex'), 1500]),
  );
  expect(warnings).toEqual([
    expect.stringMatching(/cut off.*: 2$/),
    expect.stringMatching(/only in part.*: 2$/),
  ]);
});

test.skipIf(lacks('tshark'))(
  'faults act on a short capture, and Wireshark shows them as comments',
  async () => {
    const packets = new Array(300).fill([Buffer.alloc(100, 7)]);
    const { totals } = await replay(packets, { channelBy: 'turn' }, { pairs: 2, channels: 2, ber: 1e-3 });
    const rows = tsharkRows(outPcap, 'interface_name', 'comment');
    const count = (pattern) => rows.filter(([, comment]) => pattern.test(comment)).length;
    expect([count(/^$/), count(/^corrupt$/)]).toEqual([totals.packetsDelivered, totals.packetsCorrupt]);
    expect(count(/dip4Err/)).toBeGreaterThan(100);
    expect(rows.map(([name]) => name)).toEqual(
      expect.arrayContaining(['pair 0 channel 1', 'pair 1 channel 0']),
    );
  },
);

test.each([
  [{ loop: Infinity }, '--loop forever needs --duration or --packets'],
  [{ loop: 0 }, '--loop: 0 is not valid'],
  [{ replaySpeed: Number.NaN }, '--replay-speed: NaN is not valid'],
  [{ channelBy: 'port' }, 'allowed: flow, vlan, interface, turn'],
  [{ pcap: undefined, loop: 2 }, '--loop needs --pcap'],
  [{ vcd: file('in.pcapng') }, '--pcap and --vcd cannot both use'],
  [{ outPcap: file('mixed.pcap') }, 'a pcap file holds one; name the output *.pcapng'],
])('%j is refused', async (options, message) => {
  file('out.pcapng', 'precious');
  await expect(replay([[frame], [frame, 0, 2]], options)).rejects.toThrow(message);
  expect(readFileSync(outPcap, 'utf8')).toBe('precious');
});
