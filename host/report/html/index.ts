import type { RunResult } from '../../results/result.js';
import type { SoakResult } from '../../results/soak-result.js';
import type { SweepResult } from '../../results/sweep-result.js';
import { renderPage } from './page.js';
import { runPage } from './run-page.js';
import { sweepPage } from './sweep-page.js';

export interface HtmlOptions {
  /** What the command that reproduces a run or soak needs beside its scenario, such as `['--epoch', '10s']`. */
  flags?: readonly string[];
}

/** The result of a run, soak or sweep as one page that needs no other file and no network. */
export function formatHtml(
  result: RunResult | SoakResult | SweepResult,
  { flags = [] }: HtmlOptions = {},
): string {
  return renderPage('points' in result ? sweepPage(result) : runPage(result, flags));
}
