// The mutants of every list in lists/. A list exports the `tests` to try, those most likely to notice first, and its
// `mutants` by file and name. Each is `[text, replacement]`.
import { readdirSync } from 'node:fs';

const LISTS = new URL('lists/', import.meta.url);

export const MUTANTS = [];
for (const list of readdirSync(LISTS)) {
  const { tests, mutants } = await import(new URL(list, LISTS));
  for (const [file, ofFile] of Object.entries(mutants)) {
    for (const [name, [text, replacement]] of Object.entries(ofFile))
      MUTANTS.push({ name: `${list.replace('.js', '')}/${name}`, file, text, replacement, tests });
  }
}

/** The source with the bug in it. The text must be there exactly once, though its lines may be broken in any way. */
export function plant({ file, text, replacement }, source) {
  const pattern = new RegExp(text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&').replace(/\s+/g, '\\s+'), 'g');
  const count = source.match(pattern)?.length ?? 0;
  if (count !== 1) throw new Error(`${file} has this text ${count} times: ${text}`);
  return source.replace(pattern, () => replacement);
}
