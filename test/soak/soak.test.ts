import fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { inlineExecutor } from '../../host/executors/executor.js';
import { Supervisor } from '../../host/executors/supervisor.js';
import { runJob } from '../../host/jobs/run-job.js';
import { formatJunit } from '../../host/report/junit.js';
import { run } from '../../host/run/run.js';
import { soak } from '../../host/soak/soak.js';
import { recordsIn, scratchFolder } from './folders.js';

const SCENARIO = { pairs: 2, duration: '250us', channels: 2, ber: 1e-6 };
const OVERFLOW = { sink: { drain: '5%', queueBytes: 512 }, source: { afThresAssert: 16 } };

/** Soaks on this thread, and notes the jobs and the warnings. */
async function soakHere(scenario, options = {}) {
  const [jobs, warnings] = [[], []];
  const execute = (job, how) => {
    jobs.push(`${job.pair}:${job.epoch}`);
    return runJob(job, how);
  };
  const executor = { ...inlineExecutor, execute };
  const result = await soak(scenario, {
    epoch: '100us',
    executor,
    onWarning: (text) => warnings.push(text),
    ...options,
  });
  return { ...result, jobs, warnings };
}

describe('epochs', () => {
  test('cover the duration, the last one in part, on any number of threads', async () => {
    const result = await soakHere({ ...SCENARIO, size: 100, load: '10Mpps' });
    expect(result.jobs).toEqual(['0:0', '1:0', '0:1', '1:1', '0:2', '1:2']);
    expect(result.totals.packetsSent).toBe(2 * 250 * 10);
    expect((await soak(result.scenario, { epoch: '100us', workers: 2 })).digest).toBe(result.digest);
  });

  test('share out a count of packets', async () => {
    const { totals, soak } = await soakHere({ packets: 2500, size: 100, load: '10Mpps' });
    expect([totals.packetsSent, soak.epochs]).toEqual([2500, 3]);
  });

  test('that the wall clock ends leave no gap, and a resumed soak knows the time it has had', async () => {
    const options = { state: scratchFolder(), wallTime: '50ms' };
    const timed = await soakHere({ channels: 2 }, options);
    expect(timed).toMatchObject({ verdict: 'pass', interrupted: false, soak: { epochs: null } });
    const counted = await soakHere({ channels: 2, duration: `${100 * timed.soak.epochsDone}us` });
    expect(counted.digest).toBe(timed.digest);
    expect((await soakHere({ channels: 2 }, options)).jobs).toEqual([]);
  });

  test.each([
    [{}, { epoch: '0s' }, /^epoch: /],
    [{}, { wallTime: '5m' }, /^wall time: "5m" is not valid/],
    [{ duration: '1ms', packets: 5 }, {}, /not both/],
    [
      { faults: { events: [{ kind: 'outage', every: '1ms' }] } },
      {},
      /first due 1 ms into an epoch, which lasts only 100 us/,
    ],
    [{}, { state: 'package.json' }, /package.json is a file/],
  ])('bad input %# is refused', async (scenario, options, message) => {
    await expect(soakHere(scenario, options)).rejects.toThrow(message);
  });
});

