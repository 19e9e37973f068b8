// Builds and tests the copy of the project in its working folder, once for each request from run.js. The compiler and
// the test runner stay loaded between requests, since starting them takes longer than most mutants last.
import { readFileSync, writeFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import asc from 'assemblyscript/asc';
import { BaseSequencer, createVitest } from 'vitest/node';

const QUICK_CONFIG = 'asconfig.quick.json';
const KERNEL_MODULE = 'host/kernel/binary.ts';
const WATCH_MILLISECONDS = 250;

/** Tests run in threads of this process, so this counts them too. Wall time would depend on the machine's load. */
function cpuSeconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

// Optimising the kernel takes longer than testing it.
const { runPasses, ...options } = JSON.parse(readFileSync('asconfig.json', 'utf8')).options;
writeFileSync(QUICK_CONFIG, JSON.stringify({ options: { ...options, optimizeLevel: 0 } }));

/** Returns the compiler's complaint, if it has one. */
async function compileKernel() {
  const writeFile = (name, bytes) => {
    if (name.endsWith('.wasm'))
      writeFileSync(
        KERNEL_MODULE,
        `export const KERNEL_BASE64 = '${Buffer.from(bytes).toString('base64')}';`,
      );
  };
  const { error, stderr } = await asc.main(['assembly/index.ts', '--config', QUICK_CONFIG], { writeFile });
  return error ? stderr.toString() : undefined;
}

class GivenOrder extends BaseSequencer {
  sort(files) {
    return files;
  }
}

/** The test file that is running, and what the run has shown so far. */
let progress;
const nameOf = (module) => relative('.', module.moduleId);
const reporter = {
  onTestModuleQueued(module) {
    Object.assign(progress, { file: nameOf(module), startedAt: cpuSeconds() });
  },
  onTestModuleEnd(module) {
    progress.secondsOf[nameOf(module)] = cpuSeconds() - progress.startedAt;
    if (module.state() !== 'failed' || progress.noticedBy) return;
    const [failed] = module.children.allTests('failed');
    const [error] = failed?.result().errors ?? module.errors();
    Object.assign(progress, {
      noticedBy: nameOf(module),
      reason: `${failed?.fullName ?? ''}: ${error?.message}`,
    });
  },
};

const vitest = await createVitest(
  'test',
  {
    config: false,
    watch: false,
    cache: false,
    silent: true,
    pool: 'threads',
    maxWorkers: 1,
    isolate: false,
    bail: 1,
    testTimeout: 0,
    env: { SPI42_NO_SHRINKING: '1' },
    reporters: [reporter],
    sequence: { sequencer: GivenOrder },
  },
  { cacheDir: '.vite' },
);

/** The file that the last request had changed, which run.js has restored since. */
let lastFile;
let isKernelClean = false;

async function answer({ file, tests }) {
  const changesKernel = file?.startsWith('assembly/') ?? false;
  if (changesKernel || !isKernelClean) {
    isKernelClean = !changesKernel;
    const error = await compileKernel();
    if (error) return { error };
  }
  for (const name of [KERNEL_MODULE, lastFile, file]) if (name) vitest.invalidateFile(resolve(name));
  lastFile = file;
  const project = vitest.getRootProject();
  const { unhandledErrors } = await vitest.runTestSpecifications(
    tests.map((name) => project.createSpecification(resolve(name))),
  );
  // The runner leaves its verdict here, and this process has its own way to give it.
  process.exitCode = 0;
  return {
    secondsOf: progress.secondsOf,
    reason: progress.reason ?? unhandledErrors[0]?.message,
    noticedBy: progress.noticedBy ?? (unhandledErrors[0] && progress.file),
  };
}

let countedUntil = 0;
process.on('disconnect', () => process.exit());
process.on('message', async (request) => {
  progress = { secondsOf: {} };
  const reply = (outcome) => {
    clearInterval(watch);
    process.send({ ...outcome, seconds: cpuSeconds() - countedUntil });
    countedUntil = cpuSeconds();
  };
  const watch = setInterval(() => {
    if (cpuSeconds() - progress.startedAt > request.limits[progress.file])
      reply({ hung: true, noticedBy: progress.file });
  }, WATCH_MILLISECONDS);
  reply(await answer(request));
});
