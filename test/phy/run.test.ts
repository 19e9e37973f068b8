import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { run } from '../../host/run/run.js';

const BIT_PS = 1e6 / 700;
const HALF_EYE_PS = (BIT_PS - 200) / 2;
const skewed = (late) => Array.from({ length: 17 }, (_, lane) => late[lane] ?? 0);
const runWith = (sink, faults = {}, more = {}) =>
  run({ duration: '100us', sink, faults, ...more }, { workers: 1 });
const dynamic = { alignment: 'dynamic' };

function expectClean({ failures, totals, errors }) {
  expect(failures).toEqual([]);
  expect(totals.packetsDelivered).toBeGreaterThan(100);
  expect([totals.packetsDelivered, errors.dip4Errors]).toEqual([totals.packetsSent, 0]);
}

test('with one lane 1400 ps late, a static link exits 1 and names the lane', () => {
  const line = `run --set sink.alignment=static --set faults.laneSkewPs=[${skewed({ 5: 1400 })}]`;
  const { status, stdout } = spawnSync(process.execPath, ['dist/host/cli/main.js', ...line.split(' ')], {
    encoding: 'utf8',
  });
  expect(status).toBe(1);
  expect(stdout).toMatch(/FAIL .* lane 5 is sampled outside its eye/);
  expect(stdout).toMatch(/^ +5 +1400 ps +\.+X\.+ /m);
});

test('with one lane 1400 ps late, a dynamic link runs clean, and the others wait a word for it', async () => {
  const result = await runWith(dynamic, { laneSkewPs: skewed({ 5: 1400 }) });
  expectClean(result);
  expect(result.lanes.map(({ slip }) => slip)).toEqual(skewed({ 5: -1 }).map((slip) => slip + 1));
});

test.each([700, 1000, 1250])('at %i Mb/s, every tap is near the middle of an eye', async (mbps) => {
  const bitPs = 1e6 / mbps;
  const laneSkewPs = Array.from({ length: 17 }, (_, lane) =>
    Math.round(((lane * 7) % 17) * 0.15 * bitPs - bitPs),
  );
  const result = await runWith(dynamic, { laneSkewPs }, { rate: `${mbps}Mbps` });
  expectClean(result);
  const arrivals = result.lanes.map(({ skewPs, tap, slip }) => skewPs + 78 * tap + slip * bitPs);
  const middle = Math.round(arrivals[0] / bitPs) * bitPs;
  for (const arrival of arrivals) expect(Math.abs(arrival - middle)).toBeLessThan(2 * 78);
  for (const { eye, tap } of result.lanes) expect(eye.slice(tap - 2, tap + 3)).toBe('11111');
});

test('a static clock goes to the middle of the common eye, whose width is the system margin', async () => {
  const result = await runWith({ alignment: 'static' }, { laneSkewPs: skewed({ 2: 500, 16: -100 }) });
  expectClean(result);
  expect(result.lanes[0].tap).toBe(Math.round(64 + (128 * 200) / BIT_PS));
  expect(Math.abs(result.alignment.systemMarginPs - (2 * HALF_EYE_PS - 600))).toBeLessThan(BIT_PS / 128);
});

test('a lane at the edge of its eye gives real bus errors, which no injected fault excuses', async () => {
  const { failures, errors, lanes } = await runWith(
    { alignment: 'static', clockPhase: 64 },
    { laneSkewPs: skewed({ 3: 616 }) },
  );
  expect(failures).toMatchObject([{ kind: 'lane', cycle: 0, message: expect.stringMatching(/^lane 3 is/) }]);
  expect(lanes[3].marginPs).toBe(Math.floor(HALF_EYE_PS - 616));
  expect(errors.dip4Errors).toBeGreaterThan(0);
  expect([errors.faultsInjected, errors.bitErrors]).toEqual([0, 0]);
});

test('drift breaks one-time alignment, when it has used up the margin, and not continuous alignment', async () => {
  const faults = { laneDriftPs: skewed({ 9: 900 }), laneDriftPeriod: '4ms' };
  const once = await runWith(dynamic, faults, { duration: '1ms' });
  expect(once.failures[0].message).toMatch(/^lane 9 is sampled outside.*continuousAlignment/);
  expect(once.totals.packetsDelivered).toBeLessThan(once.totals.packetsSent);
  const psPerCycle = 900 / 700_000;
  const centrePs = BIT_PS - 78 * once.lanes[9].tap;
  expect(Math.abs(once.failures[0].cycle - (centrePs + HALF_EYE_PS) / psPerCycle)).toBeLessThan(1160);

  const tracked = await runWith({ ...dynamic, continuousAlignment: true }, faults, { duration: '3ms' });
  expectClean(tracked);
  expect(tracked.lanes[9].tap).toBeGreaterThan(tracked.lanes[8].tap);
});

