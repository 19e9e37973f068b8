// Matches what users type to known words.

/** Letter case, hyphens and underscores do not tell words apart. */
export function fold(word: string): string {
  return word.toLowerCase().replace(/[-_\s]/g, '');
}

export function findWord(typed: string, words: readonly string[]): string | undefined {
  return words.includes(typed) ? typed : words.find((word) => fold(word) === fold(typed));
}

function editDistance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (const [line, letter] of [...from].entries()) {
    const next = [line + 1];
    for (let column = 0; column < to.length; column++) {
      const replace = (row[column] as number) + (letter === to[column] ? 0 : 1);
      next.push(Math.min(replace, (row[column + 1] as number) + 1, (next[column] as number) + 1));
    }
    row = next;
  }
  return row[to.length] as number;
}

/** The word that `typed` is most likely a slip for, if any is near. */
export function nearestWord(typed: string, words: readonly string[]): string | undefined {
  const slip = fold(typed);
  let nearest: string | undefined;
  let limit = slip.length < 4 ? 1 : Math.min(3, Math.ceil(slip.length / 3));
  for (const word of words.filter((known) => Math.abs(known.length - slip.length) <= limit)) {
    const distance = editDistance(slip, fold(word));
    if (distance <= limit) [nearest, limit] = [word, distance - 1];
  }
  // The guide puts Src or Snk before many of its names.
  return nearest ?? findWord(slip.replace(/^(src|snk)/, ''), words);
}
