import { expect, test } from 'vitest';
import {
  parseBitRate,
  parseBytes,
  parseCycles,
  parseFraction,
  parseFrequency,
  parseIndices,
  parseLoad,
} from '../../host/scenario/quantities/units.js';

const cycles = (text) => parseCycles(text, 700e6);

test.each([
  [cycles, '10 ms', 7e6],
  [cycles, '1.5s', 1.05e9],
  [cycles, '500µs', 350_000],
  [cycles, '2 MIN', 84e9],
  [cycles, '4000 cycles', 4000],
  [cycles, '1ps', 1],
  [parseBitRate, '700 Mb/s', 700e6],
  [parseBitRate, '700MBPS', 700e6],
  [parseBitRate, '1.25 Gbit/s', 1.25e9],
  [parseFrequency, '312.5 mhz', 312.5e6],
  [parseBytes, '16 KiB', 16384],
  [parseBytes, 1500, 1500],
  [parseFraction, '50 %', 0.5],
  [parseFraction, 1e-9, 1e-9],
  [parseLoad, '2Mpps', { unit: 'pps', value: 2e6 }],
  [parseLoad, '5Gbps', { unit: 'bps', value: 5e9 }],
  [parseLoad, 'Saturated', { unit: 'share', value: Infinity }],
  [(text) => parseIndices(text, 16), '0-2, 8', [0, 1, 2, 8]],
])('quantity %#: reads what people type', (parse, text, value) => {
  expect(parse(text)).toEqual(value);
});

test.each([
  [cycles, 10, /a unit is needed/],
  [cycles, '5m', /not a unit/],
  [cycles, '1,5 ms', /comma/],
  [cycles, '-1ms', /write as in/],
  [cycles, '1e999s', /write as in/],
  [parseBitRate, '700 MB/s', /bits or bytes/],
  [parseBitRate, '350MHz', /not a unit/],
  [parseBytes, '16 KB', /1000s or 1024s/],
  [parseBytes, '1.5', /whole number/],
  [parseLoad, 0.5, /a unit is needed/],
])('quantity %#: refuses what is ambiguous', (parse, text, reason) => {
  expect(() => parse(text)).toThrow(reason);
});
