// Faults as users name them, in terms of the few that the kernel knows.
import { MAX_LINE_FAULTS } from '../../../assembly/abi/limits.js';
import type { Bus, FaultConfig, ScheduledFault } from '../../kernel/config.js';
import { deriveSeed } from '../../kernel/random.js';
import { parseCycles, parseFraction, parseIndices } from '../quantities/units.js';
import { ALL_DATA_LINES, ALL_STATUS_LINES, DATA_LANES } from '../schema/limits.js';
import type { Scenario } from '../schema/schema.js';
import type { FaultEvent } from '../schema/traffic.js';
import { atSetting, type Path, SettingError } from '../setting-error.js';
import { sum } from './ratios.js';
import { VIOLATION_WORDS } from './violations.js';

/** What a fault needs to know of its link. */
export interface FaultContext {
  rate: number;
  channels: number;
  statusCycles: number;
  seed: number;
}

const CTL_LINE = 0x10000;
const LINES = { data: ALL_DATA_LINES, status: ALL_STATUS_LINES };
const LANES = { data: DATA_LANES, status: 2 };
const BURST_BER = 0.5;
const DEFAULT_CYCLES = { errorBurst: 64, outage: 1024, reset: 64 };
/** The keys that each kind takes besides those of its timing. */
const KEYS: Partial<Record<FaultEvent['kind'], readonly string[]>> = {
  bitError: ['bus', 'lanes'],
  errorBurst: ['bus', 'lanes', 'ber', 'duration'],
  stuckLane: ['bus', 'lanes', 'value', 'duration'],
  outage: ['duration'],
  stall: ['channel', 'duration'],
  sourceReset: ['duration'],
  sinkReset: ['duration'],
};
const TIMING_KEYS = ['kind', 'at', 'every', 'random'];

function noise(bus: Bus, mask: number, probability: number, seed: number, cycles: number): FaultConfig[] {
  if (probability === 0) return [];
  return [
    probability === 1
      ? { kind: 'flip', bus, mask, cycles }
      : { kind: 'noise', bus, mask, probability, seed, cycles },
  ];
}

/** The kernel faults that make up one event, whenever it happens. */
export function resolveFault(event: FaultEvent, link: FaultContext, path: Path): FaultConfig[] {
  const { kind, bus = 'data', lanes, channel = 0 } = event;
  const allowed = [...TIMING_KEYS, ...(KEYS[kind] ?? [])];
  const stray = Object.keys(event).find((key) => !allowed.includes(key));
  if (stray)
    throw new SettingError([...path, stray], `does not apply to ${kind}; allowed: ${allowed.join(', ')}`);
  const lasting = (cycles: number): number =>
    event.duration === undefined ? cycles : parseCycles(event.duration, link.rate);
  const maskOr = (all: number): number =>
    lanes === undefined
      ? all
      : sum(atSetting([...path, 'lanes'], () => parseIndices(lanes, LANES[bus])).map((lane) => 1 << lane));

  switch (kind) {
    case 'bitError':
      return [{ kind: 'flip', bus, mask: maskOr(1), cycles: bus === 'data' ? 1 : link.statusCycles }];
    case 'errorBurst': {
      const probability = parseFraction(event.ber ?? BURST_BER);
      return noise(bus, maskOr(LINES[bus]), probability, link.seed, lasting(DEFAULT_CYCLES.errorBurst));
    }
    case 'stuckLane':
      return [
        {
          kind: 'force',
          bus,
          mask: maskOr(1),
          value: event.value ? maskOr(1) : 0,
          cycles: lasting(Infinity),
        },
      ];
    case 'outage': {
      const cycles = lasting(DEFAULT_CYCLES.outage);
      const buses = ['data', 'status'] as const;
      return buses.map((each) => ({
        kind: 'force',
        bus: each,
        mask: LINES[each],
        value: LINES[each],
        cycles,
      }));
    }
    case 'stall':
      if (channel < link.channels) return [{ kind, channel, cycles: lasting(Infinity) }];
      throw new SettingError(
        [...path, 'channel'],
        `${channel} is out of range; allowed: 0 to ${link.channels - 1}`,
      );
    case 'sourceReset':
    case 'sinkReset':
      return [{ kind, cycles: lasting(DEFAULT_CYCLES.reset) }];
    case 'abort':
    case 'dip4':
    case 'dip2':
      return [{ kind }];
    default:
      return [{ kind: 'words', words: VIOLATION_WORDS[kind] }];
  }
}

