import type { RunResult } from '../../results/result.js';
import type { SoakResult } from '../../results/soak-result.js';
import type { SweepResult } from '../../results/sweep-result.js';
import { type RetraceOptions, timelineAtOnce, timelineOf } from '../../timeline/retrace.js';
import { renderPage } from './page.js';
import { runPage } from './run-page.js';
import { sweepPage } from './sweep-page.js';

export interface HtmlOptions {
  /** What the command that reproduces a run or soak needs beside its scenario, such as `['--epoch', '10s']`. */
  flags?: readonly string[];
}

/**
 * The result of a run, soak or sweep as one page that needs no other file and no network. For the timeline, one pair
 * is run again as far as its first failure.
 */
export function formatHtml(
  result: RunResult | SoakResult | SweepResult,
  { flags = [] }: HtmlOptions = {},
): string {
  if (!('points' in result)) return renderPage(runPage(result, flags, timelineAtOnce(result)));
  return renderPage(sweepPage(result, result.detail ? timelineAtOnce(result.detail.result) : undefined));
}

/** The same for work that has just been done, whose captures are at hand, and which `signal` can stop. */
export async function makeHtml(
  result: RunResult | SoakResult | SweepResult,
  flags: readonly string[],
  options: RetraceOptions,
): Promise<string> {
  if (!('points' in result)) return renderPage(runPage(result, flags, await timelineOf(result, options)));
  return renderPage(
    sweepPage(result, result.detail ? await timelineOf(result.detail.result, options) : undefined),
  );
}
