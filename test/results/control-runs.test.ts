// The rules of docs/soak.md for harm that no fault touched, each at its limit.
import { expect, test } from 'vitest';
import { controlRuns, excuseForSpills } from '../../host/jobs/blame.js';
import { parseScenario, resolvePair } from '../../host/scenario/index.js';

const FAULTY = { faults: { events: [{ kind: 'bitError', at: '1us' }] } };
const SMALL_QUEUES = { ...FAULTY, sink: { queueBytes: 1024 }, source: { maxBurst1: 20, maxBurst2: 16 } };
const configOf = (scenario) => resolvePair(parseScenario(scenario)).config;
const findingsOf = (some) => ({ spills: 0, surplusCredits: 0, falseGrants: 0, ...some });

test.each([
  ['a link that no traffic can harm', FAULTY, 0, 0],
  ['that link, once it has spilled', FAULTY, 1, 1],
  ['small queues', SMALL_QUEUES, 0, 1],
  ['a Sink slower than its Source', { ...FAULTY, sink: { userClock: '200MHz' } }, 0, 1],
  ['modelled lanes', { ...FAULTY, sink: { alignment: 'static' } }, 0, 1],
  ['a link without faults', { sink: { queueBytes: 1024 } }, 1, 0],
])('control runs for %s', (_, scenario, spills, runs) => {
  expect(controlRuns(configOf(scenario), findingsOf({ spills }))).toHaveLength(runs);
});

test.each([
  [
    'as many as the faults brought',
    SMALL_QUEUES,
    { spills: 43, surplusCredits: 3, falseGrants: 2 },
    [],
    'surplus',
  ],
  ['one more', SMALL_QUEUES, { spills: 44, surplusCredits: 3, falseGrants: 2 }, [], undefined],
  ['behind roomy queues', FAULTY, { spills: 1 }, [], 'backlog'],
  ['without any fault', {}, { spills: 1 }, [], undefined],
  ['that the control run has too', FAULTY, { spills: 1, surplusCredits: 9 }, [{ kind: 'harm' }], undefined],
])('the excuse for spills %s', (_, scenario, findings, failures, excuse) => {
  expect(excuseForSpills(configOf(scenario), findingsOf(findings), [{ failures }])).toBe(excuse);
});
