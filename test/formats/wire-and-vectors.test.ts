import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { OutputFile } from '../../host/formats/output-file.js';
import { BenchVectorWriter, WireTraceWriter } from '../../host/formats/trace/index.js';
import { scratchFolder } from '../tools.js';
import { hex } from './captures.js';
import { contentOf } from './traces.js';

const file = scratchFolder();
const linesOf = (name) => readFileSync(file(name), 'utf8').split('\n').slice(0, -1);

test('a wire trace is read as $readmemh reads it', async () => {
  const text = '// title\n@10 1000F // idle\n1_9024 /* a\nb */ f1e2\n@13 0x0z1';
  const { words, findings, trace } = await contentOf(file('a.hex', text));
  expect(words).toEqual([0x1000f, 0x19024, 0xf1e2, 1]);
  expect(findings).toEqual([{ kind: 'unknownData', cycle: 3, count: 1, mask: 0xf0f0 }]);
  expect([0, 1, 2, 3].map((cycle) => trace.locate(cycle).line)).toEqual([2, 3, 4, 5]);
});

test.each([
  ['1000F\n2000F', ':2: "2000F" is not a bus word'],
  ['1000F\n@5 1000F', ':2: "@5" jumps'],
  ['1000F /*\n', ':1: this comment has no closing */'],
  ['// nothing', 'holds no bus words'],
])('the wire trace %j is refused', async (text, message) => {
  await expect(contentOf(file('a.hex', text))).rejects.toThrow(message);
});

test('every word is written as five hex digits, and read back', async () => {
  const words = Uint32Array.from({ length: 5000 }, (_, i) => (i * 7919) % 2 ** 17);
  const output = new OutputFile(file('out.hex'));
  new WireTraceWriter(output).write(words);
  output.close();
  expect(linesOf('out.hex')).toEqual(
    [...words].map((word) => word.toString(16).toUpperCase().padStart(5, '0')),
  );
  expect((await contentOf(file('out.hex'))).words).toEqual([...words]);
});

test.each([
  [64, false, ['1_02_FF_E8F9A6B5C4D3E2F1', '0_02_FF_8E9F6A5B4C3D2E1F', '2_02_07_000000000012CDAB']],
  [128, true, ['1_02_FFFF_8E9F6A5B4C3D2E1FE8F9A6B5C4D3E2F1', `6_02_0007_${'0'.repeat(26)}12CDAB`]],
])("expected beats of %i bits are those of the guide's Table 5-1", (width, hasError, beats) => {
  const writer = new BenchVectorWriter(file('v'), width);
  writer.writeWords(Uint32Array.of(0x19024, 0xf1e2));
  writer.writePacket({ channel: 2, hasError, data: hex('F1E2 D3C4 B5A6 F9E8 1F2E 3D4C 5B6A 9F8E ABCD 12') });
  writer.close();
  expect(linesOf('v.expected.mem').slice(1)).toEqual(beats);
  expect(linesOf('v.stimulus.mem')).toEqual(['19024', '0F1E2']);
  expect(linesOf('v.vh')).toContain(`localparam SPI42_BEATS = ${beats.length};`);
});
