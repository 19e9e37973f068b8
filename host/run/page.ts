import type { RunResult } from '../results/result.js';
import type { SweepResult } from '../results/sweep-result.js';
import type { RetraceOptions } from '../timeline/retrace.js';

/** The values of flags. A list repeats its flag, and `true` is a flag without a value. */
export type Flags = Readonly<Record<string, string | readonly string[] | number | boolean | undefined>>;

function flagWords(flags: Flags): string[] {
  return Object.entries(flags).flatMap(([flag, values = []]) => {
    if (typeof values === 'boolean') return values ? [flag] : [];
    return [values].flat().flatMap((value) => [flag, String(value)]);
  });
}

/** Makes the HTML report, whose code is loaded only then. `flags` are those that reproduce it beside the scenario. */
export function pageWith(
  flags: Flags,
  options: RetraceOptions,
): (result: RunResult | SweepResult) => Promise<string> {
  return async (result) =>
    (await import('../report/html/index.js')).makeHtml(result, flagWords(flags), options);
}
