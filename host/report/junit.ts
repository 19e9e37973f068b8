// A soak as JUnit XML: one test for the link, and one for each expectation.
import type { SoakResult } from '../results/soak-result.js';
import { formatSoakLines, replayLines } from './soak-lines.js';
import { describeFailure, formatSummary } from './summary.js';

export interface TestCase {
  name: string;
  problem?: { element: 'failure' | 'error'; type: string; lines: string[] };
}

/** Characters that XML 1.0 cannot hold are replaced. */
function escapeXml(text: string): string {
  return text
    .replace(/[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu, '\uFFFD')
    .replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function linkCase({ failures, interrupted, soak }: SoakResult): TestCase {
  const name = 'every packet is accounted for';
  const own = failures.filter(({ kind }) => kind !== 'expectation');
  if (own[0]) {
    const lines = [...own.map(describeFailure), ...(soak.replay ? replayLines(soak.replay) : [])];
    return { name, problem: { element: 'failure', type: own[0].kind, lines } };
  }
  if (!interrupted) return { name };
  return {
    name,
    problem: { element: 'error', type: 'interrupted', lines: ['the soak was stopped before its end'] },
  };
}

function caseXml({ name, problem }: TestCase, suite: string, seconds: string): string {
  const opening = `    <testcase classname="${suite}" name="${escapeXml(name)}" time="${seconds}"`;
  if (!problem) return `${opening}/>`;
  const { element, type, lines } = problem;
  const attributes = `type="${escapeXml(type)}" message="${escapeXml(lines[0] ?? '')}"`;
  return `${opening}>\n      <${element} ${attributes}>${escapeXml(lines.join('\n'))}</${element}>\n    </testcase>`;
}

export function expectationCases(
  { expectations }: Pick<SoakResult, 'expectations'>,
  noun: string,
): TestCase[] {
  return expectations.map(({ key, limit, actual, met }) => ({
    name: `${key} ${limit}`,
    problem: met
      ? undefined
      : { element: 'failure', type: 'expectation', lines: [`the ${noun} gave ${actual}`] },
  }));
}

export function formatSuite(name: string, cases: TestCase[], wallSeconds: number, output: string): string {
  const count = (element: string): number =>
    cases.filter(({ problem }) => problem?.element === element).length;
  const suite = escapeXml(name);
  const seconds = wallSeconds.toFixed(3);
  const totals = `tests="${cases.length}" failures="${count('failure')}" errors="${count('error')}" time="${seconds}"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${totals}>`,
    `  <testsuite name="${suite}" ${totals}>`,
    ...cases.map((each, at) => caseXml(each, suite, at === 0 ? seconds : '0')),
    `    <system-out>${escapeXml(output)}</system-out>`,
    '  </testsuite>',
    '</testsuites>\n',
  ].join('\n');
}

export function formatJunit(result: SoakResult): string {
  const cases = [linkCase(result), ...expectationCases(result, 'soak')];
  const output = formatSummary(result) + formatSoakLines(result);
  return formatSuite(result.scenario.name ?? 'spi42 soak', cases, result.speed.wallSeconds, output);
}