function schedule(event: FaultEvent, link: FaultContext, path: Path): ScheduledFault[] {
  const faults = resolveFault(event, link, path);
  const cycles = Math.max(...faults.map((fault) => ('cycles' in fault ? fault.cycles : 1)));
  // Random faults wait for their first gap by themselves.
  const at = parseCycles(event.at ?? (event.random ? 0 : event.every) ?? 0, link.rate);
  if (event.every === undefined) {
    if (event.random)
      throw new SettingError([...path, 'random'], 'needs `every`, the mean time between faults');
    const isPermanent = event.kind === 'stuckLane' || event.kind === 'stall';
    if (event.at === undefined && !isPermanent)
      throw new SettingError(path, 'needs a time: `at`, `every` or both');
    return faults.map((fault) => ({ fault, at }));
  }
  // One sequence of gaps keeps the two halves of an outage together.
  const every = {
    cycles: parseCycles(event.every, link.rate),
    random: event.random ?? false,
    sequence: link.seed,
  };
  if (cycles > every.cycles)
    throw new SettingError([...path, 'every'], 'must be no shorter than the duration');
  return faults.map((fault) => ({ fault, at, every }));
}

/** A count of random faults in force, with this mean, that is passed less than once in 10^15 looks. */
const mostAtOnce = (mean: number): number => (mean === 0 ? 0 : mean + 8 * Math.sqrt(mean) + 10);

/** The kernel holds a fixed number of line faults at once. */
function checkOverlap(faults: readonly ScheduledFault[], statusCycles: number): void {
  const spans = faults.flatMap(({ fault, at, every }) => {
    if (!('bus' in fault || 'words' in fault)) return [];
    const bus = 'bus' in fault ? fault.bus : 'data';
    // A fault on the status bus stays until the symbol after its end.
    const cycles =
      'words' in fault ? fault.words.length : fault.cycles + (bus === 'status' ? statusCycles : 0);
    const mean = every?.random ? cycles / every.cycles : 0;
    const copies = every?.random ? 0 : Math.max(1, every ? Math.ceil(cycles / every.cycles) : 0);
    return [{ bus, at, end: every ? Infinity : at + cycles, mean, copies }];
  });
  for (const { bus, at } of spans) {
    const inForce = spans.filter((span) => span.bus === bus && span.at <= at && at < span.end);
    const most = sum(inForce.map(({ copies }) => copies)) + mostAtOnce(sum(inForce.map(({ mean }) => mean)));
    if (most <= MAX_LINE_FAULTS) continue;
    throw new SettingError(
      ['faults', 'events'],
      `at most ${MAX_LINE_FAULTS} faults may act on a bus at once, and ${Math.ceil(most)} of these could; make them fewer, shorter or rarer`,
    );
  }
}

export function resolveFaults({ faults }: Scenario, link: FaultContext): ScheduledFault[] {
  const rates = [
    ['data', LINES.data, faults.ber],
    ['data', CTL_LINE, faults.ctlBer],
    ['status', LINES.status, faults.statusBer],
  ] as const;
  const steady = rates.flatMap(([bus, mask, ber], index) =>
    noise(bus, mask, parseFraction(ber), deriveSeed(link.seed, index), Infinity),
  );
  const events = faults.events.flatMap((event, index) =>
    schedule(event, { ...link, seed: deriveSeed(link.seed, rates.length + index) }, [
      'faults',
      'events',
      index,
    ]),
  );
  const all = [...steady.map((fault) => ({ fault, at: 0 })), ...events];
  checkOverlap(all, link.statusCycles);
  return all;
}
