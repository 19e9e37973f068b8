import { expect, test } from 'vitest';
import { run } from '../../host/run/run.js';

const withEvent = (event) => run({ duration: '200us', load: '70%', faults: { events: [event] } });

function expectAccounted({ failures, totals }) {
  const { packetsSent, packetsDelivered, packetsFlagged, packetsCorrupt, packetsLost } = totals;
  expect(failures).toEqual([]);
  expect(packetsDelivered + packetsFlagged + packetsCorrupt + packetsLost).toBe(packetsSent);
}

test.each([
  [{ source: { calendarLen: 15 } }, 'noSync', /calendars do not match.*16 x 1.*15 x 1/],
  [{ sink: { invertMask: 0x10001 } }, 'noSync', /inversion masks differ/],
  [{ faults: { events: [{ kind: 'stuckLane', lanes: 3 }] } }, 'noSync', /training pattern.*injected faults/],
  [{ size: 1500, source: { afThresAssert: 505, afThresNegate: 508 } }, 'noProgress', /deadlocked.*494/],
  [{ load: '10%', link: { calendarLen: 15 } }, 'noProgress', /lacks channel 15/],
  [
    { packets: 1e6, duration: null, channels: 1, faults: { events: [{ kind: 'stall' }] } },
    'noProgress',
    /stalled/,
  ],
  [{ drain: '5%', source: { afThresAssert: 16 }, sink: { queueBytes: 512 } }, 'harm', /overflowed/],
  [{ load: '50%', expect: { minThroughput: '60%' } }, 'expectation', /minThroughput/],
  [{ expect: { maxP99: '100ns' } }, 'expectation', /maxP99/],
  [{ ber: 1e-5, expect: { maxLoss: 0 } }, 'expectation', /maxLoss/],
  [{ load: '300%', channels: 1, expect: { maxHeldBack: '1%' } }, 'expectation', /maxHeldBack/],
])('failure %#: ends with the reason', async (settings, kind, reason) => {
  const { verdict, failures } = await run({ duration: '200us', ...settings });
  expect([verdict, failures[0].kind]).toEqual(['fail', kind]);
  expect(failures[0].message).toMatch(reason);
});

test.each([
  { packets: 3, size: 40, drain: '10kbps' },
  { packets: 3, load: '100pps' },
  { packets: 100, link: { calendarLen: 512, calendarM: 64 } },
  { packets: 3000, channels: 1, faults: { events: [{ kind: 'stall', at: 0, duration: '5ms' }] } },
])('slow is not stuck: %o', async (settings) => {
  const { failures, totals } = await run(settings);
  expect([failures, totals.packetsDelivered]).toEqual([[], settings.packets]);
});

test.each([
  'sopSpacing',
  'eopWithoutData',
  'payloadWithoutData',
  'dip4Idle',
  'reservedWord',
  'nonZeroAddress',
])('an injected %s on an idle bus raises that violation alone', async (kind) => {
  const result = await run({
    duration: '20us',
    load: '1pps',
    dataMaxT: 0,
    faults: { events: [{ kind, at: '10us' }] },
  });
  expectAccounted(result);
  expect(Object.entries(result.errors.violations).filter(([, count]) => count > 0)).toEqual([[kind, 1]]);
  expect(result.errors.dip4Errors).toBe(kind === 'dip4Idle' ? 1 : 0);
});

test.each([
  ['bitError', 'dip4Errors'],
  ['errorBurst', 'bitErrors'],
  ['dip4', 'dip4Errors'],
  ['dip2', 'dip2Errors'],
  ['outage', 'resyncs'],
  ['sinkReset', 'resyncs'],
  ['sourceReset', 'resyncs'],
])('%s shows as %s, and passes', async (kind, counter) => {
  const result = await withEvent({ kind, every: '45us' });
  expectAccounted(result);
  expect(result.errors[counter]).toBeGreaterThanOrEqual(4);
});

test('each abort flags one packet', async () => {
  const result = await withEvent({ kind: 'abort', every: '45us' });
  expectAccounted(result);
  expect(result.totals.packetsFlagged).toBe(4);
});

test('a random outage takes both buses at once, so each costs one resync', async () => {
  const events = [{ kind: 'outage', every: '1ms', random: true }];
  const { errors } = await run({ duration: '10ms', load: '1%', faults: { events } });
  expect(errors.resyncs).toBeGreaterThan(2);
  expect(errors.resyncs).toBeLessThanOrEqual(errors.faultsInjected / 2);
});
