import { describe, expect, test } from 'vitest';
import { formatHtml, loadScenario, run, soak, sweep } from '../../host/node.js';
import { formatSummary } from '../../host/report/summary.js';
import { formatSweep } from '../../host/report/sweep-table.js';
import { scratchFolder } from '../tools.js';

const scratch = scratchFolder();
const kindsOf = ({ warnings }) => warnings.map(({ kind }) => kind);
const harmed = ({ totals }) => totals.packetsSent - totals.packetsDelivered;
const withEvents = (scenario, ...events) => run({ ...scenario, faults: { events } });
const verdictLine = (result) => formatSummary(result).split('\n\n').at(-1).replace(/\s+/g, ' ');

describe('a fault hides no failure', () => {
  const overflowing = { duration: '1ms', channels: 4, drain: '30%', sink: { queueBytes: '4KiB' } };

  test.each([
    { kind: 'bitError', bus: 'status', lanes: 1, at: '50us' },
    { kind: 'bitError', bus: 'status', lanes: 1, every: '1us' },
    { kind: 'bitError', every: '100 cycles' },
    { kind: 'sourceReset', at: '2us', duration: '1ms' },
    { kind: 'sinkReset', every: '5us' },
  ])('%o', async (event) => {
    expect((await withEvents(overflowing, event)).failures).toMatchObject([{ kind: 'harm' }]);
  });

  test('nor one that only a stall brings out', async () => {
    const light = { ...overflowing, drain: 'unlimited', channels: 16, sink: { queueBytes: 1024 } };
    const stall = { kind: 'stall', at: '100us', duration: '100us' };
    const noise = { kind: 'bitError', every: '100 cycles' };
    expect((await withEvents(light, noise)).verdict).toBe('pass');
    const { failures } = await withEvents(light, stall, noise);
    expect(failures[0].message).toMatch(/with no faults but its stalls.*receive queue of channel 0 was full/);
  });

  test('nor a drift that resets keep aligning away', async () => {
    const board = await loadScenario('examples/skewed-board.yaml', {
      'sink.continuousAlignment': false,
      duration: '4ms',
      'faults.events': [{ kind: 'sinkReset', every: '300us' }],
    });
    expect((await run(board)).failures).toMatchObject([{ kind: 'lane', message: /without its faults/ }]);
  });

  test('wrong credit explains no more than it granted', async () => {
    // Below the drain the small queue is enough. The backlog of an outage overflows it.
    const marginal = {
      duration: '1ms',
      channels: 4,
      load: '25%',
      drain: '30%',
      sink: { queueBytes: '2KiB' },
    };
    const outage = { kind: 'outage', at: '100us', duration: '100us' };
    const grant = { kind: 'bitError', bus: 'status', lanes: 1, at: '205us' };
    expect((await run({ ...marginal, size: 64 })).verdict).toBe('pass');
    expect((await withEvents({ ...marginal, size: 64 }, outage, grant)).verdict).toBe('fail');
  });
});

describe("a fault's own harm passes", () => {
  test.each([{}, { queueBytes: '8KiB' }])(
    'idles read as data overflow the Sink later, with %o',
    async (sink) => {
      const result = await withEvents(
        { duration: '1ms', load: '80%', userClock: '100MHz', sink },
        { kind: 'stuckLane', lanes: 16, at: '100us', duration: '10us' },
      );
      expect(result.errors.overflows).toBeGreaterThan(0);
      expect([result.verdict, result.errors.unexplainedHarm]).toEqual(['pass', 0]);
    },
  );

  test('wrong credit overflows a queue that is large enough without it', async () => {
    const link = { duration: '1ms', channels: 1, drain: '1Gbps', sink: { queueBytes: '8KiB' } };
    const result = await run({ ...link, faults: { statusBer: 0.02 } });
    expect(result.errors.overflows).toBeGreaterThan(0);
    expect(result.verdict).toBe('pass');
  });

  test('the backlog of an outage overflows a slow Sink, with a warning', async () => {
    const slowSink = { duration: '1ms', load: '30%', sink: { userClock: '100MHz' } };
    const result = await withEvents(slowSink, { kind: 'outage', at: '100us', duration: '40us' });
    expect([result.verdict, kindsOf(result)]).toEqual(['pass', ['backlog']]);
  });
});

