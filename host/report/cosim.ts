// The result of a co-simulation, as text and as JUnit XML.

import type { CosimFinding } from '../cosim/ends.js';
import type { BusResult, CosimResult } from '../cosim/result.js';
import { assuranceRows, coverageTable } from '../decode/assurance.js';
import { describeTime, describeWords } from '../decode/describe.js';
import { caveatsOf } from '../results/warnings.js';
import { counted, formatCount, formatNs, formatNumber } from '../text/format.js';
import { type Row, wrapped } from '../text/terminal.js';
import { expectationCases, formatSuite, type TestCase } from './junit.js';
import { describePorts } from './ports.js';
import { blindRow, deliveryRows, expectationRows } from './summary.js';

function describeFinding({ kind, message, module, cycle, timeNs }: CosimFinding): string {
  return `${kind}: ${message} [${describeTime(timeNs)}${module ? `, cycle ${cycle} of ${module}` : ''}]`;
}

/** The first finding of each kind. The earliest is most often the cause of the others. */
function findingLines({ findings, findingCounts }: CosimResult): string[] {
  const firsts = findings.filter(
    ({ kind }, index) => findings.findIndex((other) => other.kind === kind) === index,
  );
  return firsts.flatMap((finding) => {
    const more = (findingCounts[finding.kind] ?? 1) - 1;
    const rows: Row[] = [
      ['Finding', describeFinding(finding)],
      ['', describeWords(finding)],
      ['', more > 0 ? `and ${formatCount(more)} more of this kind` : ''],
    ];
    return rows.flatMap(wrapped);
  });
}

function busLines(bus: BusResult): string[] {
  const faces = bus.module === 'spi42_sink' ? 'transmitter' : 'receiver';
  const rows: Row[] = [
    [
      'Bus',
      `${bus.module} faced the ${faces} for ${counted(bus.cycles, 'cycle')} at ${formatNumber(bus.rateMbps)} Mb/s a pin`,
    ],
    ...assuranceRows(bus),
  ];
  return [...rows.flatMap(wrapped), ...coverageTable(bus)];
}

function verdictRow(result: CosimResult): Row {
  if (result.interrupted) return ['INTERRUPTED', 'the figures cover what was done so far'];
  if (result.verdict === 'fail') return ['FAIL', counted(result.findingCount, 'finding')];
  const caveats = caveatsOf(result).map(({ message }) => message);
  return [
    'PASS',
    caveats.length > 0
      ? `but ${caveats.join('; and ')}. Apart from that, nothing is wrong`
      : 'no rule was broken, and every packet arrived intact',
  ];
}

export function formatCosim(result: CosimResult): string {
  const { totals, speed, scenario } = result;
  const onVerdictLine = result.verdict === 'pass' ? caveatsOf(result) : [];
  const others = result.warnings.filter((warning) => !onVerdictLine.includes(warning));
  const rows: Row[] = [
    ['Scenario', scenario.name ?? ''],
    ...deliveryRows(result),
    [
      'Under way',
      totals.packetsUnderWay > 0 ? `${counted(totals.packetsUnderWay, 'packet')} at the end` : '',
    ],
    blindRow(result.blindShare),
    ['Ports', describePorts(result, 'source')],
    ['Ports', describePorts(result, 'sink')],
    ...expectationRows(result),
    ...others.map(({ message }): Row => ['Warning', message]),
    [
      'Speed',
      `${formatNumber(speed.cyclesPerSecond / 1e6)} M bus cycles a second, for ${formatNs(speed.wallSeconds * 1e9)}`,
    ],
  ];
  const lines = [...result.buses.flatMap(busLines), ...rows.flatMap(wrapped), '', ...findingLines(result)];
  return `${[...lines, ...wrapped(verdictRow(result))].join('\n')}\n`;
}

const TESTS: [name: string, types: string[]][] = [
  ['the design obeys the protocol', ['rule', 'violation', 'packet', 'status', 'signal']],
  ['every packet is accounted for', ['delivery', 'link', 'port']],
  ['the simulator ends in order', ['simulator']],
];

export function formatCosimJunit(result: CosimResult): string {
  const cases = TESTS.map(([name, types]): TestCase => {
    const own = result.findings.filter(({ type, kind }) => types.includes(type) && kind !== 'expectation');
    if (own[0])
      return { name, problem: { element: 'failure', type: own[0].kind, lines: own.map(describeFinding) } };
    if (!result.interrupted) return { name };
    return {
      name,
      problem: { element: 'error', type: 'interrupted', lines: ['the run was stopped before its end'] },
    };
  });
  const suite = result.scenario.name ?? 'spi42 cosim';
  return formatSuite(
    suite,
    [...cases, ...expectationCases(result, 'run')],
    result.speed.wallSeconds,
    formatCosim(result),
  );
}
