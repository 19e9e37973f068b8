// The AXI4-Lite ports against chapter 5 of the guide.
import { describe, expect, test } from 'vitest';
import { Sink } from '../../host/api/sink.js';
import { Source } from '../../host/api/source.js';
import { bytes, CTL, idles, training, WIDTHS } from './bus.js';

const CORES = WIDTHS.flatMap((width) => [
  { name: 'Sink', width, Core: Sink, side: 'SNK', enable: 'SnkEn', firstMiss: 0x310, miss: 8 },
  { name: 'Source', width, Core: Source, side: 'SRC', enable: 'SrcEn', firstMiss: 0x314, miss: 16 },
]);

describe.each(CORES)('$name at $width bits', ({ name, width, Core, side, enable, firstMiss, miss }) => {
  function port(options = {}) {
    const core = new Core({ width, channels: 4, ...options });
    /** Sets inputs, gives one edge, and returns the outputs at that edge. */
    const edge = (inputs = {}) => {
      for (const [pin, value] of Object.entries(inputs)) core[`AXI_${side}_${pin}`] = value;
      core.clockAxi();
      const pins = ['AWREADY', 'WREADY', 'BVALID', 'ARREADY', 'RVALID', 'RDATA'].map((pin) => [
        pin,
        core[`AXI_${side}_${pin}`],
      ]);
      return { ...Object.fromEntries(pins), errors: core[`${side}_BRESP_ERR`] };
    };
    const writeErrors = (AWADDR, WDATA = 0) => {
      edge({ AWADDR, WDATA, WSTRB: 0xf, AWVALID: true, WVALID: true, BREADY: true });
      const response = edge({ AWVALID: false, WVALID: false });
      expect(response.BVALID).toBe(true);
      return response.errors;
    };
    const stop = (resetN) => {
      Object.assign(core, { [enable]: false, Reset_n: resetN });
      core.clockAxi(3);
    };
    return { core, edge, writeErrors, stop };
  }

  test('Figures 5-5 and 5-31: six responses may wait, and then nothing moves', () => {
    const { edge, stop } = port();
    stop(true);
    const accepted = Array.from({ length: 8 }, () => edge({ AWVALID: true, WVALID: true }).WREADY);
    expect(accepted).toEqual([true, true, true, true, true, true, false, false]);
    expect(edge({ ARVALID: true })).toMatchObject({
      ARREADY: false,
      AWREADY: false,
      BVALID: true,
      errors: 1,
    });
    edge({ ARVALID: false, BREADY: true });
    expect(edge({ BREADY: false })).toMatchObject({ WREADY: true, errors: 0 });
  });

  test('address and data may come apart, and strobes pick bytes', () => {
    const { core, edge, stop } = port();
    stop(true);
    edge({ WDATA: 0xaabbccdd, WSTRB: 0b0101, WVALID: true });
    expect(edge({ WVALID: false })).toMatchObject({ WREADY: false, AWREADY: true, BVALID: false });
    edge({ AWADDR: 0, AWVALID: true, BREADY: true });
    expect(edge({ AWVALID: false }).BVALID).toBe(true);
    expect(core.read(0)).toBe(0x03bb01dd);
  });

  test('Figures 5-6 and 5-32: the calendar takes two clocks to read, and status every other clock', () => {
    const { edge } = port();
    const seen = (ARADDR, edges) =>
      Array.from({ length: edges }, () => edge({ ARADDR, ARVALID: true, RREADY: true })).map(
        ({ RVALID, RDATA }) => RVALID && RDATA,
      );
    expect(seen(0x000, 3)).toEqual([false, false, 0x03020100]);
    expect(seen(0x200, 4)).toEqual([false, 0x02020202, false, 0x02020202]);
  });

  test('read data waits for RREADY', () => {
    const { edge } = port();
    edge({ ARADDR: 0x200, ARVALID: true });
    for (let wait = 0; wait < 3; wait++)
      expect(edge()).toMatchObject({ RVALID: true, ARREADY: false, RDATA: 0x02020202 });
  });

  test('a write goes first on the Sink and a read on the Source, but never inside a run of writes', () => {
    const both = { AWVALID: true, WVALID: true, ARVALID: true, BREADY: true };
    expect(port().edge(both)).toMatchObject({ WREADY: name === 'Sink', ARREADY: name === 'Source' });
    const { edge } = port();
    edge({ ...both, ARVALID: false });
    expect(edge(both)).toMatchObject({ WREADY: true, ARREADY: false });
    expect(edge({ AWVALID: false, WVALID: false }).ARREADY).toBe(true);
  });

  test('Figures 5-9 and 5-15: the calendar needs the core disabled, and parameters need reset too', () => {
    const { core, writeErrors, stop } = port();
    const before = core.read(0x300);
    expect([writeErrors(0x000), writeErrors(0x300), core.read(0x000)]).toEqual([4, 2, 0x03020100]);
    stop(true);
    expect([writeErrors(0x000), writeErrors(0x300), core.read(0x000), core.read(0x300)]).toEqual([
      0,
      2,
      0,
      before,
    ]);
    stop(false);
    expect([writeErrors(0x300, 0xffffffff), core.read(0x300)]).toEqual([0, 0x0f0f]);
  });

  test('a write before the fourth edge after a change fails', () => {
    const errorsAfter = (edges) => {
      const { core, writeErrors } = port();
      core[enable] = false;
      core.clockAxi(edges);
      return writeErrors(0x000);
    };
    expect([0, 1, 2, 3].map(errorsAfter)).toEqual([4, 4, 4, 0]);
  });

  test('addresses beyond the map raise their bit and read as zero', () => {
    const { edge, writeErrors } = port();
    expect([writeErrors(firstMiss), writeErrors(0x3fc), writeErrors(0x200)]).toEqual([
      miss,
      miss,
      name === 'Source' ? 8 : 0,
    ]);
    edge({ ARADDR: firstMiss, ARVALID: true });
    expect(edge()).toMatchObject({ RVALID: true, RDATA: 0, errors: miss });
  });

  test('Figures 5-7 and 5-33: ARESETN restores the memories, and Reset_n leaves them', () => {
    const { core, edge, stop } = port();
    const defaults = [0x000, 0x304].map((address) => core.read(address));
    stop(false);
    core.write(0x000, 0x07070707);
    core.write(0x304, 0x00160008);
    core.step(20);
    expect([core.read(0x000), core.read(0x304)]).toEqual([0x07070707, 0x00160008]);
    edge({ ARADDR: 0x200, ARVALID: true });
    expect(edge({ ARVALID: false, ARESETN: false })).toEqual({
      AWREADY: false,
      WREADY: false,
      BVALID: false,
      ARREADY: false,
      RVALID: false,
      RDATA: 0,
      errors: 0,
    });
    expect(() => core.read(0)).toThrow(/in reset/);
    edge({ ARESETN: true });
    expect([core.read(0x000), core.read(0x304)]).toEqual(defaults);
    expect(defaults).toEqual([0x03020100, 3]);
  });

  test('the helpers say why a write failed', () => {
    expect(() => port().core.write(0x300, 1)).toThrow(
      `cannot write 0x300: static parameters need ${enable} and Reset_n low`,
    );
  });
});

