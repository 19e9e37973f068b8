/** Control characters but tab and line feed, and the marks that turn the direction of text around. */
const UNSAFE = /[^\t\n\x20-\x7e\xa0-\u2029\u202f-\u2065\u206a-\uffff]/g;

/** Spells out what a terminal would obey. The spelling is JSON's, so JSON text keeps its meaning. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
