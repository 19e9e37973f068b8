// Where the time goes, from V8's sampling profiler. Inlined code counts for the stage that it is inlined in.
import { Session } from 'node:inspector/promises';
import { LINKS, link } from './workloads.js';

export interface StageShares {
  name: string;
  shares: Record<string, number>;
}

const PROFILED = [
  '64 B',
  'IMIX',
  '10x1gbe',
  '64 B, Poisson arrivals at 80%',
  'IMIX, drain 90%',
  'card-10x1gbe',
];
const PROFILE_MS = 1000;
const SAMPLE_MICROSECONDS = 250;

/** The first that matches a function's name takes it. */
const STAGES: [string, RegExp][] = [
  ['arrivals', /traffic\/(generator|stream)|math/],
  ['scheduler and Source', /assembly\/(traffic|source)\//],
  ['Sink, reader and checker', /assembly\/(sink|receive)\//],
  ['status', /assembly\/status\//],
  ['windows and host', /./],
];

async function profile(session: Session, name: string): Promise<StageShares> {
  const workload = link(name, LINKS[name] ?? {});
  const runFor = (milliseconds: number): void => {
    for (const end = performance.now() + milliseconds; performance.now() < end; ) workload.run();
  };
  runFor(PROFILE_MS / 4);
  await session.post('Profiler.start');
  runFor(PROFILE_MS);
  const { nodes } = (await session.post('Profiler.stop')).profile;
  // Starting and stopping the profiler shows up as time in the inspector.
  const own = nodes.filter(({ callFrame }) => !callFrame.url.startsWith('node:') && callFrame.url !== '');
  const total = own.reduce((sum, { hitCount = 0 }) => sum + hitCount, 0);
  const shares = Object.fromEntries(STAGES.map(([stage]) => [stage, 0]));
  for (const { callFrame, hitCount = 0 } of own) {
    const [stage = ''] = STAGES.find(([, pattern]) => pattern.test(`${callFrame.functionName} `)) ?? [];
    shares[stage] = (shares[stage] ?? 0) + hitCount / total;
  }
  return { name, shares };
}

export async function measureStages(): Promise<StageShares[]> {
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.setSamplingInterval', { interval: SAMPLE_MICROSECONDS });
  const results: StageShares[] = [];
  for (const name of PROFILED) results.push(await profile(session, name));
  session.disconnect();
  return results;
}
