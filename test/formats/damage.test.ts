// Each format is cut and mutated at random. What is read must be right, or else the error an InputError.
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../host/errors.js';
import { readCalendar } from '../../host/formats/calendar.js';
import { loadScenario } from '../../host/loading/load-scenario.js';
import { scratchFolder } from '../tools.js';
import { hex, layout, packetsOf } from './captures.js';
import { contentOf } from './traces.js';

const file = scratchFolder();
const check = (...parts) => fc.assert(fc.asyncProperty(...parts), { seed: 42, numRuns: 30 });
const place = fc.noBias(fc.nat(2 ** 20));
const byte = fc.oneof(fc.noBias(fc.nat(255)), fc.constantFrom(...Buffer.from('01xz#$/*@",;= \n')));
const withByte = (bytes, at, value) => Buffer.from(bytes.with(at, value));

/** Nothing, if the file is refused with its name. */
function attempt(read, bytes) {
  return read(file('input', bytes)).catch((error) => {
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain(file('input'));
  });
}

const digits = (value, radix, length) => value.toString(radix).padStart(length, '0');
const payload = (value) => hex(digits(value, 16, 4).repeat(1 + (value % 5)));
const [little, big] = [layout(true), layout(false)];
const words = async (path) => (await contentOf(path)).words;
const payloads = async (path, warnings = []) => (await packetsOf(path, warnings)).map(({ data }) => data);
const payloadHex = (value) => payload(value).toString('hex');

/** A head, and a record for each value. `item` is what a reader makes of the value. */
const FORMATS = {
  pcap: {
    head: big.header(),
    record: (value) => big.record(payload(value)),
    read: payloads,
    item: payloadHex,
  },
  pcapng: {
    head: Buffer.concat([little.section(), little.interface(1)]),
    record: (value) => little.packet(0, payload(value)),
    read: payloads,
    item: payloadHex,
  },
  wire: { head: '', record: (value) => `${digits(value, 16, 5)}\n`, read: words },
  VCD: {
    head: '$var reg 1 ! TDClk $end $var reg 1 % TCtl $end $var reg 16 & TDat $end $enddefinitions $end #0 0! 0%\n',
    record: (value, i) => `#${2 * i + 1} b${value.toString(2)} & #${2 * i + 2} ${(i + 1) % 2}!\n`,
    read: words,
  },
  CSV: {
    head: 'n,RDat[15:0],RCtl\nRadix - HEX,HEX,HEX\n',
    record: (value, i) => `${i},${digits(value, 16, 4)},0\n`,
    read: words,
  },
  coe: {
    head: 'memory_initialization_radix=10;\nmemory_initialization_vector=\n',
    record: (value) => `${value % 256},\n`,
    read: readCalendar,
    item: (value) => value % 256,
  },
  dat: {
    head: '',
    record: (value) => `${digits(value % 256, 16, 2)}\n`,
    read: readCalendar,
    item: (value) => value % 256,
  },
};

describe.each(Object.entries(FORMATS))('%s', (name, { head, record, read, item = (value) => value }) => {
  const isCapture = name.startsWith('pcap');
  const samples = fc.array(fc.noBias(fc.nat(0xffff)), { minLength: 2, maxLength: 9 }).map((values) => {
    const parts = [head, ...values.map(record)].map((part) => Buffer.from(part));
    const ends = parts.map((_, i) => Buffer.concat(parts.slice(0, i + 1)).length);
    const wholeBefore = (at) => ends.slice(1).filter((end) => end <= at).length;
    return { bytes: Buffer.concat(parts), items: values.map(item), ends, wholeBefore };
  });

  test('a cut leaves the whole records before it', () =>
    check(samples, place, async ({ bytes, items, ends, wholeBefore }, anywhere) => {
      const at = anywhere % (bytes.length + 1);
      const [whole, warnings] = [wholeBefore(at), []];
      const found = await attempt(
        (path) => (isCapture ? read(path, warnings) : read(path)),
        bytes.subarray(0, at),
      );
      if (whole > 0) expect(found).toBeDefined();
      if (!found) return;
      expect(found.slice(0, whole)).toEqual(items.slice(0, whole));
      // The first digits of a number are a number too.
      expect(found.length).toBeLessThanOrEqual(isCapture ? whole : whole + 1);
      if (isCapture && at >= ends[0]) expect(warnings).toHaveLength(ends.includes(at) ? 0 : 1);
    }));

  test('a wrong byte leaves the records before it, and most after it', () =>
    check(samples, place, byte, async ({ bytes, items, ends, wholeBefore }, anywhere, value) => {
      const at = anywhere % bytes.length;
      const found = await attempt(read, withByte(bytes, at, value));
      if (bytes[at] === value) expect(found).toEqual(items);
      // A head can change its meaning and stay valid, as with another radix.
      if (!found || at < ends[0]) return;
      const whole = wholeBefore(at);
      expect(found.slice(0, whole)).toEqual(items.slice(0, whole));
      // Lengths and levels carry on into later records; lines stand alone.
      if (isCapture || name === 'VCD') return;
      const later = items.slice(whole + 2);
      expect(found.slice(found.length - later.length)).toEqual(later);
    }));

  if (isCapture)
    test('a wrong byte in a packet changes that byte alone', () =>
      check(samples, place, async ({ bytes, items, ends }, anywhere) => {
        const index = anywhere % items.length;
        const at = ends[index] + (name === 'pcap' ? 16 : 28);
        const found = await attempt(read, withByte(bytes, at, 0x5a));
        expect(found).toEqual(items.with(index, `5a${items[index].slice(2)}`));
      }));

  test('damaged gzip data gives the same result, an error or a warning', () =>
    check(samples, place, byte, fc.boolean(), async ({ bytes, items }, anywhere, value, isCut) => {
      const [packed, warnings] = [gzipSync(bytes), []];
      const at = 2 + (anywhere % (packed.length - 2));
      const damaged = isCut ? packed.subarray(0, at) : withByte(packed, at, value);
      const found = await attempt((path) => (isCapture ? read(path, warnings) : read(path)), damaged);
      if (found && warnings.length === 0) expect(found).toEqual(items);
      else if (found && isCut) expect(found).toEqual(items.slice(0, found.length));
    }));
});

test.each([
  ['YAML', 'seed: 77\nlink:\n  weights: [2, 1]\n  channels: 2\nduration: 10 ms\n'],
  ['JSON', '{"seed": 77,\n"link": {"weights": [2, 1], "channels": 2},\n"duration": "10 ms"}'],
])('a damaged %s scenario keeps the settings before the damage', (_name, text) =>
  check(place, byte, fc.boolean(), async (anywhere, value, isCut) => {
    const [bytes, at] = [Buffer.from(text), anywhere % text.length];
    const scenario = await attempt(loadScenario, isCut ? bytes.subarray(0, at) : withByte(bytes, at, value));
    if (scenario && at > text.indexOf('\n')) expect(scenario.seed).toBe(77);
    if (scenario && at > text.indexOf('duration')) expect(scenario.link.weights).toEqual([2, 1]);
  }),
);
