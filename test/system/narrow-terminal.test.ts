import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';

/** `script` gives the command a terminal. */
function printed(command, columns) {
  const shell = `stty columns ${columns}; node dist/host/cli/main.js ${command} 2>/dev/null`;
  return spawnSync('script', ['-qc', shell, '/dev/null'], { encoding: 'utf8' }).stdout.replaceAll('\r', '');
}

const figuresIn = (text) => new Set(text.replace(/^(Speed|Trials) .*(\n {12}.*)?/gm, '').match(/\d[\d,.]*/g));

test.each([
  'run card-10x1gbe --duration 200us --per-channel --ber 1e-6',
  'run examples/skewed-board.yaml --duration 200us --set sink.alignment=static',
  'sweep --vary size=64,1500 --vary load=50%,300% --vary burst-len=4 --duration 2ms --channels 1',
  'sweep --search sink.queueBytes=1KiB..16KiB:x2 --drain 20% --duration 500us',
  'sweep --rfc2544 --vary size=1518 --duration 200us',
  'design card-10gbe --size 64-256',
  'decode test/released/records/fb822f7/stored/noisy.vcd --quiet',
  'presets',
])('%s fits 80 columns, and loses no figure', (command) => {
  const narrow = printed(command, 80);
  expect(narrow.split('\n').filter((line) => line.length > 80)).toEqual([]);
  expect(figuresIn(narrow)).toEqual(figuresIn(printed(command, 200)));
  expect(figuresIn(narrow).size).toBeGreaterThan(3);
});
