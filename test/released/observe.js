// Uses a built checkout as its users do. record.js stores what a release gives, and the guard compares later ones.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export function spi42(root, args, options = {}) {
  const command = join(root, 'dist/host/cli/main.js');
  return spawnSync(process.execPath, [command, ...args], {
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
    ...options,
  });
}

export function flagsOf(root, command) {
  const help = spi42(root, [command, '--help']).stdout;
  return [...help.matchAll(/^ {2}(?:-\w, )?(--[\w-]+(?: <)?)/gm)].map(([, flag]) =>
    flag.replace('<', 'VALUE'),
  );
}

/** Every field, as in `channels[].latency.p99Ns: number`. Null stands in for a value of any type, and is left out. */
export function fieldsOf(value, path = '') {
  if (value === null || value === undefined) return [];
  if (Array.isArray(value)) return [...new Set(value.flatMap((item) => fieldsOf(item, `${path}[]`)))];
  if (typeof value !== 'object') return [`${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, item]) => fieldsOf(item, path ? `${path}.${key}` : key));
}

/** The keys of a JSON Schema, as dotted paths. */
export function keysOf(schema, root = schema, path = '') {
  if (schema.$ref) return keysOf(root.$defs[schema.$ref.split('/').pop()], root, path);
  const own = Object.entries(schema.properties ?? {}).flatMap(([key, item]) => [
    path + key,
    ...keysOf(item, root, `${path}${key}.`),
  ]);
  const parts = [schema.items, schema.anyOf, schema.oneOf, schema.allOf].flat().filter(Boolean);
  return [...new Set([...own, ...parts.flatMap((part) => keysOf(part, root, path))])];
}

/** The JSON that a command prints, whether as one value or one a line. */
export function jsonOf(root, args, cwd) {
  const { stdout } = spi42(root, args, { cwd });
  const texts = args.includes('--jsonl') ? stdout.trim().split('\n') : [stdout];
  return texts.map((text) => JSON.parse(text));
}

/** The replies of `serve` to some requests, each as hex without its length. */
export function converse(root, args, requests) {
  const input = Buffer.from(requests.join(''), 'hex');
  const output = spi42(root, ['serve', ...args], { input, encoding: 'buffer' }).stdout;
  const replies = [];
  for (let at = 0; at < output.length; at += 4 + output.readUInt32LE(at)) {
    replies.push(output.toString('hex', at + 4, at + 4 + output.readUInt32LE(at)));
  }
  return replies;
}

/** The public members of each of these exported types. The compiler spells them out in a declaration file. */
export function membersOf(root, types) {
  // Inside the checkout, so that 'spi42' resolves to its build.
  const folder = join(root, 'build/released');
  const program = [
    "import type * as api from 'spi42';",
    // biome-ignore lint/suspicious/noTemplateCurlyInString: it is a type in the generated program
    'declare function keys<T>(): `${(T extends object ? keyof T : T) & string}`;',
    ...types.map((name) => `export const ${name} = keys<api.${name}>();`),
  ];
  const compilerOptions = { strict: true, skipLibCheck: true, module: 'nodenext', types: ['node'] };
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'members.ts'), program.join('\n'));
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['members.ts'] }));
  const tsc = [join(root, 'node_modules/typescript/bin/tsc'), '--project', folder, '--declaration'];
  const { status, stdout } = spawnSync(process.execPath, tsc, { encoding: 'utf8' });
  if (status !== 0) throw new Error(stdout);
  const lines = readFileSync(join(folder, 'members.d.ts'), 'utf8').matchAll(/const (\w+)(.*)/g);
  return Object.fromEntries(
    [...lines].map(([, name, union]) => [name, union.match(/(?<=")\w+(?=")/g) ?? []]),
  );
}
