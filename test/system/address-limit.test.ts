import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { advance, errorOf, le, message, STEP, text } from '../serve/messages.js';
import { scratchFolder } from '../tools.js';

const file = scratchFolder();

const COMMAND = 'dist/host/cli/main.js';
const limited = (kilobytes, args) => [
  '-c',
  `ulimit -v ${kilobytes} && exec "$@"`,
  'sh',
  process.execPath,
  ...args,
];
const node = (kilobytes, ...args) => spawnSync('sh', limited(kilobytes, args), { encoding: 'utf8' });
const spi42 = (kilobytes, line) => node(kilobytes, COMMAND, ...line.split(' '));

describe.runIf(process.platform === 'linux')('under ulimit -v 8000000', () => {
  test.each([
    'run --duration 100us',
    'run --duration 10us --pairs 24 --workers 24',
    'soak --duration 1ms --pairs 2 --workers 2',
  ])('%s gives the digest that it gives without', { timeout: 120_000 }, (line) => {
    const { status, stdout, stderr } = spi42(8_000_000, `${line} --json`);
    expect([status, stderr]).toEqual([0, '']);
    const free = spi42('unlimited', `${line} --json --workers 1`);
    expect(JSON.parse(stdout).digest).toBe(JSON.parse(free.stdout).digest);
  });

  test('a server refuses the links that do not fit, and those that it has go on', () => {
    const opens = Array.from({ length: 60 }, (_, index) =>
      message(5, le(index + 1, 4), le(0, 4), 0, text('')),
    );
    // An outage makes the link look ahead, which takes a kernel too.
    const step = message(7, le(1, 4), STEP, advance(5000), 5, text('{"kind":"outage","duration":"1us"}'));
    const input = Buffer.concat([...opens, step]);
    const { status, stdout, stderr } = spawnSync('sh', limited(8_000_000, [COMMAND, 'serve']), { input });
    const replies = [];
    for (let at = 0; at < stdout.length; at += replies.at(-1).length)
      replies.push(stdout.subarray(at, at + 4 + stdout.readUInt32LE(at)));
    expect([status, `${stderr}`, replies.length]).toEqual([0, '', 62]);
    expect([errorOf(replies[60]), replies[61][4]]).toEqual([expect.stringContaining('address space'), 0x84]);
  });

  test('the exit codes of a failed link and of bad input come through', () => {
    const scenario = file('slow.json', '{ "duration": "10us", "expect": { "minThroughput": "100Gbps" } }');
    expect([spi42(8_000_000, `run ${scenario}`).status, spi42(8_000_000, 'run --channels 0').status]).toEqual(
      [1, 2],
    );
  });

  test.each([
    ['SIGTERM', 130],
    ['SIGKILL', null],
  ])('%s ends the command and all that it started', async (signal, code) => {
    const child = spawn('sh', limited(8_000_000, [COMMAND, 'soak', '--duration', '1h', '--log-every', '1s']));
    await Promise.race([once(child.stdout, 'data'), once(child.stderr, 'data')]);
    child.stdout.resume();
    child.stderr.resume();
    child.kill(signal);
    // The pipes close only when every process that holds them has gone.
    expect((await once(child, 'close'))[0]).toBe(code);
  });

  test('a program is told which flags it needs, and runs with them', () => {
    const program = file(
      'link.mjs',
      `import { Link } from '${process.cwd()}/dist/host/index.js'; new Link();`,
    );
    const flags = /--disable-wasm-trap-handler --wasm-max-mem-pages=\d+/.exec(
      node(8_000_000, program).stderr,
    );
    expect(node(8_000_000, ...flags[0].split(' '), program).status).toBe(0);
  });
});
