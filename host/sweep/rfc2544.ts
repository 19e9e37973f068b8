// Throughput, latency and behaviour under overload, after RFC 2544. That method looks for the highest load with
// no loss. This link pushes back instead of dropping, so a load must also build no backlog and little delay.
import type { RunResult } from '../results/result.js';
import type { Overload } from '../results/sweep-result.js';
import type { Scenario } from '../scenario/schema/schema.js';
import { type Found, Search, trialOf } from './search.js';

export const FRAME_SIZES = [64, 128, 256, 512, 1024, 1280, 1518];
export const FULL_LOAD = '100%';
/** The search resolves 0.1% of the bus. */
export const LOAD_STEPS = 1000;
/** In cycles, so that the limit suits any pin rate. It is 20 us at 700 Mb/s. */
const LIMITS: Scenario['expect'] = { maxLoss: 0, maxHeldBack: 0, maxP99: '14000 cycles' };

const BACKLOG = {
  verdict: 'fail',
  reason: 'the load is above what the link delivers, so a backlog grows',
} as const;

/** The scenario's own limits win. A least throughput would fail the light loads, and hide the limit. */
export function withSuiteLimits(scenario: Scenario): Scenario {
  const { minThroughput: _, ...own } = scenario.expect;
  const given = Object.entries(own).filter(([, limit]) => limit !== undefined);
  return { ...scenario, expect: { ...LIMITS, ...Object.fromEntries(given) } };
}

export async function benchmarkSize(
  runAt: (load: unknown) => Promise<RunResult>,
): Promise<Found & { overload: Overload }> {
  const full = await runAt(FULL_LOAD);
  const { packetsSent, packetsDelivered, packetsHeldBack } = full.totals;
  const arrivals = packetsSent + packetsHeldBack;
  const overload = {
    deliveredGbps: full.rates.deliveredGbps,
    undelivered: arrivals === 0 ? 0 : 1 - packetsDelivered / arrivals,
  };
  // Any load above what an overloaded link delivers builds a backlog, even if a short trial's queues could hide it.
  const loads = {
    count: Math.max(1, Math.floor(full.rates.busEfficiency * LOAD_STEPS)),
    at: (index: number): string => `${(100 * (index + 1)) / LOAD_STEPS}%`,
  };
  const { search, result } = await new Search(loads, runAt).findHighest();
  const trials = [
    { ...trialOf(FULL_LOAD, full), ...(full.verdict === 'pass' ? BACKLOG : {}) },
    ...search.trials,
  ];
  // Just below the limit, the bottleneck would mostly be the load.
  return { search: { ...search, trials }, result: { ...result, bottleneck: full.bottleneck }, overload };
}
