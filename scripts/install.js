// Installs the packages again if those in node_modules no longer fit the lockfile, this machine or this Node.
import { spawnSync } from 'node:child_process';
import { lstatSync, readFileSync } from 'node:fs';
import { fail, hasRolldown } from './node-version.js';

const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

function isInstalled(path, { version }) {
  try {
    return readJson(`${path}/package.json`).version === version;
  } catch {
    return false;
  }
}

const suitsMachine = ({ os, cpu }) => os?.includes(process.platform) && cpu?.includes(process.arch);

/** The first package that is missing or has another version. */
function findMisfit() {
  const { packages } = readJson('package-lock.json');
  const lacksNativePart = ({ optionalDependencies = {} }) => {
    const parts = Object.keys(optionalDependencies)
      .map((name) => `node_modules/${name}`)
      .filter((path) => packages[path] && suitsMachine(packages[path]));
    // On Linux there may be one for each C library.
    return parts.length > 0 && !parts.some((path) => isInstalled(path, packages[path]));
  };
  const misfit = Object.entries(packages).find(([path, entry]) => {
    if (path === '' || entry.optional) return false;
    const needsNativePart = path !== 'node_modules/rolldown' || hasRolldown();
    return !isInstalled(path, entry) || (needsNativePart && lacksNativePart(entry));
  });
  return misfit?.[0];
}

export function install(spawnOptions) {
  const misfit = findMisfit();
  if (!misfit) return;
  if (lstatSync('node_modules', { throwIfNoEntry: false })?.isSymbolicLink()) {
    console.error(
      `spi42: warning: ${misfit} is missing or out of date, but node_modules is a link, so it is left alone`,
    );
    return;
  }
  const { status } = spawnSync('npm ci --ignore-scripts --include=dev --include=optional', {
    ...spawnOptions,
    shell: true,
  });
  if (status !== 0) fail('the packages could not be installed');
}
