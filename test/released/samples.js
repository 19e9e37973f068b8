// What record.js asks of a release.

/** Fault-free scenarios that cover the modes. Each runs for half a millisecond unless it counts packets. */
export const SCENARIOS = {
  defaults: {},
  tinyPackets: { size: '1-17' },
  leastFrames: { size: 64, channels: 1 },
  hugePackets: { size: '9000-65536', channels: 3 },
  wide: { width: 128, size: '40-1500' },
  mixedWidths: { source: { width: 128 }, sink: { width: 64, userClock: '200MHz' } },
  slowUserClock: { userClock: '133MHz' },
  burstMode0: { source: { burstMode: 0, burstLen: 8 }, userClock: '150MHz' },
  oneCreditBursts: { burstLen: 1 },
  chainedBursts: { burstLen: 300, size: 9000, channels: 4 },
  partialReads: { sink: { readMode: 'partialBurst' } },
  loopback: { link: { topology: 'loopback' } },
  drainedLoopback: { link: { topology: 'loopback' }, width: 128, drain: '60%', channels: 4 },
  drain: { drain: '70%', channels: 4 },
  weights: { link: { channels: 3, weights: [5, 2, 1], calendarM: 3 }, drain: '8Gbps' },
  manyChannels: { channels: 256, source: { statusMode: 'transparent' }, sink: { rsClkDiv: 1 } },
  noTraining: { dataMaxT: 0, source: { maxBurst1: 8, maxBurst2: 4 } },
  muchTraining: {
    dataMaxT: 100,
    alphaData: 2,
    source: { invertMask: 0x1f0f0 },
    sink: { invertMask: 0x1f0f0 },
  },
  paced: { load: '60%' },
  poisson: { size: 64, traffic: { load: '80%', arrivals: 'poisson' } },
  onOff: { traffic: { load: '40%', arrivals: 'onOff', onTime: '10us', offTime: '30us' } },
  overload: { load: '150%', channels: 2, source: { sendQueueBytes: '4KiB' } },
  streams: {
    traffic: {
      streams: [
        { channels: '0-3', size: 1500 },
        { channels: '4-7', size: 64, load: '1Mpps' },
      ],
    },
  },
  counted: { packets: 777, seed: 42, pairs: 3, overrides: [{ pairs: 1, link: { width: 128 } }] },
  staticAlignment: { rate: '600Mbps', sink: { alignment: 'static' } },
  dynamicAlignment: { rate: '1Gbps', sink: { alignment: 'dynamic' } },
};

/** Commands whose JSON has, between them, every field. They run in the release's folder of records. */
export const JSON_COMMANDS = {
  run: 'run stored/skewed-board.yaml --duration 200us --load 50% --ber 1e-5 --set expect.maxLoss=0 --json',
  failedRun: 'run --duration 2ms --drain 50% --set sink.queueBytes=2KiB --set sink.alignment=static --json',
  soak: 'soak --duration 200us --epoch 100us --workers 1 --json',
  grid: 'sweep --vary size=64,65 --duration 100us --workers 1 --json',
  search: 'sweep --search load=50%..60%:10% --duration 100us --workers 1 --json',
  rfc2544: 'sweep --rfc2544 --vary size=1518 --duration 100us --workers 1 --json',
  decode: 'decode stored/noisy.vcd --jsonl',
};

/** Soaks of four epochs, which are stored after two. */
export const SOAKS = { preset: '10x1gbe', file: 'stored/mixed-traffic.yaml' };

const hex = (bytes, value) => Buffer.from(BigUint64Array.of(BigInt(value)).buffer).toString('hex', 0, bytes);
const sized = (body) => hex(4, body.length / 2) + body;
const advance = (cycle) => `01${hex(8, cycle)}`;
const send = (channel, tag, bytes) =>
  `02${hex(1, channel)}${hex(4, tag)}${sized('c0de12'.repeat(bytes / 3))}`;
const inject = (fault) => `05${sized(Buffer.from(JSON.stringify(fault)).toString('hex'))}`;

/** Every request and operation, a refused send, and an error. */
export const CONVERSATION = {
  args: ['--channels', '4', '--set', 'source.sendQueueBytes=128'],
  requests: [
    `01${send(1, 7, 3)}${advance(5000)}`,
    '0300',
    `010302${send(2, 8, 99)}${send(2, 9, 99)}${advance(6000)}0402`,
    `01${inject({ kind: 'abort' })}${send(3, 10, 30)}${advance(9000)}`,
    '02',
    '0400',
    '7f',
    `01${send(0, 11, 63)}${advance(7000)}`,
  ].map(sized),
};
