// Records a release for the guard: node test/released/record.js <built checkout of the release> <its commit>
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { converse, fieldsOf, flagsOf, jsonOf, keysOf, membersOf, spi42 } from './observe.js';
import { CONVERSATION, JSON_COMMANDS, SCENARIOS, SOAKS } from './samples.js';

const root = resolve(process.argv[2]);
const folder = fileURLToPath(new URL(`records/${process.argv[3]}/`, import.meta.url));
const load = (entry) => import(pathToFileURL(join(root, 'dist/host', entry)));
const [api, browserApi] = [await load('node.js'), await load('index.js')];
const read = (...path) => readFileSync(join(root, ...path), 'utf8');
const save = (name, value) => writeFileSync(`${name}.json`, `${JSON.stringify(value, null, 1)}\n`);

async function mapValues(object, change) {
  const changed = {};
  for (const [name, value] of Object.entries(object)) changed[name] = await change(value, name);
  return changed;
}

/** Exported classes and types; functions and constants have a small first letter or no small letter at all. */
function exportedTypes() {
  const entries = ['node', 'index', 'testbench/index'].map((entry) => read(`dist/host/${entry}.d.ts`));
  const lists = entries.join('').match(/export (?:type )?\{[^}]*\}/g);
  return lists.join().match(/\b[A-Z][a-z]\w*/g);
}

async function halfFinishedSoak(source, name) {
  const scenario = await api.loadScenario(source, { duration: '800us', pairs: 1 });
  const options = { epoch: '200us', workers: 1 };
  const stop = new AbortController();
  const onProgress = ({ epochsDone }) => epochsDone === 2 && stop.abort();
  const half = await api.soak(scenario, {
    ...options,
    state: `soak-${name}`,
    signal: stop.signal,
    onProgress,
  });
  const { digest, totals } = await api.soak(scenario, options);
  const args = [source, '--duration', '800us', '--pairs', '1', '--epoch', '200us'];
  return { args, epochsDone: half.soak.epochsDone, digest, totals };
}

mkdirSync(join(folder, 'stored'), { recursive: true });
process.chdir(folder);
for (const name of readdirSync(join(root, 'examples')).filter((each) => each.endsWith('.yaml'))) {
  cpSync(join(root, 'examples', name), join('stored', name));
}
spi42(root, ['init', 'stored/init.yaml', '--force']);
spi42(
  root,
  'run --packets 6 --size 65 --ber 2e-3 --seed 3 --vcd stored/noisy.vcd --wire stored/noisy.hex'.split(' '),
);
const [result] = jsonOf(root, ['run', '--duration', '100us', '--channels', '2', '--json']);
save('stored/result', result);

const commands = [...spi42(root, ['--help']).stdout.matchAll(/^ {2}(?!help)([a-z]+) /gm)].map(
  ([, name]) => name,
);
save('surface', {
  exports: Object.keys(api),
  browserExports: Object.keys(browserApi),
  types: membersOf(root, exportedTypes()),
  flags: Object.fromEntries(commands.map((command) => [command, flagsOf(root, command)])),
  scenarioKeys: keysOf(jsonOf(root, ['schema'])[0]),
  json: await mapValues(JSON_COMMANDS, (command) => ({
    command,
    fields: fieldsOf(jsonOf(root, command.split(' '))),
  })),
});

const presets = [...spi42(root, ['presets']).stdout.matchAll(/^(\S+)/gm)].map(([, name]) => name);
const files = readdirSync('stored').filter((name) => name.endsWith('.yaml'));
const named = Object.fromEntries(
  [...presets, ...files.map((name) => `stored/${name}`)].map((name) => [name, name]),
);
const digestOf = async (scenario) => (await api.run(scenario, { workers: 1 })).digest;
save('digests', {
  scenarios: await mapValues(SCENARIOS, async (options) => {
    const scenario = { ...(!options.packets && { duration: '500us' }), ...options };
    return { scenario, digest: await digestOf(scenario) };
  }),
  named: await mapValues(named, async (source) => {
    const values = await api.loadScenario(source);
    const isFaultFree = values.faults.events.length === 0;
    return { values, digest: isFaultFree ? await digestOf({ ...values, duration: '1ms' }) : undefined };
  }),
});
save('soaks', await mapValues(SOAKS, halfFinishedSoak));
save('serve', { ...CONVERSATION, replies: converse(root, CONVERSATION.args, CONVERSATION.requests) });
