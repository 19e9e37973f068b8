// What a queue does when its Redis misbehaves. Each test has a server of its own, on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import tls from 'node:tls';
import { Redis } from 'ioredis';
import { describe, expect, onTestFinished, test } from 'vitest';
import { soak } from '../../host/soak/soak.js';
import { start, until } from '../soak/folders.js';
import { lacks, scratchFolder, tool } from '../tools.js';

const file = scratchFolder();

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

async function startRedis(samePort = undefined) {
  const probe = createServer();
  const port = samePort ?? (await listen(probe));
  await new Promise((done) => probe.close(done));
  const child = spawn('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', '', '--dir', file()]);
  const client = new Redis(port, '127.0.0.1', { maxRetriesPerRequest: null }).on('error', () => {});
  const ended = once(child, 'close');
  const stop = async () => {
    client.disconnect();
    child.kill('SIGKILL');
    await ended;
  };
  onTestFinished(stop);
  await client.ping();
  return { port, client, stop, url: `redis://127.0.0.1:${port}` };
}

async function startWorker(url, patience = '2s', launcher = []) {
  const worker = start(['worker', '--queue', url, '--workers', '1', '--patience', patience], launcher);
  await until(() => worker.stderr.includes('takes jobs'));
  return worker;
}

/** An endless soak, which ends with the test. */
function startSoak(url, epoch) {
  const stopper = new AbortController();
  const seen = { warnings: [], epochsDone: 0 };
  const soaking = soak(
    { load: '1%' },
    {
      queue: url,
      wallTime: '1h',
      epoch,
      workers: 1,
      signal: stopper.signal,
      onWarning: (text) => seen.warnings.push(text),
      onProgress: ({ epochsDone }) => Object.assign(seen, { epochsDone }),
    },
  );
  onTestFinished(async () => {
    stopper.abort();
    await soaking;
  });
  return seen;
}

describe.skipIf(lacks('redis-server'))('with a Redis that', () => {
  test('refuses writes for a while, each process warns once, backs off and then goes on', async () => {
    const { client, url } = await startRedis();
    const seen = startSoak(url, '1ms');
    await until(() => client.llen('bull:spi42:wait'));
    await client.config('SET', 'min-replicas-to-write', '1');
    const worker = await startWorker(url);
    await until(() => worker.stderr.includes('warning'));
    await client.config('RESETSTAT');
    await sleep(3000);
    expect(worker.stderr.match(/warning.*/g)).toEqual([expect.stringContaining('NOREPLICAS')]);
    expect(Number(/total_commands_processed:(\d+)/.exec(await client.info('stats'))[1])).toBeLessThan(500);

    await client.multi().config('SET', 'min-replicas-to-write', '0').exec();
    await until(() => seen.epochsDone > 0);
    // Redis forgets the job that is out, and then refuses it.
    worker.child.kill('SIGSTOP');
    await client.multi().flushall().config('SET', 'min-replicas-to-write', '1').exec();
    await until(() => seen.warnings.some((text) => text.includes('takes no job')));
    await client.config('SET', 'min-replicas-to-write', '0');
    worker.child.kill('SIGCONT');
    const { epochsDone } = seen;
    await until(() => seen.epochsDone > epochsDone + 1);
    expect(seen.warnings.filter((text) => text.includes('takes no job'))).toHaveLength(1);
  });

  test('a very patient worker has used, the job of a dead worker is still run again', async () => {
    const { client, url } = await startRedis();
    // As a worker of the first release leaves it.
    await client.set('bull:spi42:stalled-check', 0, 'PX', 900_000);
    const patient = await startWorker(url, '1h');
    await until(async () => (await client.get('bull:spi42:stalled-check')) > 0);
    patient.child.kill('SIGTERM');
    await patient.ended;
    const doomed = await startWorker(url);
    const seen = startSoak(url, '1h');
    await until(() => client.llen('bull:spi42:active'));
    doomed.child.kill('SIGKILL');
    await startWorker(url, '1h');
    await until(() => seen.warnings.some((text) => text.includes('running it again')));
    expect(await client.pttl('bull:spi42:stalled-check')).toBeLessThanOrEqual(1000);
  });

  test('restarts, the events are capped again', async () => {
    const first = await startRedis();
    const seen = startSoak(first.url, '1ms');
    await startWorker(first.url);
    await until(() => seen.epochsDone > 0);
    await first.stop();
    const { client } = await startRedis(first.port);
    await until(async () => (await client.xlen('bull:spi42:events')) > 20);
    expect(await client.hget('bull:spi42:meta', 'opts.maxLenEvents')).toBe('1000');
  });

  test.skipIf(lacks('openssl'))('stands behind TLS and answers only to its name, a soak runs', async () => {
    const redis = await startRedis();
    const request =
      'req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=localhost -addext subjectAltName=DNS:localhost';
    tool('openssl', [...request.split(' '), '-keyout', file('key.pem'), '-out', file('cert.pem')]);
    const context = tls.createSecureContext({
      key: readFileSync(file('key.pem')),
      cert: readFileSync(file('cert.pem')),
    });
    // It has no certificate for a client that sends no name.
    const front = tls.createServer(
      { SNICallback: (name, use) => use(null, name === 'localhost' && context) },
      (socket) => {
        const back = connect(redis.port, '127.0.0.1').on('error', () => socket.destroy());
        socket
          .on('error', () => back.destroy())
          .pipe(back)
          .pipe(socket);
      },
    );
    onTestFinished(() => void front.close());
    const url = `rediss://localhost:${await listen(front)}`;
    const trusting = ['env', `NODE_EXTRA_CA_CERTS=${file('cert.pem')}`];
    const args = ['soak', '--duration', '2ms', '--epoch', '1ms', '--queue', url];
    await startWorker(url, '2s', trusting);
    expect(await start(args, trusting).ended).toEqual([0, null]);

    const wary = start(args);
    expect([await wary.ended, wary.stderr]).toEqual([
      [2, null],
      expect.stringMatching(/self.signed certificate/),
    ]);
  });
});
