// The rules of docs/results.md for harm that no fault touched, each at its limit.
import { expect, test } from 'vitest';
import { controlRuns, excuseForSpills } from '../../host/jobs/blame.js';
import { parseScenario, resolvePair } from '../../host/scenario/index.js';

const FAULTY = { faults: { events: [{ kind: 'bitError', at: '1us' }] } };
const SMALL_QUEUES = { ...FAULTY, sink: { queueBytes: 1024 } };
const configOf = (scenario) => resolvePair(parseScenario(scenario)).config;

test.each([
  ['a link that no traffic can harm', FAULTY, 0, 0],
  ['that link, once it has spilled', FAULTY, 1, 1],
  ['small queues', SMALL_QUEUES, 0, 1],
  ['a Sink slower than its Source', { ...FAULTY, sink: { userClock: '200MHz' } }, 0, 1],
  ['modelled lanes', { ...FAULTY, sink: { alignment: 'static' } }, 0, 1],
  ['a link without faults', { sink: { queueBytes: 1024 } }, 1, 0],
])('control runs for %s', (_, scenario, spills, runs) => {
  expect(controlRuns(configOf(scenario), { spills })).toHaveLength(runs);
});

test.each([
  [0, [[], ['stall']]],
  [1, [[], ['stall'], ['stall', 'sinkReset']]],
])('after %i spills, small queues must stand the faults that only hold traffic up', (spills, kinds) => {
  const events = ['stall', 'bitError', 'sinkReset'].map((kind) => ({ kind, at: '1us' }));
  const runs = controlRuns(configOf({ ...SMALL_QUEUES, faults: { events } }), { spills });
  expect(runs.map((faults) => faults.map(({ fault }) => fault.kind))).toEqual(kinds);
});

test.each([
  ['that a surplus covers', SMALL_QUEUES, 0, [], 'surplus'],
  ['of which it leaves one', SMALL_QUEUES, 1, [], undefined],
  ['behind roomy queues', FAULTY, 1, [], 'backlog'],
  ['without any fault', {}, 1, [], undefined],
  ['that the control run has too', FAULTY, 0, [{ kind: 'harm' }], undefined],
])('the excuse for spills %s', (_, scenario, uncoveredSpills, failures, excuse) => {
  expect(excuseForSpills(configOf(scenario), { spills: 5, uncoveredSpills }, [{ failures }])).toBe(excuse);
});
