import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { packetsOf } from '../formats/captures.js';
import { COMMAND, start, until } from '../soak/folders.js';
import { lacks, scratchFolder, tool } from '../tools.js';

const file = scratchFolder();
const read = (name) => (existsSync(file(name)) ? readFileSync(file(name), 'utf8') : '');
const SPI42 = `'${process.execPath}' '${resolve(COMMAND)}'`;
const shell = (line) =>
  spawnSync('bash', ['-c', `spi42() { ${SPI42} "$@"; }; ${line}`], { cwd: file(), encoding: 'utf8' });

test('under nohup a soak goes on after a hang-up', async () => {
  const soak = start('soak --wall-time 2s --epoch 5ms --workers 1 --log-every 1ms'.split(' '), ['nohup']);
  await until(() => soak.stderr.includes('epoch'));
  soak.child.kill('SIGHUP');
  expect([await soak.ended, soak.stdout]).toEqual([[0, null], expect.stringMatching(/^PASS/m)]);
});

describe.skipIf(lacks('tmux'))('on a terminal', () => {
  /** A terminal of 50 columns, with a server of its own. */
  function openTerminal(name, line) {
    const tmux = (...args) => tool('tmux', ['-u', '-f', '/dev/null', '-S', file(`${name}.socket`), ...args]);
    // The shell outlives a Ctrl-C or a hang-up, to tell the exit code.
    file(`${name}.sh`, `trap : INT HUP; ${SPI42} ${line}; echo $? > ${name}.code; read`);
    tmux('new-session', '-d', '-x', '50', '-y', '60', '-c', file(), `exec bash ${name}.sh`);
    onTestFinished(() => void spawnSync('tmux', ['-S', file(`${name}.socket`), 'kill-server']));
    return {
      tmux,
      screen: () => tmux('capture-pane', '-p'),
      code: () => until(() => read(`${name}.code`).trim()),
    };
  }

  test('a soak stops cleanly when its terminal hangs up', async () => {
    const { tmux, screen, code } = openTerminal(
      'hang',
      'soak --wall-time 1h --epoch 5ms --workers 1 --junit hang.xml',
    );
    await until(() => screen().includes('░'));
    const group = Number(tmux('display-message', '-p', '#{pane_pid}'));
    tmux('kill-server');
    // A login shell passes the hang-up on to its jobs.
    process.kill(-group, 'SIGHUP');
    expect([await code(), read('hang.xml')]).toEqual(['130', expect.stringContaining('type="interrupted"')]);
  });

  test.each([
    ['run', 'run --duration 1h --pairs 2 --workers 1'],
    ['soak', 'soak --wall-time 1h --epoch 5ms --workers 1'],
  ])('Ctrl-C leaves nothing of the progress bar of %s', async (name, line) => {
    const { tmux, screen, code } = openTerminal(name, line);
    await until(() => screen().includes('░'));
    tmux('send-keys', 'C-c');
    expect(await code()).toBe('130');
    await until(() => screen().includes('INTERRUPTED'));
    expect(screen()).toMatch(/^Link /);
    expect(screen()).not.toMatch(/[░█]|\^C/);
  });
});

const FAILING = 'soak --set sink.invertMask=1 --duration 3ms --epoch 1ms --workers 1';

test.each([
  [
    'has no folder for its evidence',
    `TMPDIR=/dev/null/x spi42 ${FAILING}`,
    'evidence of this failure is missing',
  ],
  ['has no room for its trace', `ulimit -f 30; TMPDIR=. spi42 ${FAILING}`, 'epoch0.hex: the file would pass'],
  ['has no room for its journal', `ulimit -f 6; spi42 ${FAILING} --state cramped`, 'the soak ended early'],
])('a failed soak that %s still gives its verdict', (_name, line, warning) => {
  const { status, stdout, stderr } = shell(`rm -f failed.xml; ${line} --junit failed.xml`);
  expect([status, stdout, stderr]).toEqual([
    1,
    expect.stringMatching(/^FAIL/m),
    expect.stringContaining(warning),
  ]);
  expect(read('failed.xml')).toContain('<failure type="noSync"');
});

test('a full standard output costs neither the reports nor a failed verdict', () => {
  expect(shell(`TMPDIR=. spi42 ${FAILING} --junit full.xml >/dev/full 2>&1`).status).toBe(1);
  expect(read('full.xml')).toContain('<failure');
  expect(shell('spi42 run --packets 1 >/dev/full')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('cannot write standard output'),
  });
});

test('decode exits with its verdict when its reader leaves early', () => {
  const status = (line) => shell(`${line} | head -1 >/dev/null; echo \${PIPESTATUS[-2]}`).stdout.trim();
  shell('spi42 run --size 40 --packets 20000 --wire good.hex');
  // An idle word with wrong parity, long after what head has seen.
  file('bad.hex', `${read('good.hex')}10000\n1000F\n`);
  expect(status('spi42 decode good.hex')).toBe('0');
  expect(status('spi42 decode bad.hex')).toBe('1');
  expect(status('while cat bad.hex; do :; done | spi42 decode -')).toBe('1');
});

test('decode writes its packets in the order of their times', async () => {
  shell('spi42 run --packets 200 --wire mixed.hex; spi42 decode mixed.hex --out-pcap mixed.pcap');
  const times = (await packetsOf(file('mixed.pcap'))).map(({ time }) => Number(time));
  expect([times.length, times]).toEqual([200, times.toSorted((a, b) => a - b)]);
});

test('escape codes in names do not reach the terminal', () => {
  const code = '\x1b]0;owned\x07\u009b2J\u202e';
  file(
    'names.vcd',
    `$scope module top $end\n$var wire 1 ! a${code} $end\n$upscope $end\n$enddefinitions $end\n#0\n0!\n`,
  );
  const { stdout, stderr } = shell(
    `spi42 decode names.vcd; spi42 run '${code}'; spi42 '--${code}'; spi42 ${FAILING} --json --state '${code}'`,
  );
  expect([...'\x1b\x07\u009b\u202e'].filter((character) => (stdout + stderr).includes(character))).toEqual(
    [],
  );
  expect(stderr).toContain(String.raw`a\u001b]0;owned\u0007\u009b2J\u202e`);
  expect(JSON.parse(stdout).soak.replay.scenario).toContain(code);
});
