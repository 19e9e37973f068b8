// Reports that are written when the work is done.
import { OutputFile } from '../formats/output-file.js';

export const HTML_FLAG = ['--html <file>', 'write a report as one self-contained page'] as const;

/** Fails now if the path cannot be written. An earlier file stays as it is until the function given back is called. */
export function openReport(path: string | undefined): ((text: string) => void) | undefined {
  if (path === undefined) return undefined;
  const file = new OutputFile(path);
  return (text) => {
    file.write(text);
    file.close();
  };
}

/** Those of the flags that were given, as words of a command line. */
export function flagWords(flags: Readonly<Record<string, string | number | undefined>>): string[] {
  return Object.entries(flags).flatMap(([flag, value]) => (value === undefined ? [] : [flag, String(value)]));
}
