// What a pass is worth: which rules could be checked, and which situations were reached.

import { counted, formatCount } from '../text/format.js';
import { LABEL_WIDTH, lineWidth, wrapped } from '../text/terminal.js';
import type { Assurance, RuleKind } from './events.js';
import type { Coverage, RuleLimits, RuleReadings } from './rule-checker.js';

export interface Observation {
  limits: RuleLimits | undefined;
  hasStatus: boolean;
  cycles: number;
  reached: Coverage;
  readings: RuleReadings;
}

type Need = 'scenario' | 'status';

const SITUATIONS: Record<keyof Coverage, [label: string, ...needs: Need[]]> = {
  eopEven: ['EOP with two bytes'],
  eopOdd: ['EOP with one byte'],
  eopAbort: ['EOP with abort'],
  eopWithSop: ['EOP and SOP in one word'],
  leastSopSpacing: ['SOPs 8 cycles apart'],
  fullBurst: ['burst of full length', 'scenario'],
  continuedPacket: ['packet in several bursts'],
  interleavedPackets: ['interleaved packets'],
  training: ['training'],
  trainingInPacket: ['training inside a packet'],
  burstAfterTraining: ['burst right after training'],
  starvingToHungry: ['starving to hungry', 'status'],
  starvingToSatisfied: ['starving to satisfied', 'status'],
  hungryToStarving: ['hungry to starving', 'status'],
  hungryToSatisfied: ['hungry to satisfied', 'status'],
  satisfiedToStarving: ['satisfied to starving', 'status'],
  satisfiedToHungry: ['satisfied to hungry', 'status'],
  creditUsedUp: ['credit used to the last', 'scenario', 'status'],
  statusFrameLost: ['status frame lost', 'status'],
};

const STATUS_RULES: RuleKind[] = ['frameLength', 'outOfFrame', 'credit'];
const TRAINING_RULES: RuleKind[] = ['trainingInterval', 'trainingRepeats'];

function uncheckedRules({ limits, hasStatus, cycles, readings }: Observation): Assurance['unchecked'] {
  const unchecked: Assurance['unchecked'] = [];
  const add = (rules: string[], reason: string): number => unchecked.push({ rules, reason });
  if (!hasStatus) add(['dip2Error', 'frameError', ...STATUS_RULES], 'there is no status bus');
  if (!limits) {
    add(
      ['burstLength', 'channel', ...TRAINING_RULES, ...(hasStatus ? STATUS_RULES : [])],
      'they need --scenario',
    );
    return unchecked;
  }
  if (limits.trainingInterval === 0) add(TRAINING_RULES, 'the scenario has no periodic training');
  else {
    if (cycles <= limits.trainingInterval)
      add(['trainingInterval'], 'the bus was seen for less than one interval');
    if (readings.sequencesJudged === 0)
      add(['trainingRepeats'], 'each training sequence may have been one of start-up or recovery');
  }
  if (!hasStatus) return unchecked;
  if (readings.framesJudged === 0) add(['frameLength'], 'no whole status frame was seen');
  if (readings.creditsJudged === 0) add(['credit'], 'no data came while the status frames could be followed');
  return unchecked;
}

export function assuranceOf(observation: Observation): Assurance {
  const { limits, hasStatus, reached, readings } = observation;
  const has = { scenario: limits !== undefined, status: hasStatus };
  const coverage = Object.entries(SITUATIONS).map(([name, [, ...needs]]) => [
    name,
    needs.every((need) => has[need]) ? reached[name as keyof Coverage] : null,
  ]);
  return {
    coverage: Object.fromEntries(coverage),
    unchecked: uncheckedRules(observation),
    credit:
      limits && readings.creditsJudged > 0
        ? { allowanceCycles: limits.creditAllowance, worstCycles: readings.worstLatency }
        : null,
  };
}

/** Rows of a summary: a label, and its text. */
export function assuranceRows({ unchecked, credit }: Assurance): [string, string][] {
  const rows = unchecked.map(({ rules, reason }): [string, string] => [
    'Not checked',
    `${rules.join(', ')}: ${reason}`,
  ]);
  if (!credit) return rows;
  const { worstCycles: worst, allowanceCycles: allowed } = credit;
  const text = `a status took at worst ${counted(worst, 'cycle')} to act (${counted(2 * worst, 'byte')} of bus time); the allowance is ${formatCount(allowed)}`;
  return [['Credit', text], ...rows];
}

/** The heading, and the situations in two columns if they fit. */
export function coverageTable({ coverage }: Pick<Assurance, 'coverage'>, heading = ''): string[] {
  const counts = Object.values(coverage).filter((count) => count !== null);
  const cells = Object.entries(SITUATIONS).map(([name, [label]]) => {
    const count = coverage[name as keyof Coverage];
    return `${label.padEnd(27)}${(count === null ? 'unknown' : count === 0 ? 'never' : formatCount(count)).padStart(10)}`;
  });
  const gap = '     ';
  const fitsTwo = LABEL_WIDTH + 2 * (cells[0]?.length ?? 0) + gap.length <= lineWidth();
  const height = Math.ceil(cells.length / (fitsTwo ? 2 : 1));
  return [
    ...wrapped([
      'Coverage',
      `${heading}${counts.filter((count) => count > 0).length} of ${counts.length} situations reached`,
    ]),
    ...cells
      .slice(0, height)
      .map((cell, row) => `${''.padEnd(LABEL_WIDTH)}${cell}${gap}${cells[row + height] ?? ''}`.trimEnd()),
  ];
}
