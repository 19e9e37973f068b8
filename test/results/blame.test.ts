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
    expect(failures[0].message).toMatch(
      /with only faults that hold traffic up.*receive queue of channel 0 was full/,
    );
  });

  test('nor a drift that resets keep aligning away', async () => {
    const board = await loadScenario('examples/skewed-board.yaml', {
      'sink.continuousAlignment': false,
      duration: '4ms',
      'faults.events': [{ kind: 'sinkReset', every: '300us' }],
    });
    expect((await run(board)).failures).toMatchObject([{ kind: 'lane', message: /without its faults/ }]);
  });

  test.each([
    { kind: 'stuckLane', lanes: 16, at: '700us', duration: '10us' },
    { kind: 'bitError', bus: 'status', lanes: 0, every: '1us' },
  ])('%o does not excuse the overflow that another fault brings out', async (event) => {
    const marginal = {
      duration: '1ms',
      channels: 4,
      load: '40%',
      drain: '50%',
      sink: { queueBytes: '4KiB' },
    };
    // The stuck status lane withholds all credit, and so leaves a backlog as an outage does.
    const holdUp = event.bus ? { kind: 'outage' } : { kind: 'stuckLane', bus: 'status', lanes: 1, value: 1 };
    expect((await withEvents(marginal, event)).verdict).toBe('pass');
    expect((await withEvents(marginal, { ...holdUp, at: '100us', duration: '100us' }, event)).verdict).toBe(
      'fail',
    );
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
    expect(verdictLine(result)).toMatch(/^PASS but the blind share is/);
  });
});

