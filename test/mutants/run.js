// Plants one bug at a time in a copy of the project, and lists those that the tests do not notice.
// Usage: npm run mutants [-- NAME...], where a name is a mutant's or its beginning. `--list` runs nothing.
import { fork } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { MUTANTS, plant } from './mutants.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const COPIED = [
  'assembly',
  'host',
  'workers',
  'test',
  'examples',
  'asconfig.json',
  'tsconfig.json',
  'package.json',
];
const LINKED = ['node_modules', 'dist'];
/** A test file hangs if it takes this many times its usual CPU time, and some seconds more. */
const HANG_FACTOR = 2;
const HANG_SECONDS = 3;
/** 1 GiB for each kernel, in case a mutant allocates without end. */
const MEMORY_LIMIT = '--wasm-max-mem-pages=16384';

const original = ({ file }) => readFileSync(join(ROOT, file), 'utf8');

function fail(lines) {
  console.error(lines.join('\n'));
  process.exit(2);
}

function choose(names) {
  const unknown = names.filter((name) => !MUTANTS.some((mutant) => mutant.name.startsWith(name)));
  if (unknown.length > 0)
    fail([`no mutant's name begins with ${unknown.join(' or ')}; --list shows them all`]);
  const chosen = MUTANTS.filter(
    ({ name }) => names.length === 0 || names.some((start) => name.startsWith(start)),
  );
  const stale = chosen.flatMap((mutant) => {
    try {
      plant(mutant, original(mutant));
      return [];
    } catch (error) {
      return `${mutant.name}: ${error.message}`;
    }
  });
  if (stale.length > 0) fail(['These mutants no longer fit the source:', ...stale]);
  return chosen;
}

function copyProject() {
  const copy = mkdtempSync(join(tmpdir(), 'spi42-mutants-'));
  process.on('exit', () => rmSync(copy, { recursive: true, force: true }));
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));
  for (const name of COPIED) cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  for (const name of LINKED) symlinkSync(join(ROOT, name), join(copy, name), 'junction');
  return copy;
}

/** Keeps one tester process, and starts another after a mutant has hung it. */
function testerOf(copy) {
  let child;
  process.on('exit', () => child?.kill('SIGKILL'));
  return (request) =>
    new Promise((resolve) => {
      child ??= fork(new URL('tester.js', import.meta.url), { cwd: copy, execArgv: [MEMORY_LIMIT] });
      child.once('exit', (code, signal) => fail([`the tester ended with ${signal ?? `exit code ${code}`}`]));
      child.once('message', (reply) => {
        child.removeAllListeners('exit');
        if (reply.hung) {
          child.kill('SIGKILL');
          child = undefined;
        }
        resolve(reply);
      });
      child.send(request);
    });
}

const { values, positionals } = parseArgs({ options: { list: { type: 'boolean' } }, allowPositionals: true });
const mutants = choose(positionals);
if (values.list) {
  for (const { name, file } of mutants) console.log(name.padEnd(44), file);
  process.exit(0);
}

const copy = copyProject();
const test = testerOf(copy);
const clean = await test({ tests: [...new Set(mutants.flatMap(({ tests }) => tests))], limits: {} });
if (clean.error ?? clean.noticedBy)
  fail([`Without any mutant, this fails: ${clean.error ?? clean.noticedBy}`, clean.reason]);
const limits = Object.fromEntries(
  Object.entries(clean.secondsOf).map(([file, seconds]) => [file, HANG_FACTOR * seconds + HANG_SECONDS]),
);

const [survivors, mistakes] = [[], []];
let seconds = clean.seconds;
for (const mutant of mutants) {
  const { name, file, tests } = mutant;
  const source = original(mutant);
  writeFileSync(join(copy, file), plant(mutant, source));
  const reply = await test({ file, tests, limits });
  writeFileSync(join(copy, file), source);
  seconds += reply.seconds;
  let outcome = `${reply.hung ? 'hangs' : 'fails'} ${reply.noticedBy}`;
  if (reply.error) {
    outcome = 'does not compile';
    mistakes.push(`${name} does not compile:\n${reply.error}`);
  } else if (!reply.noticedBy) {
    outcome = 'SURVIVES';
    survivors.push(name);
  }
  console.log(name.padEnd(44), `${reply.seconds.toFixed(1).padStart(5)} s `, outcome);
}

console.log(
  `\n${mutants.length} mutants in ${Math.round(seconds)} CPU-seconds. Survivors: ${survivors.join(' ') || 'none'}`,
);
if (mistakes.length > 0) fail(mistakes);
process.exit(survivors.length > 0 ? 1 : 0);
