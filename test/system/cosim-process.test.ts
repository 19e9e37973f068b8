// Simulators that misbehave, played by shell scripts.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { afterEach, expect, test } from 'vitest';
import { scratchFolder } from '../tools.js';
import { COMMAND, cosim } from './simulators.js';

const path = scratchFolder();
mkdirSync(path('tmp'));
const env = { ...process.env, TMPDIR: path('tmp') };
const say = (line) => `echo '${line}' >"$SPI42_COSIM/requests"`;
const HELLO = say('hello spi42_sink 1 0');
const CHILD = `sleep 600 & echo $! >${path('pid')}`;
const script = (text, ...flags) => cosim(flags, ['sh', '-c', text], { env });

function isChildRunning() {
  try {
    const status = readFileSync(`/proc/${Number(readFileSync(path('pid'), 'utf8'))}/status`, 'utf8');
    return !/^State:\s+Z/m.test(status);
  } catch {
    return false;
  }
}

afterEach(async () => {
  expect(readdirSync(path('tmp'))).toEqual([]);
  await expect.poll(isChildRunning, { timeout: 10_000 }).toBe(false);
});

test.each([
  [
    /cannot start no-such-simulator: there is no such program/,
    () => cosim([], ['no-such-simulator'], { env }),
  ],
  [/give the simulator after --/, () => cosim([], [], { env })],
  [/sh ended with exit code 0, and never connected/, () => script(CHILD)],
  [/was killed after 0.3 s .* never connected/, () => script(`${CHILD}; wait`, '--timeout', '0.3')],
  [/another version of spi42/, () => script(`${CHILD}; ${say('hello spi42_sink 2 0')}; wait`)],
  [/more than one spi42_sink/, () => script(`${HELLO}; ${HELLO}`)],
  [/has spi42_axis_sink, but no spi42_source/, () => script(say('hello spi42_axis_sink 1 64'))],
  [/not spi42's/, () => script(say('what'))],
])('exit code 2: %s', (message, run) => {
  expect(run()).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});

test.each([
  ['crash', /crashed with SIGSEGV/, `ulimit -c 0; ${HELLO}; ${CHILD}; kill -SEGV $$`],
  ['hang', /silent for 3 s/, `${HELLO}; ${CHILD}; wait`],
  ['noSync', /RDClk has had no edge/, HELLO],
])('a simulator that has connected gives the finding %s', (kind, message, text) => {
  const { status, findings } = script(text, '--timeout', '3');
  expect(status).toBe(1);
  expect(findings[0]).toMatchObject({ kind, message: expect.stringMatching(message) });
});

test('with --json, what the simulator prints goes to standard error', () => {
  expect(script(`${HELLO}; echo chatter`)).toMatchObject({ verdict: 'fail', stderr: 'chatter\n' });
});

test('Ctrl-C ends the simulator too', async () => {
  const child = spawn(
    process.execPath,
    [COMMAND, 'cosim', '--', 'sh', '-c', `${HELLO}; ${CHILD}; echo up; wait`],
    { env },
  );
  await once(child.stdout, 'data');
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([130, null]);
});
