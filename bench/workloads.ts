// What tinybench times. Each workload emulates, or moves, `words` bus cycles a call.
import { readFileSync } from 'node:fs';
import { Link, PacketBatch } from '../host/index.js';
import { Pair } from '../host/kernel/pair.js';
import { parseScenario, resolvePair, type Settings } from '../host/scenario/index.js';
import { PRESETS } from '../host/scenario/presets.js';
import { ReferencePair } from '../test/reference/pair.js';

export interface Workload {
  name: string;
  words: number;
  /** Where packets a second are the point. */
  packets?: number;
  run(): unknown;
  /** Throws unless the work was done right. */
  check?(): void;
}

/** A preset, or else the default link with saturated traffic, and the settings to change in it. */
export interface Load {
  preset?: string;
  settings?: Settings;
}

const BUFFER_WORDS = 4096;
const WORDS_A_CALL = 2 ** 22;
const CYCLES_A_SMALL_PACKET = 33;
const ENDLESS = { cycles: Infinity, packets: Infinity };

function repeated(name: string, pass: () => unknown): Workload {
  const run = (): void => {
    for (let done = 0; done < WORDS_A_CALL; done += BUFFER_WORDS) pass();
  };
  return { name, words: WORDS_A_CALL, run };
}

/** The least that any word-at-a-time emulator must do: one DIP-4 step and one byte swap. */
export function scalarBaseline(): Workload {
  const bus = Uint16Array.from({ length: BUFFER_WORDS }, (_, index) => Math.imul(index, 0x9e37));
  const fifo = new Uint16Array(BUFFER_WORDS);
  return repeated('scalar baseline', () => {
    let sum = fifo[0] as number;
    for (let index = 0; index < BUFFER_WORDS; index++) {
      const word = bus[index] as number;
      sum = (((sum << 15) | (sum >>> 1)) & 0xffff) ^ word;
      fifo[index] = (word << 8) | (word >>> 8);
    }
    fifo[0] = sum;
  });
}

export function memoryCopy(): Workload {
  const [from, to] = [new Uint16Array(BUFFER_WORDS).fill(1), new Uint16Array(BUFFER_WORDS)];
  return repeated('memory copy', () => to.set(from));
}

export function referenceModel(): Workload {
  const pair = new ReferencePair(resolvePair(parseScenario()).config);
  const words = 2 ** 15;
  pair.advanceTo(words, 'inFrame');
  pair.startTraffic(ENDLESS);
  return { name: 'reference model, IMIX', words, run: () => pair.advanceTo(pair.now + words) };
}

export function kernels(): Workload[] {
  const binary = readFileSync(new URL('kernels.wasm', import.meta.url));
  const memory = new WebAssembly.Memory({ initial: 16, maximum: 256 });
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(binary), { env: { memory } });
  const names = {
    pack: 'generate, pack and DIP-4',
    unpack: 'unpack and DIP-4',
    compare: 'compare payload',
    dip2: 'DIP-2',
  };
  return Object.entries(names).map(([kernel, name]) => {
    const call = exports[kernel] as (words: number) => number;
    return { name: `kernel: ${name}`, words: WORDS_A_CALL, run: () => call(WORDS_A_CALL) };
  });
}

/** A whole link, fully checked. */
export function link(name: string, { preset, settings }: Load): Workload {
  const { config } = resolvePair(parseScenario(preset ? PRESETS[preset] : {}, settings));
  const pair = new Pair(config);
  pair.advanceTo(WORDS_A_CALL, 'inFrame');
  pair.startTraffic(ENDLESS);
  const check = (): void => {
    const isSound = pair.firstHarm() === null && pair.channelCounters(0).packetsDelivered > 0;
    if (!isSound) throw new Error(`${name}: the link harmed or delivered nothing`);
  };
  return { name, words: WORDS_A_CALL, run: () => pair.advanceTo(pair.now + WORDS_A_CALL), check };
}

/** 64-byte packets from JavaScript, through a link, and back. */
export function batchApi(): Workload {
  const link = new Link();
  const [out, back] = [new PacketBatch(), new PacketBatch()];
  while (out.add(out.count % link.channels, new Uint8Array(64).fill(out.count)));
  // With time for training.
  const words = Math.ceil(out.count * CYCLES_A_SMALL_PACKET * 1.02);
  let [sent, received] = [0, 0];
  const run = (): void => {
    sent += link.sendBatch(out);
    link.advance(words);
    while (link.receiveBatch(back) > 0) received += back.count;
  };
  const check = (): void => {
    if (received < 0.999 * sent || sent < (0.999 * link.now * out.count) / words)
      throw new Error('the batches fell behind');
  };
  return { name: 'batch API: 64 B', words, packets: out.count, run, check };
}

const POISSON = { 'traffic.arrivals': 'poisson' };

export const LINKS: Record<string, Load> = {
  ...Object.fromEntries(
    ['10x1gbe', 'oc192-mixed', 'top-rate', 'octeon', 'card-10x1gbe'].map((preset) => [preset, { preset }]),
  ),
  '40 B': { settings: { size: 40 } },
  '64 B': { settings: { size: 64 } },
  IMIX: {},
  '1500 B': { settings: { size: 1500 } },
  '64 B, Poisson arrivals at 80%': { settings: { size: 64, load: '80%', ...POISSON } },
  '9000 B, bursts of 256 credits': { settings: { size: 9000, burstLen: 256 } },
  'IMIX, drain 90%': { settings: { drain: '90%' } },
  'IMIX, drain 90%, polls 4 times as far apart': { settings: { drain: '90%', 'sink.pollCycles': 2048 } },
  'IMIX, partial-burst reads': { settings: { 'sink.readMode': 'partialBurst' } },
  'IMIX, loopback': { settings: { 'link.topology': 'loopback' } },
  'IMIX, 256 channels': { settings: { channels: 256 } },
  'IMIX, 128 bits': { settings: { width: 128 } },
  'IMIX, bit errors at 1e-9': { settings: { ber: 1e-9 } },
};