test('tracking needs edges: an idle bus is followed only if it trains', async () => {
  const idle = (dataMaxT) =>
    runWith(
      { ...dynamic, continuousAlignment: true },
      { laneDriftPs: 900, laneDriftPeriod: '4ms' },
      { duration: '1ms', load: '1pps', dataMaxT },
    );
  expect((await idle(4000)).verdict).toBe('pass');
  expect((await idle(0)).failures[0].message).toMatch(/no edges to follow/);
});

test('alignment without training fails, and auto-retry then recovers', async () => {
  const faults = { events: [{ kind: 'outage', at: 0, duration: '40us' }] };
  const once = await runWith({ ...dynamic, autoRetry: false }, faults);
  expect(once.failures[0].message).toMatch(/dynamic alignment failed.*no training/);
  expect(once.alignment).toMatchObject({ aligned: false, attempts: 1 });
  const retried = await runWith({ ...dynamic, autoRetry: true }, faults);
  expectClean(retried);
  expect(retried.alignment).toMatchObject({ aligned: true, attempts: 2 });
});

test.each([
  [{}, { events: [{ kind: 'stuckLane', lanes: 16 }] }, /no eye on lane 16 \(Ctl\)/],
  [{ masterSlaveOffset: 10 }, { laneJitterPs: 1000 }, /no eye on all 17 lanes/],
  [{}, { laneSkewPs: skewed({ 4: 4000 }).map((ps) => ps || -4000) }, /words lie between lane 4 and/],
  [{ clockAdjust: true }, { laneSkewPs: skewed({ 1: 350, 2: 700, 3: 1050 }) }, /no clock delay suits all/],
])('a search that cannot succeed says why: %#', async (sink, faults, reason) => {
  const { failures } = await runWith({ ...dynamic, autoRetry: false, ...sink }, faults);
  expect(failures[0].message).toMatch(reason);
});

test('clock adjustment lowers the taps of matched lanes', async () => {
  const [plain, adjusted] = [await runWith(dynamic), await runWith({ ...dynamic, clockAdjust: true })];
  expectClean(adjusted);
  expect(plain.lanes[0].tap).toBe(Math.round(BIT_PS / 78));
  expect(adjusted.lanes[0].tap).toBeLessThanOrEqual(Math.ceil(BIT_PS / 2 / 78));
});

test('each Sink reset is followed by an alignment, in a loopback too, and bit errors do not prevent it', async () => {
  const { failures, alignment, errors } = await runWith(
    dynamic,
    { laneSkewPs: skewed({ 0: -1500 }), ber: 1e-5, events: [{ kind: 'sinkReset', at: '70us' }] },
    { link: { topology: 'loopback' } },
  );
  expect(failures).toEqual([]);
  expect(alignment).toMatchObject({ aligned: true, attempts: 2 });
  expect(errors.resyncs).toBe(1);
});

test('of several pairs, the lanes shown are those that failed', async () => {
  const overrides = [{ pairs: 1, faults: { laneSkewPs: skewed({ 7: -1400 }) } }];
  const { alignment, lanes } = await runWith({ alignment: 'static' }, {}, { pairs: 3, overrides });
  expect(alignment.pair).toBe(1);
  expect(lanes.filter(({ outsideAt }) => outsideAt !== null).map(({ lane }) => lane)).toEqual([7]);
});

test.each([
  [{ sink: { alignment: 'static' } }, []],
  [{ sink: { alignment: 'static' }, rate: '800Mbps' }, [/up to 350 MHz.* 400 MHz/]],
  [{ sink: { ...dynamic, alignmentTestInterval: 16 } }, [/at least 128/]],
  [{ faults: { laneSkewPs: skewed({}) } }, [/laneSkewPs has no effect/]],
])('warnings: %j', async (settings, expected) => {
  const warnings = [];
  await run({ packets: 1, ...settings }, { onWarning: (warning) => warnings.push(warning) });
  expect(warnings).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
});

test('a list of skews must name every lane', async () => {
  await expect(runWith(dynamic, { laneSkewPs: [1400] })).rejects.toThrow(/laneSkewPs.*17 numbers/);
});
