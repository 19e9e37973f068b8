import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { readCapture } from '../../host/formats/capture/index.js';
import { run } from '../../host/run/run.js';

const folder = mkdtempSync(join(tmpdir(), 'spi42-'));
afterAll(() => rmSync(folder, { recursive: true }));
const [first, second] = ['first.pcap', 'second.pcapng'].map((name) => join(folder, name));

async function packetsOf(path) {
  const packets = [];
  for await (const batch of readCapture(path)) {
    for (let index = 0; index < batch.count; index++)
      packets.push(Buffer.from(batch.data(index)).toString('hex'));
  }
  return packets.sort();
}

test('a capture crosses several pairs whole, with one digest on any number of workers', async () => {
  const made = await run({ packets: 3000 }, { outPcap: first });
  const scenario = { pairs: 2, channels: 2 };
  const result = await run(scenario, { pcap: first, channelBy: 'turn', outPcap: second, workers: 1 });
  expect(result.totals).toMatchObject({ packetsDelivered: 3000, bytesDelivered: made.totals.bytesDelivered });
  expect(await packetsOf(second)).toEqual(await packetsOf(first));
  expect((await run(scenario, { pcap: first, channelBy: 'turn', workers: 2 })).digest).toBe(result.digest);
  expect((await run({ packets: 7 }, { pcap: first })).totals.packetsDelivered).toBe(7);
});

test('a file that is no capture is refused, and the output is left as it was', async () => {
  writeFileSync(first, 'These are not packets at all.');
  writeFileSync(second, 'precious');
  await expect(run({}, { pcap: first, outPcap: second })).rejects.toThrow(/first\.pcap/);
  expect(readFileSync(second, 'utf8')).toBe('precious');
});

test('a wire trace has a line for each cycle, and does not change the run', async () => {
  const wire = join(folder, 'bus.hex');
  const result = await run({ packets: 20 }, { wire });
  expect(readFileSync(wire, 'utf8').match(/^[01][0-9A-F]{4}\b/gm)).toHaveLength(result.totals.cycles);
  expect((await run({ packets: 20 })).digest).toBe(result.digest);
});