describe('a pass says what it did not test', () => {
  test.each([
    [{ faults: { events: [{ kind: 'outage', at: '2ms' }] } }, 'lateFault', /due at 2 ms was never injected/],
    [{ faults: { events: [{ kind: 'abort', every: '1s', random: true }] } }, 'lateFault', /no fault was/],
    [{ faults: { events: [{ kind: 'sourceReset', at: '10us', duration: '1s' }] } }, 'impaired', /for 9\d/],
    [
      { faults: { events: [{ kind: 'stuckLane', bus: 'status', lanes: 1, value: 1, at: '20us' }] } },
      'impaired',
      /for 90/,
    ],
    [
      { pairs: 32, load: '1%', overrides: [{ pairs: 3, faults: { events: [{ kind: 'stall', at: 0 }] } }] },
      'impaired',
      /one pair/,
    ],
    [
      { faults: { ber: 1e-9, events: [{ kind: 'outage', every: '1min', random: true }] } },
      'lateFault',
      /little chance/,
    ],
    [{ load: '200%' }, 'behind', /[45]\d(\.\d)?% of the bytes still waited/],
  ])('%j', async (scenario, kind, text) => {
    const result = await run({ duration: '200us', ...scenario }, { workers: 1 });
    expect(kindsOf(result)).toContain(kind);
    expect(verdictLine(result)).toMatch(text);
  });

  test('a run that sends nothing', async () => {
    const header = Buffer.from('d4c3b2a1020004000000000000000000ffff000001000000', 'hex');
    const result = await run({}, { pcap: scratch('empty.pcap', header) });
    expect(verdictLine(result)).toMatch(/^PASS no packet was sent, so nothing was tested/);
  });

  test('a soak whose wall time is up before every pair has run', async () => {
    const result = await soak({ pairs: 60_000 }, { wallTime: '1ms', epoch: '20us', workers: 1 });
    expect(verdictLine(result)).toMatch(/^PASS but only \d+ of the 60000 pairs had run/);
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

  test('a search whose trials are too short to drop sees their backlog', async () => {
    const options = { search: { rate: '100Mbps..700Mbps:100Mbps' }, workers: 1 };
    const [{ search }] = (await sweep(await loadScenario('10x1gbe', { duration: '500us' }), options)).points;
    expect([search.outcome, search.value]).toEqual(['from', '600Mbps']);
  });

  test('a search in which nothing passes shows both ends', async () => {
    const scenario = { duration: '200us', expect: { minThroughput: '50%', maxP99: '3us' } };
    const text = formatSweep(await sweep(scenario, { search: { load: '10%,120%' }, workers: 1 }));
    expect(text).toMatch(/Failures +load=10%: expect.minThroughput.*\n +load=120%: expect.maxP99/);
  });
});

describe('a soak with short epochs', () => {
  const scratchState = (name) => ({ state: scratch(name), workers: 1 });
  const board = (period, duration) =>
    loadScenario('examples/skewed-board.yaml', {
      'sink.continuousAlignment': false,
      'faults.laneDriftPeriod': period,
      duration,
    });

  test('fails a drift that one long run fails, and saves that run', async () => {
    const result = await soak(await board('8ms', '3ms'), { epoch: '300us', ...scratchState('drift') });
    expect(result.failures).toMatchObject([{ kind: 'lane', message: /one unbroken run/ }]);
    expect((await run(await loadScenario(result.soak.replay.scenario))).failures[0].cycle).toBe(
      result.failures[0].cycle,
    );
  });

  test('fails a Sink that falls behind very slowly', async () => {
    const link = { channels: 1, size: 64, load: '6.42Gbps', sink: { userClock: '100MHz', fifoAFMode: 0 } };
    const { failures } = await soak(
      { duration: '4ms', ...link },
      { epoch: '500us', ...scratchState('slow') },
    );
    expect(failures).toMatchObject([{ kind: 'harm', message: /the epochs pass, but/ }]);
  });

  test('is refused, with the epoch that would do, if the drift takes longer than the unbroken run', async () => {
    await expect(soak(await board('4s', '1min'))).rejects.toThrow(/drift takes 4 s.*--epoch 4000ms would/);
  });

  test.each([
    [{ load: '50.001%', drain: '50%' }, /filling the queues/],
    [{ faults: { events: [{ kind: 'stall', at: 0, duration: '2s' }] } }, /longest fault/],
    [{ traffic: { load: '9%', arrivals: 'onOff', onTime: '1s', offTime: '9s' } }, /on\/off.*--epoch 10000ms/],
  ])('is refused for small queues and %j', async (scenario, reason) => {
    await expect(soak({ duration: '1min', sink: { queueBytes: '6KiB' }, ...scenario })).rejects.toThrow(
      reason,
    );
  });

  test.each([
    ['99%', ['shortEpoch']],
    ['80%', []],
  ])('and a load of %s has the warnings %j', async (load, kinds) => {
    const result = await soak({ duration: '10ms', channels: 1, load }, { epoch: '1ms', workers: 1 });
    expect(kindsOf(result)).toEqual(kinds);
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
    [
      {
        channels: 4,
        sink: { ports: [{ channels: '0-3', rate: '100Mbps', queueBytes: 4096, highWatermark: 4096 }] },
      },
      /its port's queueBytes/,
    ],
    [
      {
        burstLen: 400,
        size: 9000,
        sink: { width: 128, readMode: 'fullBurst', fifoAFMode: 0, afThresAssert: 400 },
      },
      /partialBurst/,
    ],
    [{ sink: { userClock: '100MHz', fifoAFMode: 2 } }, /fifoAFMode 2 the Sink does not say/],
    [{ burstLen: 600, size: 20_000, sink: { readMode: 'fullBurst' } }, /Set sink.readMode to partialBurst/],
  ])('loss under %j names its cause', async (scenario, cause) => {
    expect((await run({ duration: '300us', ...scenario })).failures[0].message).toMatch(cause);
  });

  // With one starving channel the frame is 11 00 11, and 11 11 00 has a right DIP-2 as well.
  test('a Source that noise has locked to the wrong symbol is said to be so', async () => {
    const link = {
      seed: 517352,
      duration: '103us',
      channels: 1,
      load: '80%',
      source: { statusMode: 'transparent' },
    };
    const noise = (at, duration) => ({ kind: 'errorBurst', bus: 'status', at, duration });
    const late = { kind: 'bitError', at: '139us' };
    const { failures } = await withEvents(link, noise('14us', '20 cycles'), late, noise('35us', '222us'));
    expect(failures).toMatchObject([{ kind: 'noProgress', message: /wrong place in the status frame/ }]);
  });

  test('thresholds that deadlock are warned of, and no clock is blamed', async () => {
    const stuck = await run({ duration: '100us', source: { afThresAssert: 500 } });
    expect(stuck.warnings).toMatchObject([{ kind: 'setting', message: /can deadlock.*494/ }]);
    expect([stuck.failures[0].kind, stuck.bottleneck.kind]).toEqual(['noProgress', 'none']);
    const highest = await run({ duration: '100us', source: { afThresAssert: 494, afThresNegate: 494 } });
    expect([highest.verdict, highest.warnings]).toEqual(['pass', []]);
  });
});
