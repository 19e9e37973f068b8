import { expect, test } from 'vitest';
import { inlineExecutor as executor } from '../../host/executors/executor.js';
import { formatSummary } from '../../host/report/summary.js';
import { run } from '../../host/run/run.js';
import { settingsInForce } from '../../host/scenario/in-force.js';
import { PRESETS, parseScenario, resolvePair } from '../../host/scenario/index.js';
import { soak } from '../../host/soak/soak.js';

const settingsOf = (options) => settingsInForce(parseScenario(options));

test('a result has the derived values of pair 0, and the summary prints them', async () => {
  const overrides = [{ pairs: 0, source: { maxBurst1: 100 } }];
  const result = await run({ duration: '10us', channels: 2, pairs: 2, overrides }, { workers: 1 });
  // Half of maxBurst1; a quarter and an eighth of the queue.
  expect(result.settings).toMatchObject({
    link: { weights: [1, 1], calendar: [0, 1] },
    source: { maxBurst1: 100, maxBurst2: 50, sendQueueBytes: 131072, width: 64 },
    sink: { queueBytes: 16384, highWatermark: 4096, lowWatermark: 2048, readMode: 'fullBurst' },
    overrides: [],
  });
  expect(formatSummary(result)).toMatch(/maxBurst2=50[\s\S]*highWatermark=4096/);
});

test('a soak that the wall clock ends has no duration', async () => {
  const { settings } = await soak({}, { wallTime: '1h', executor, signal: AbortSignal.abort() });
  expect([settings.duration, settingsOf({}).duration]).toEqual([undefined, '100ms']);
});

test('ports of one entry that get different queues are listed apart', () => {
  const streams = [
    { channels: '0,2', size: 64 },
    { channels: 1, size: 9000 },
  ];
  const { ports } = settingsOf({
    channels: 3,
    traffic: { streams },
    sink: { ports: [{ channels: '0-2', rate: '1Gbps' }] },
  }).sink;
  expect(ports).toMatchObject([
    { channels: '0,2', rate: '1Gbps', overhead: 0, startBytes: 'packet' },
    { channels: '1', startBytes: 'packet' },
  ]);
  expect(ports.map(({ highWatermark }) => highWatermark >= 9000)).toEqual([false, true]);
});

test.each([
  ...Object.entries(PRESETS),
  ['static lanes', { sink: { alignment: 'static' }, faults: { laneDriftPs: 20 } }],
  [
    'uneven cores',
    {
      channels: 3,
      userClock: '900MHz',
      link: { weights: [2, 4, 6], calendarLen: 8 },
      sink: { calendar: [2, 1, 0] },
    },
  ],
])('the settings of %s make the same link when they are given outright', (_name, options) => {
  const scenario = parseScenario(options);
  const settings = parseScenario(settingsInForce(scenario));
  expect(resolvePair(settings)).toEqual(resolvePair(scenario));
});
