import { expect, test } from 'vitest';
import { InputError } from '../../host/errors.js';
import { parseAxis, valuesOf } from '../../host/sweep/axis.js';
import { SweepPlan } from '../../host/sweep/plan.js';

test.each([
  ['size', '64, 40-1500,imix', [64, '40-1500', 'imix']],
  ['size', '1..3,9', [1, 2, 3, 9]],
  ['size', '10 .. 35 : 10', [10, 20, 30]],
  ['load', '0.1%..0.3%:0.1', ['0.1%', '0.2%', '0.3%']],
  ['load', '500Mbps..1.5 Gb/s:500Mbps', ['500Mbps', '1000Mbps', '1500Mbps']],
  ['duration', '500us..1ms:250', ['500us', '750us', '1000us']],
  ['burst-len', '1..20:x2', [1, 2, 4, 8, 16]],
  ['ber', '1e-9..1e-6:X10', [1e-9, 1e-8, 1e-7, 1e-6]],
  ['sink.queueBytes', '512B..2KiB:x2', ['512B', '1024B', '2048B']],
  ['link.weights', '[1,1],[4, 1],null', [[1, 1], [4, 1], null]],
  ['link.calendar', '../a.coe', ['../a.coe']],
])('%s=%s', (name, text, values) => {
  expect(valuesOf(parseAxis(name, text))).toEqual(values);
});

test.each([
  [{ vary: { size: '300..1' } }, 'a range runs upwards'],
  [{ vary: { size: '1...9' } }, 'write a range as in'],
  [{ vary: { size: '1..9:0' } }, 'a step must be above 0'],
  [{ vary: { size: '1..9:x1' } }, 'a factor must be above 1'],
  [{ vary: { size: '1..1e999' } }, 'too large'],
  [{ vary: { size: '64,,128' } }, 'a value is missing'],
  [{ vary: { size: [] } }, 'give a list of values'],
  [{ vary: { 'sink.queueBytes': '1..64KiB' } }, 'give both ends a unit'],
  [{ vary: { load: '10%..5Gbps' } }, 'do not measure the same thing'],
  [{ vary: { ber: '1e-9..1e-6' } }, 'needs a step'],
  [{ vary: { sizee: '1' } }, 'did you mean size?'],
  [{ vary: { size: '1' }, search: { 'traffic.size': '1..9' } }, 'traffic.size is swept twice'],
  [{ search: { size: '1..9', seed: '1..9' } }, 'only one setting'],
  [{ search: { size: '64' } }, 'a search needs from 2'],
  [{ vary: { load: '5%' }, rfc2544: true }, 'searches the load itself'],
  [{}, 'nothing to sweep'],
  [
    { vary: { size: '1..101', seed: '1..100' } },
    '10,100 points (101 of size by 100 of seed); allowed: up to 10,000',
  ],
  [{ vary: { packets: '1..1e15', seed: '1..4e9' } }, 'allowed: up to 10,000'],
])('%j is refused', (options, message) => {
  expect(() => new SweepPlan(options)).toThrow(InputError);
  expect(() => new SweepPlan(options)).toThrow(message);
});

test('the last axis changes fastest', () => {
  const plan = new SweepPlan({ vary: { width: [64, 128], size: '1..3' } });
  const order = Array.from({ length: plan.points }, (_, at) => Object.values(plan.settingsAt(at)).join('/'));
  expect(order).toEqual(['64/1', '64/2', '64/3', '128/1', '128/2', '128/3']);
});
