// The first steps of `npm start`, in small checkouts. `.ci/check-nodes` takes all of them on real versions of Node.
import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratchFolder, tool } from '../tools.js';

const file = scratchFolder();
const NATIVE = { version: '1.0.0', optional: true, os: [process.platform], cpu: [process.arch] };
const LOCKED = {
  '': {},
  'node_modules/rolldown': { version: '1.0.0', optionalDependencies: { here: '1.0.0', elsewhere: '1.0.0' } },
  'node_modules/here': NATIVE,
  'node_modules/elsewhere': { ...NATIVE, os: ['plan9'] },
};
mkdirSync(file('bin'));
chmodSync(file('bin/npm', '#!/bin/sh\necho "$@" > npm-was-run\n'), 0o755);

/** Runs the build in a checkout that has no sources, so that it fails once it has seen to the packages. */
function build(name, { installed, node = '22.12.0', isLinked = false, args = [] }) {
  cpSync('scripts', file(`${name}/scripts`), { recursive: true });
  file(`${name}/package.json`, '{ "type": "module" }');
  file(`${name}/package-lock.json`, JSON.stringify({ packages: LOCKED }));
  const folder = `${name}/${isLinked ? 'shared' : 'node_modules'}`;
  for (const [id, version] of Object.entries(installed)) {
    mkdirSync(file(`${folder}/${id}`), { recursive: true });
    file(`${folder}/${id}/package.json`, JSON.stringify({ version }));
  }
  if (isLinked) symlinkSync(file(folder), file(`${name}/node_modules`));
  const pretend = `data:text/javascript,Object.defineProperty(process.versions, 'node', { value: '${node}' })`;
  const { status, stderr } = spawnSync(
    process.execPath,
    ['--import', pretend, file(`${name}/scripts/build.js`), ...args],
    {
      env: { PATH: file('bin') },
      encoding: 'utf8',
    },
  );
  return { status, stderr, hasInstalled: existsSync(file(`${name}/npm-was-run`)) };
}

test.each([
  ['nothing is installed', { installed: {} }, true],
  ['all fits', { installed: { rolldown: '1.0.0', here: '1.0.0' } }, false],
  ['the lockfile has changed', { installed: { rolldown: '0.9.0', here: '1.0.0' } }, true],
  ['Node has been upgraded', { installed: { rolldown: '1.0.0' } }, true],
  ['Node is too old for a native part', { installed: { rolldown: '1.0.0' }, node: '22.11.0' }, false],
  ['node_modules is a link', { installed: { rolldown: '0.9.0' }, isLinked: true }, false],
])('when %s, the build installs or does not', (name, checkout, hasInstalled) => {
  expect(build(name, checkout)).toMatchObject({
    hasInstalled,
    stderr: expect.stringContaining('asc.js failed'),
  });
});

test.each([
  ['18.20.0', [], 'Node 20 or later is needed'],
  ['20.18.0', ['--test'], 'the tests need Node 20.19, or 22.12 or later'],
])('Node %s is told at once what is needed', (node, args, message) => {
  expect(build(node, { installed: {}, node, args })).toEqual({
    status: 70,
    stderr: expect.stringContaining(message),
    hasInstalled: false,
  });
});

test('the versions of Node that may use rolldown are those that it names', () => {
  const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'));
  expect(packages['node_modules/rolldown'].engines.node).toBe('^20.19.0 || >=22.12.0');
});

test('git leaves the line ends alone where it is set to write CRLF', () => {
  const git = (...args) => tool('git', ['-C', file('crlf'), '-c', 'core.autocrlf=true', ...args]);
  for (const name of ['.gitattributes', '.ci', 'README.md'])
    cpSync(name, file(`crlf/${name}`), { recursive: true });
  git('init');
  git('add', '.');
  git('checkout-index', '--all', '--prefix=out/');
  for (const name of ['.ci/run', 'README.md'])
    expect(readFileSync(file(`crlf/out/${name}`), 'utf8')).not.toContain('\r');
});