describe('the blind share', () => {
  test('is null without faults', async () => {
    expect((await run({ duration: '50us' })).blindShare).toBeNull();
  });

  // A packet of 256 bytes takes 129 cycles, and an error excuses those within 32 cycles before and 160 after it.
  test.each([
    [2000, ['blind']],
    [20_000, []],
  ])('of an error every %i cycles follows from the time that each covers', async (cycles, kinds) => {
    const link = { duration: '3ms', size: 256, channels: 1, dataMaxT: 0 };
    const result = await withEvents(link, { kind: 'bitError', every: `${cycles} cycles` });
    expect(result.blindShare / ((129 + 32 + 160) / cycles)).toBeCloseTo(1, 1);
    expect(kindsOf(result)).toEqual(kinds);
  });

  test('is large when many long packets are under way at once', async () => {
    const link = { duration: '10ms', channels: 256, size: 9000 };
    const result = await withEvents(link, { kind: 'bitError', at: '5ms' });
    // One packet of each channel is on its way.
    expect(result.blindShare * result.totals.packetsSent).toBeCloseTo(256, -1);
    expect(verdictLine(result)).toMatch(/^PASS .*but the blind share is/);
  });
});

describe('a pass says what it did not test', () => {
  test.each([
    [{ faults: { events: [{ kind: 'outage', at: '2ms' }] } }, 'lateFault', /due at 2 ms was never injected/],
    [{ faults: { events: [{ kind: 'abort', every: '1s', random: true }] } }, 'lateFault', /no fault was/],
    [{ faults: { events: [{ kind: 'sourceReset', at: '10us', duration: '1s' }] } }, 'outOfFrame', /for 9\d/],
  ])('%j', async (scenario, kind, text) => {
    const result = await run({ duration: '200us', ...scenario });
    expect(kindsOf(result)).toContain(kind);
    expect(verdictLine(result)).toMatch(text);
  });

  test('a run that sends nothing', async () => {
    const header = Buffer.from('d4c3b2a1020004000000000000000000ffff000001000000', 'hex');
    const result = await run({}, { pcap: scratch('empty.pcap', header) });
    expect(verdictLine(result)).toMatch(/^PASS no packet was sent, so nothing was tested/);
  });

  test('drops are on the verdict line, in the warnings and on an amber banner', async () => {
    const result = await run(await loadScenario('10x1gbe', { rate: '100Mbps', duration: '5ms' }));
    expect([result.verdict, kindsOf(result)]).toEqual(['pass', ['dropped']]);
    expect(verdictLine(result)).toMatch(/^PASS .*dropped/);
    expect(formatHtml(result)).toContain('--tone: var(--amber)');
    expect(formatHtml(await run({ duration: '50us' }))).toContain('--tone: var(--pass)');
  });

  test('a search takes drops for failure, unless they are allowed', async () => {
    const scenario = await loadScenario('10x1gbe', { duration: '5ms', 'source.sendQueueBytes': '8KiB' });
    const options = { search: { rate: '100Mbps..700Mbps:20Mbps' }, workers: 1 };
    // 9.48 Gb/s over 16 pins is 593 Mb/s, and control words and training add 3%.
    const [{ search }] = (await sweep(scenario, options)).points;
    expect([search.outcome, search.value]).toEqual(['from', '620Mbps']);
    const allowed = await sweep({ ...scenario, expect: { maxHeldBack: '100%' } }, options);
    expect(allowed.points[0].search.outcome).toBe('all');
  });

  test('a search in which nothing passes shows both ends', async () => {
    const scenario = { duration: '200us', expect: { minThroughput: '50%', maxP99: '3us' } };
    const text = formatSweep(await sweep(scenario, { search: { load: '10%,120%' }, workers: 1 }));
    expect(text).toMatch(/Failures +load=10%: expect.minThroughput.*\n +load=120%: expect.maxP99/);
  });
});

