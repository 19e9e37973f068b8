import { Bench } from 'tinybench';
import {
  batchApi,
  kernels,
  LINKS,
  link,
  memoryCopy,
  referenceModel,
  scalarBaseline,
  type Workload,
} from './workloads.js';

export interface Rate {
  name: string;
  wordsPerSecond: number;
  packetsPerSecond?: number;
  toScalar: number;
  toReference: number;
  toMemoryCopy: number;
}

/** Workloads take turns, so that a machine whose speed wanders treats them alike. */
const ROUNDS = 7;
const ROUND_MS = 120;

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1] ?? 0;

/** Unlike the wall clock, this leaves out the time in which other processes have the core. */
function cpuMilliseconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

function timeRound(workloads: Workload[]): number[] {
  const bench = new Bench({
    time: ROUND_MS,
    iterations: 3,
    warmupTime: 20,
    warmupIterations: 1,
    throws: true,
    now: cpuMilliseconds,
  });
  for (const { name, run } of workloads) bench.add(name, run, { async: false });
  return bench.runSync().map(({ result }) => ('latency' in result ? result.latency.p50 : Number.NaN));
}

/** One thread's rate for the baselines, each kernel and each whole link. */
export function measureRates(): Rate[] {
  const links = Object.entries(LINKS).map(([name, load]) => link(`link: ${name}`, load));
  const workloads = [scalarBaseline(), referenceModel(), memoryCopy(), ...kernels(), ...links, batchApi()];
  const rounds = Array.from({ length: ROUNDS }, () => timeRound(workloads));
  for (const workload of workloads) workload.check?.();

  const rates = workloads.map(
    ({ words }, index) => (1000 * words) / median(rounds.map((round) => round[index] ?? 0)),
  );
  const [scalar = 0, reference = 0, copy = 0] = rates;
  return workloads.map(({ name, words, packets }, index) => ({
    name,
    wordsPerSecond: rates[index],
    packetsPerSecond: packets && (rates[index] * packets) / words,
    toScalar: rates[index] / scalar,
    toReference: rates[index] / reference,
    toMemoryCopy: rates[index] / copy,
  }));
}
