import { once } from 'node:events';
import { createServer } from 'node:net';
import { Queue, QueueEvents } from 'bullmq';
import { Redis } from 'ioredis';
import { describe, expect, onTestFinished, test } from 'vitest';
import { inlineExecutor } from '../../host/executors/executor.js';
import { releaseName } from '../../host/jobs/release.js';
import { soak } from '../../host/soak/soak.js';
import { sweep } from '../../host/sweep/sweep.js';
import { start, until } from '../soak/folders.js';

const REDIS = process.env.SPI42_TEST_REDIS;
if (!REDIS)
  console.warn('The tests over Redis are skipped: SPI42_TEST_REDIS names no server. .ci/run starts one.');

test('a URL that is refused is not repeated, as it may hold a password', async () => {
  const error = await soak({}, { queue: 'redis:/:secret' }).catch((thrown) => thrown);
  expect(error.message).toMatch(/^queue: not a Redis URL/);
  expect(error.message).not.toContain('secret');
});

test('a server that turns the soak away is named without its password', async () => {
  const server = createServer((socket) =>
    socket
      .on('error', () => {})
      .on('data', (commands) =>
        socket.write('-WRONGPASS no\r\n'.repeat(String(commands).match(/^\*/gm).length)),
      ),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const address = `127.0.0.1:${server.address().port}`;
  await expect(soak({}, { queue: `redis://:secret@${address}` })).rejects.toThrow(
    `cannot use Redis at redis://${address}: WRONGPASS no; give its password`,
  );
});

describe.skipIf(!REDIS)('over Redis', () => {
  async function startWorker() {
    const worker = start(['worker', '--queue', REDIS, '--workers', '1', '--patience', '2s']);
    await until(() => worker.stderr.includes('takes jobs'));
    return worker;
  }

  function openQueue() {
    const connection = new Redis(REDIS, { maxRetriesPerRequest: null });
    const [queue, events] = [new Queue('spi42', { connection }), new QueueEvents('spi42', { connection })];
    onTestFinished(async () => {
      await Promise.all([queue.close(), events.close()]);
      connection.disconnect();
    });
    return { queue, events };
  }

  test('two workers, one of them killed, give the digest of local threads, and refuse foreign jobs', async () => {
    const { queue, events } = openQueue();
    const scenario = { pairs: 2, duration: '30ms', channels: 2, ber: 1e-7 };
    const [doomed, survivor] = await Promise.all([startWorker(), startWorker()]);
    const warnings = [];
    const soaking = soak(scenario, { epoch: '5ms', queue: REDIS, onWarning: (text) => warnings.push(text) });
    // Each worker has one thread, so with two jobs active the doomed one holds a job.
    await until(async () => (await queue.getActiveCount()) === 2);
    doomed.child.kill('SIGKILL');

    const { digest, totals } = await soak(scenario, { epoch: '5ms', executor: inlineExecutor });
    expect(await soaking).toMatchObject({ verdict: 'pass', digest, totals });
    expect(warnings).toContainEqual(expect.stringMatching(/its worker has gone; running it again/));

    const refusal = async (order) => (await queue.add('job', order)).waitUntilFinished(events);
    const job = { version: 1, scenario: {}, pair: 0, epoch: 0 };
    await expect(refusal({ release: '0.0.1+0', job })).rejects.toThrow(
      /refused a job: it comes from spi42 0\.0\.1/,
    );
    const order = {
      release: releaseName(),
      job: { ...job, scenario: { link: { calendar: 'calendar.coe' } } },
    };
    await expect(refusal(order)).rejects.toThrow(/refused a job: link\.calendar/);

    survivor.child.kill('SIGTERM');
    expect(await survivor.ended).toEqual([130, null]);
    expect(survivor.stderr).not.toMatch(/redis:\/\/[^ ]*@/);
  });

  test('a sweep gives the digests that it gives here', async () => {
    const worker = await startWorker();
    const digests = async (where) =>
      (await sweep({ pairs: 2, packets: 100 }, { vary: { size: '64..66' }, ...where })).points.map(
        ({ digest }) => digest,
      );
    expect(await digests({ queue: REDIS })).toEqual(await digests({ executor: inlineExecutor }));
    worker.child.kill('SIGTERM');
    await worker.ended;
  });

  test('an interrupted soak takes its jobs out of the queue', async () => {
    const { queue } = openQueue();
    const stopper = new AbortController();
    const soaking = soak({ duration: '1h' }, { queue: REDIS, workers: 5, signal: stopper.signal });
    await until(async () => (await queue.getWaitingCount()) === 5);
    stopper.abort();
    expect(await soaking).toMatchObject({ interrupted: true, soak: { epochsDone: 0 } });
    expect(await queue.getWaitingCount()).toBe(0);
  });
});