test('parameters written in reset take effect', () => {
  const source = new Source();
  Object.assign(source, { SrcEn: false, Reset_n: false });
  source.write(0x30c, 0);
  source.write(0x310, 0x10002);
  Object.assign(source, { SrcEn: true, Reset_n: true, SrcOofOverride: true });
  source.send(1, bytes(64));
  expect([...source.step(200)].filter((word) => word & CTL && word & 0x8000)).toHaveLength(2);

  const sink = new Sink();
  Object.assign(sink, { SnkEn: false, Reset_n: false });
  sink.write(0x300, 0x0101);
  sink.write(0x30c, 0x10000);
  Object.assign(sink, { SnkEn: true, Reset_n: true });
  expect([sink.step([...training(1), ...idles(44)]).status.length, sink.SnkOof]).toEqual([4, false]);
});

test.each([0, 0xffffffff])('registers full of %i do not break either core', (fill) => {
  const [source, sink] = [new Source(), new Sink()];
  Object.assign(source, { SrcEn: false, Reset_n: false });
  Object.assign(sink, { SnkEn: false, Reset_n: false });
  for (const address of [0x300, 0x304, 0x308, 0x30c]) sink.write(address, fill);
  for (const address of [0x300, 0x304, 0x308, 0x30c, 0x310]) source.write(address, fill);
  Object.assign(source, { SrcEn: true, Reset_n: true });
  Object.assign(sink, { SnkEn: true, Reset_n: true });
  sink.step(source.step(321));
  source.SrcOofOverride = true;
  source.send(1, [1, 2]);
  expect(sink.step(source.step(300)).beats).toMatchObject([{ tdata: 0x0201n, tid: 1 }]);
});

test.each([
  ['DataMaxT 5', [[0x30c, 0x10005]], { dataMaxT: 16, alphaData: 1 }],
  [
    'SrcBurstLen 1023 in mode 0',
    [
      [0x308, 0x10001],
      [0x310, 0x003ff],
    ],
    { burstLen: 256, burstMode: 0 },
  ],
  [
    'AFThresAssert 1 in mode 1',
    [
      [0x308, 0x10001],
      [0x310, 0x10040],
    ],
    { burstLen: 64, afThresAssert: 64 },
  ],
  [
    'AFThresAssert 1 and long bursts',
    [
      [0x308, 0x10001],
      [0x310, 0x103ff],
    ],
    { burstLen: 1023, afThresAssert: 256 },
  ],
])('a Source with %s acts as one with the nearest value in range', (_, registers, nearest) => {
  const play = (settings, writes) => {
    const source = new Source({ source: settings });
    Object.assign(source, { SrcEn: false, Reset_n: false });
    for (const [address, data] of writes) source.write(address, data);
    expect(writes.map(([address]) => [address, source.read(address)])).toEqual(writes);
    Object.assign(source, { SrcEn: true, Reset_n: true, SrcOofOverride: true, IdleRequest: true });
    source.send(1, bytes(9000));
    const idling = source.step(3500).join();
    const beatsLeft = source.queuedBeats;
    source.IdleRequest = false;
    return [idling, beatsLeft, source.step(6000).join()];
  };
  const afThresAssert = nearest.afThresAssert ?? 1;
  const thresholds = nearest.burstLen ? { afThresAssert, afThresNegate: afThresAssert } : {};
  expect(play({}, registers)).toEqual(play({ ...nearest, ...thresholds }, []));
});

test('transparent mode has no status memory', () => {
  const source = new Source({ source: { statusMode: 'transparent' } });
  expect(() => source.write(0x200, 0)).toThrow(/nothing at that address/);
  expect(source.SRC_BRESP_ERR).toBe(16);
});