describe('a soak whose epochs are too short', () => {
  test('for the drift is refused, with the epoch that would do', async () => {
    const board = await loadScenario('examples/skewed-board.yaml', {
      'sink.continuousAlignment': false,
      'faults.laneDriftPeriod': '4ms',
      duration: '8ms',
    });
    await expect(soak(board, { epoch: '200us' })).rejects.toThrow(/drift takes 4 ms.*--epoch 4ms would/);
  });

  test.each([
    [{ load: '51%', drain: '50%', sink: { queueBytes: '6KiB' } }, /filling the receive queues/],
    [
      { sink: { queueBytes: '6KiB' }, faults: { events: [{ kind: 'stall', at: 0, duration: '1ms' }] } },
      /fault/,
    ],
    [
      {
        sink: { queueBytes: '6KiB' },
        traffic: { load: '9%', arrivals: 'onOff', onTime: '1ms', offTime: '9ms' },
      },
      /on\/off.*--epoch 10ms/,
    ],
  ])('for %j is refused', async (scenario, reason) => {
    await expect(soak({ duration: '1s', ...scenario }, { epoch: '500us' })).rejects.toThrow(reason);
  });

  test.each([
    ['99%', ['shortEpoch']],
    ['80%', []],
  ])('to see where a load of %s leads has the warnings %j', async (load, kinds) => {
    expect(kindsOf(await soak({ duration: '2ms', load }, { epoch: '1ms', workers: 1 }))).toEqual(kinds);
  });
});

describe('the reason is true', () => {
  test('queues that run dry are put down to their watermark', async () => {
    const link = { channels: 4, drain: '9.58Gbps', duration: '2ms' };
    expect((await run({ ...link, sink: { highWatermark: 256 } })).bottleneck.kind).toBe('watermark');
    expect((await run(link)).bottleneck.kind).toBe('drain');
  });

  test('an overflow slips past no parity, and its packets are counted once', async () => {
    const settings = { drain: '10Gbps', load: 'saturated', 'sink.queueBytes': '4KiB', duration: '2ms' };
    const result = await run(await loadScenario('10x1gbe', settings));
    expect(Math.min(result.totals.packetsCorrupt, result.errors.strays)).toBeGreaterThan(0);
    expect(result.errors).toMatchObject({ slippedPastDip4: 0, unexplainedHarm: harmed(result) });
    expect(result.failures[0].message).toContain(`harm to ${harmed(result)} packets`);
  });

  test.each([
    [
      { drain: '5%', sink: { queueBytes: 1024, fifoAFMode: 0 } },
      /fifoAFMode 0.*queue of channel \d+ was full/,
    ],
    [{ sink: { userClock: '100MHz' } }, /Raise sink.userClock/],
    [{ sink: { userClock: '100MHz', fifoAFMode: 2 } }, /fifoAFMode 2 the Sink does not say/],
    [{ burstLen: 600, size: 20_000, sink: { readMode: 'fullBurst' } }, /Set sink.readMode to partialBurst/],
  ])('loss under %j names its cause', async (scenario, cause) => {
    expect((await run({ duration: '300us', ...scenario })).failures[0].message).toMatch(cause);
  });

  test('thresholds that deadlock are warned of, and no clock is blamed', async () => {
    const stuck = await run({ duration: '100us', source: { afThresAssert: 500 } });
    expect(stuck.warnings).toMatchObject([{ kind: 'setting', message: /can deadlock.*494/ }]);
    expect([stuck.failures[0].kind, stuck.bottleneck.kind]).toEqual(['noProgress', 'none']);
    const highest = await run({ duration: '100us', source: { afThresAssert: 494, afThresNegate: 494 } });
    expect([highest.verdict, highest.warnings]).toEqual(['pass', []]);
  });
});