describe('state', () => {
  test('an interrupted soak resumes where it was', async () => {
    const state = join(scratchFolder(), 'not', 'there', 'yet');
    const stopper = new AbortController();
    const onProgress = ({ epochsDone }) => epochsDone === 4 && stopper.abort();
    const first = await soakHere(SCENARIO, { state, signal: stopper.signal, onProgress });
    expect(first).toMatchObject({ interrupted: true, soak: { epochs: 6, epochsDone: 4 } });
    const { digest, totals } = await soakHere(SCENARIO);
    expect(await soakHere(SCENARIO, { state })).toMatchObject({
      digest,
      totals,
      interrupted: false,
      jobs: ['0:2', '1:2'],
    });
  });

  test.each([
    ['a torn last record', (text) => text.slice(0, -50), ['1:2']],
    ['a last record without its line end', (text) => text.slice(0, -1), []],
    ['a changed digit', (text) => text.replace('"packetsSent":', '"packetsSent":1'), ['0:0']],
    ['zeros after a power cut', (text) => text + '\0'.repeat(4096), []],
    ['a record that stands twice', (text) => `${text}${text.split('\n')[2]}\n`, []],
    ['Windows line ends', (text) => text.replaceAll('\n', '\r\n'), []],
  ])('%s costs only its own epoch', async (_, damage, jobs) => {
    const state = scratchFolder();
    const path = join(state, 'journal');
    const { digest, totals } = await soakHere(SCENARIO, { state });
    fs.writeFileSync(path, damage(fs.readFileSync(path, 'utf8')));
    expect(await soakHere(SCENARIO, { state })).toMatchObject({ digest, totals, jobs });
    expect(await soakHere(SCENARIO, { state })).toMatchObject({ digest, totals, jobs: [], warnings: [] });
  });

  test('of another soak is refused, and left as it is', async () => {
    const state = scratchFolder();
    await soakHere(SCENARIO, { state });
    const before = fs.readFileSync(join(state, 'journal'), 'utf8');
    await expect(soakHere({ ...SCENARIO, seed: 2 }, { state })).rejects.toThrow(
      /another soak: seed was 1 and is now 2/,
    );
    await expect(soakHere(SCENARIO, { state, epoch: '50us' })).rejects.toThrow(
      /epoch was 70000 cycles and is now 35000 cycles/,
    );
    await expect(soakHere(SCENARIO, { state, wallTime: '1s' })).rejects.toThrow(/another soak: the end was/);
    expect(fs.readFileSync(join(state, 'journal'), 'utf8')).toBe(before);
    fs.writeFileSync(join(state, 'journal'), 'Dear diary\n');
    await expect(soakHere(SCENARIO, { state })).rejects.toThrow(/journal:1: not a soak journal/);
    expect(fs.readdirSync(state)).toEqual(['journal']);
  });

  test('in use is refused, until its lock is stale', async () => {
    const state = scratchFolder();
    const first = soakHere(SCENARIO, { state });
    await expect(soakHere(SCENARIO, { state })).rejects.toThrow(/in use by the soak of process \d+/);
    await first;
    const foreign = join(state, 'lock-0-1-1');
    fs.writeFileSync(foreign, '');
    await expect(soakHere(SCENARIO, { state })).rejects.toThrow(/in use by the soak of another machine/);
    fs.utimesSync(foreign, 0, 0);
    expect((await soakHere(SCENARIO, { state })).jobs).toEqual([]);
  });

  test('stays small, however many epochs it holds', async () => {
    const state = scratchFolder();
    const tally = await runJob({
      scenario: (await soakHere({ duration: '100us' })).scenario,
      pair: 0,
      epoch: 0,
    });
    const epochs = Math.ceil((9 * 2 ** 20) / JSON.stringify(tally).length);
    const scenario = { duration: `${100 * epochs}us` };
    const { totals } = await soakHere(scenario, {
      state,
      executor: { ...inlineExecutor, execute: async () => tally },
    });
    expect(fs.statSync(join(state, 'journal')).size).toBeLessThan(2 * 2 ** 20);
    expect(recordsIn(state)[0].jobs[0][1]).toBeGreaterThan(epochs / 2);
    expect(await soakHere(scenario, { state })).toMatchObject({ totals, jobs: [] });
  });

  // The fixture is never written anew: each release must open it as it is.
  test('of version 1 still opens', async () => {
    const state = scratchFolder();
    fs.copyFileSync('test/soak/fixtures/journal-v1', join(state, 'journal'));
    const result = await soakHere(
      { duration: '30us', channels: 1, size: 100, load: '1Mpps' },
      { state, epoch: '10us' },
    );
    expect(result).toMatchObject({
      verdict: 'pass',
      jobs: ['0:2'],
      totals: { packetsDelivered: 30, bytesDelivered: 3000 },
    });
  });
});

describe('a failure', () => {
  const FAILING = {
    name: 'A <b> & "c"',
    pairs: 3,
    duration: '200us',
    overrides: [{ pairs: 2, ...OVERFLOW }],
  };

  test('leaves a scenario that replays it, and the bus around it', async () => {
    const state = scratchFolder();
    const told = [];
    const result = await soakHere(FAILING, { state, onFailure: (_, replay) => told.push(replay) });
    const { replay } = result.soak;
    expect(result).toMatchObject({ verdict: 'fail', failureCount: 2 });
    expect(told).toEqual([replay]);
    expect(replay).toMatchObject({ pair: 2, epoch: 0, command: `spi42 run ${replay.scenario}` });

    const wire = join(state, 'whole.hex');
    const again = await run(JSON.parse(fs.readFileSync(replay.scenario, 'utf8')), { wire });
    expect(again.failures).toEqual([{ ...result.failures[0], pair: 0 }]);
    const trace = fs.readFileSync(replay.trace, 'utf8').split('\n').slice(1, -1);
    const whole = fs.readFileSync(wire, 'utf8').split('\n');
    expect(trace).toEqual(whole.slice(replay.traceFirstCycle, replay.cycle + 16384));
  });

  test('ends a soak that bails, and stands in its JUnit report', async () => {
    const result = await soakHere(
      { ...FAILING, expect: { maxP99: '1s', maxLoss: 0 } },
      { state: scratchFolder(), bail: true },
    );
    expect(result.jobs).toEqual(['0:0', '1:0', '2:0']);
    const xml = formatJunit(result);
    expect(xml).toContain(
      '<testsuite name="A &#60;b&#62; &#38; &#34;c&#34;" tests="3" failures="2" errors="0"',
    );
    expect(xml).toMatch(/<failure type="harm" .*Replay +spi42 run.*name="maxP99 1s" time="0"\/>/s);
  });
});

describe('a worker', () => {
  const crash = async () => {
    throw new Error('out of memory');
  };
  const hang = (_, { kill }) => new Promise((_, reject) => kill.addEventListener('abort', reject));

  function supervised(mishaps, warnings = []) {
    const execute = (job, how) => (mishaps.shift() ?? runJob)(job, how);
    return new Supervisor(
      { ...inlineExecutor, execute },
      { patienceSeconds: 0.1, onWarning: (text) => warnings.push(text) },
    );
  }

  test('that crashes or hangs has its epoch run again', async () => {
    const warnings = [];
    const { digest } = await soakHere(SCENARIO, { executor: supervised([crash, runJob, hang], warnings) });
    expect(digest).toBe((await soakHere(SCENARIO)).digest);
    expect(warnings).toEqual([
      'pair 0, epoch 0: its worker failed (out of memory); running it again',
      'pair 1, epoch 0: its worker failed (no sign of life for 0.1 s); running it again',
    ]);
  });

  test('that always crashes ends the soak', async () => {
    await expect(soakHere(SCENARIO, { executor: supervised([crash, crash, crash]) })).rejects.toThrow(
      /3 times/,
    );
  });
});
