import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { InputError } from '../../host/errors.js';
import { readCalendar } from '../../host/formats/calendar.js';
import { createCaptureWriter, readCapture } from '../../host/formats/capture/index.js';
import { OutputFile } from '../../host/formats/output-file.js';
import { readTrace, VcdWriter } from '../../host/formats/trace/index.js';

const folder = mkdtempSync(join(tmpdir(), 'spi42-'));
const path = join(folder, 'input');
afterAll(() => rmSync(folder, { recursive: true }));
const WORDS = [0x1000f, 0x19024, 0x0f1e2];

function written(fill) {
  const file = new OutputFile(path);
  fill(file);
  file.close();
  return readFileSync(path);
}
const capture = (format) =>
  written((file) =>
    createCaptureWriter(file, format).write({ data: Buffer.from('abc'), seconds: 1.7e9, nanoseconds: 7 }),
  );
const vcd = written((file) => {
  const writer = new VcdWriter(file, { rate: 700e6 });
  for (const [cycle, word] of WORDS.entries()) writer.write(cycle, word);
});
async function words() {
  const found = [];
  for await (const block of await readTrace(path)) found.push(...block.words);
  return found;
}
async function packets() {
  const found = [];
  for await (const batch of readCapture(path))
    found.push(...batch.data(0), batch.seconds[0], batch.nanoseconds[0]);
  return found;
}

test.each([
  [
    'UTF-16 .coe',
    Buffer.from('memory_initialization_radix=16;\r\nmemory_initialization_vector=1,0A', 'utf16le'),
    () => readCalendar(path, 3),
    [1, 10, 0],
  ],
  ['pcap', capture('pcap'), packets, [97, 98, 99, 1.7e9, 7]],
  ['gzipped pcapng', gzipSync(capture('pcapng')), packets, [97, 98, 99, 1.7e9, 7]],
  ['wire trace', '1000F // idle\n@1 1_9024 /* sop */ f1e2', words, WORDS],
  ['VCD', vcd, words, WORDS],
  [
    'ILA table',
    'Sample in Buffer,u/RDat[15:0],u/RCtl\nRadix - UNSIGNED,HEX,HEX\n0,000f,1\n1,9024,1\n2,f1e2,0\n',
    words,
    WORDS,
  ],
])('%s is read, and damage gives no error but InputError', async (_name, content, read, expected) => {
  writeFileSync(path, content);
  expect(await read()).toEqual(expected);
  const survives = fc.asyncProperty(fc.nat(), fc.nat(255), fc.boolean(), async (place, byte, isCut) => {
    const bytes = Buffer.from(content);
    bytes[place % bytes.length] = byte;
    writeFileSync(path, isCut ? bytes.subarray(0, place % bytes.length) : bytes);
    await read().catch((error) => expect(error).toBeInstanceOf(InputError));
  });
  await fc.assert(survives, { seed: 42, numRuns: 60 });
});
