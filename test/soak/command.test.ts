import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inlineExecutor } from '../../host/executors/executor.js';
import { soak } from '../../host/soak/soak.js';
import { recordsIn, scratchFolder, start, until } from './folders.js';

const EPOCHS = 40;
const ARGS = 'soak --duration 200ms --epoch 5ms --channels 2 --ber 1e-7 --workers 1 --json'.split(' ');

test('a soak that runs out of disk, and is then killed, ends with the digest of an unbroken one', async () => {
  const state = scratchFolder();
  const junit = join(state, 'junit.xml');
  const args = [...ARGS, '--state', state, '--junit', junit, '--log-every', '1ms'];

  // A limit on the size of files cuts a record short, as a full disk does.
  const cramped = start(args, ['bash', '-c', 'ulimit -f 30 && exec "$@"', 'bash']);
  expect(await cramped.ended).toEqual([2, null]);
  expect(cramped.stderr).toMatch(/cannot write .*journal/);

  const killed = start(args);
  await until(() => /, [5-9] epochs/.test(killed.stderr));
  killed.child.kill('SIGKILL');
  expect(await killed.ended).toEqual([null, 'SIGKILL']);
  expect(killed.stderr).toMatch(/dropped 1 torn or damaged record/);
  const kept = recordsIn(state);

  const resumed = start(args);
  expect(await resumed.ended).toEqual([0, null]);
  const unbroken = await soak(
    { duration: '200ms', channels: 2, ber: '1e-7' },
    { epoch: '5ms', executor: inlineExecutor },
  );
  const epochsResumed = kept.at(-1).jobs[0][1];
  expect(JSON.parse(resumed.stdout)).toMatchObject({
    version: 1,
    verdict: 'pass',
    digest: unbroken.digest,
    totals: unbroken.totals,
    soak: { epochsDone: EPOCHS, epochsResumed },
  });
  expect(recordsIn(state)).toHaveLength(kept.length + EPOCHS - epochsResumed);
  expect(resumed.stderr).toMatch(
    /Z 100%, .* left, 0 failures, \d+ packets harmed, .* M words\/s, 40 epochs\n$/,
  );
  expect(readFileSync(junit, 'utf8')).toContain('tests="1" failures="0" errors="0"');
  expect(readdirSync(state).sort()).toEqual(['journal', 'junit.xml']);
});

test('a failure exits 1 with the command that replays it', async () => {
  const state = join(scratchFolder(), 'my state');
  const failing = start(['soak', '--set', 'sink.invertMask=1', '--state', state]);
  expect(await failing.ended).toEqual([1, null]);
  for (const text of [failing.stdout, failing.stderr])
    expect(text).toContain(`spi42 run '${state}/failure-pair0-epoch0.json'\n`);
});
