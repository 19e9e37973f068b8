// YAML and JSON text as plain data, with the line of each setting.
import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  visit,
} from 'yaml';
import { InputError } from '../errors.js';
import { lineError } from '../formats/file-errors.js';
import type { Path } from '../scenario/setting-error.js';
import { fold } from '../scenario/spelling.js';

export const MAX_SCENARIO_BYTES = 2 ** 20;
const MAX_NESTING = 32;
const MAX_ALIASES = 100;
/** Each alias is looked for among all anchors and aliases before it. */
const MAX_REFERENCES = 4096;

export interface ScenarioFile {
  data: unknown;
  /** The line of the setting, or of the nearest thing around it that the file has. */
  lineOf(path: Path): number | undefined;
}

/** The parser recurses, so depth is refused before it starts. */
function checkNesting(text: string, name: string): void {
  let depth = 0;
  for (const [index, line] of text.split('\n').entries()) {
    const code = line.replace(/"(?:[^"\\]|\\.?)*(?:"|$)|'[^']*'|#.*/g, '');
    let deepest = /^\s*((?:[-?]\s+)*)/.exec(code)?.[1]?.replace(/\s/g, '').length ?? 0;
    for (const [bracket] of code.matchAll(/[[\]{}]/g)) {
      depth += '[{'.includes(bracket) ? 1 : -1;
      deepest = Math.max(deepest, depth);
    }
    if (deepest > MAX_NESTING) throw lineError(name, index + 1, `nested more than ${MAX_NESTING} deep`);
  }
}

/** The parser's own search for repeated keys compares each with every other, which a large file makes too slow. */
function checkNodes(document: Document, fail: (offset: number, problem: string) => InputError): void {
  let references = 0;
  visit(document, {
    Node(_, node) {
      if ((isAlias(node) || node.anchor) && ++references > MAX_REFERENCES)
        throw fail(node.range?.[0] ?? 0, `more than ${MAX_REFERENCES} anchors and aliases`);
      const keys = new Set<unknown>();
      for (const { key } of isMap(node) ? node.items : []) {
        if (!isScalar(key)) continue;
        if (keys.has(key.value))
          throw fail(key.range?.[0] ?? 0, 'not valid YAML or JSON: Map keys must be unique');
        keys.add(key.value);
      }
    },
  });
}

function parse(text: string, lineCounter: LineCounter): Document {
  // Only the first error is shown, but the parser may make a million, and each would record the stack.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return parseDocument(text, {
      lineCounter,
      prettyErrors: false,
      merge: true,
      stringKeys: true,
      uniqueKeys: false,
      // No setting is an ordered map, and the parser's check of one is as slow as that of keys.
      resolveKnownTags: false,
      customTags: (tags) => tags.filter((tag) => typeof tag === 'string' || !tag.tag.endsWith(':omap')),
    });
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

function offsetOf(node: unknown, [key, ...rest]: Path): number | undefined {
  if (key === undefined) return undefined;
  if (isSeq(node)) {
    const item = node.items[Number(key)];
    return offsetOf(item, rest) ?? (isNode(item) ? item.range?.[0] : undefined);
  }
  if (!isMap(node)) return undefined;
  const entry = node.items.findLast((item) => fold(String(item.key)) === fold(String(key)));
  return offsetOf(entry?.value, rest) ?? (isScalar(entry?.key) ? entry.key.range?.[0] : undefined);
}

/** Editors allow lines of `//` comments in JSON. */
function withoutJsonComments(text: string): string {
  const bare = text.replace(/^[ \t]*\/\/.*/gm, '');
  return bare.trimStart().startsWith('{') ? bare : text;
}

export function parseScenarioFile(source: string, name: string): ScenarioFile {
  const text = withoutJsonComments(source);
  checkNesting(text, name);
  const lineCounter = new LineCounter();
  const lineAt = (offset: number): number => lineCounter.linePos(offset).line;
  const document = parse(text, lineCounter);
  const [problem] = [...document.errors, ...document.warnings];
  if (problem) {
    const message = problem.code === 'MULTIPLE_DOCS' ? 'a file holds one scenario' : problem.message;
    throw lineError(name, lineAt(problem.pos[0]), `not valid YAML or JSON: ${message}`);
  }
  checkNodes(document, (offset, problem) => lineError(name, lineAt(offset), problem));
  if (document.contents === null) throw new InputError(`${name}: is empty; \`spi42 init\` writes a scenario`);
  const lineOf = (path: Path): number | undefined => {
    // A shorthand stands at the top, without its section.
    const offsets = [offsetOf(document.contents, path.slice(1)), offsetOf(document.contents, path)];
    const offset = offsets.find((found) => found !== undefined);
    return offset === undefined ? undefined : lineAt(offset);
  };
  try {
    return { data: document.toJS({ maxAliasCount: MAX_ALIASES }), lineOf };
  } catch (error) {
    throw new InputError(
      `${name}: ${(error as Error).message} (at most ${MAX_ALIASES} aliases are expanded)`,
    );
  }
}
