// Where the bus cycles go.

import { BUDGET_LABELS } from '../../results/budget.js';
import type { CycleBudget, RunResult } from '../../results/result.js';
import { sum } from '../../scenario/resolve/ratios.js';
import { formatCount, formatPercent } from '../../text/format.js';
import type { Colour, Series } from './browser/chart-spec.js';
import { html, type Markup } from './markup.js';
import { card } from './parts.js';

const COLOURS: Readonly<Record<keyof CycleBudget, Colour>> = {
  payload: 'blue',
  pad: 'cyan',
  control: 'green',
  training: 'purple',
  sopSpacing: 'gold',
  idleNoData: 'grey',
  idleNoCredit: 'pink',
  idleUserClock: 'orange',
  reset: 'text',
};
const USES = Object.keys(COLOURS) as (keyof CycleBudget)[];
/** Less would be thinner than a pixel in a chart. */
const VISIBLE_SHARE = 0.001;

const shareOf = (budget: CycleBudget, use: keyof CycleBudget): number =>
  budget[use] && budget[use] / sum(Object.values(budget));

export function budgetCard({ budget, bottleneck }: RunResult): Markup {
  const uses = USES.filter((use) => budget[use] > 0);
  const paint = (use: keyof CycleBudget): string => `background: var(--${COLOURS[use]})`;
  const percent = (use: keyof CycleBudget): string =>
    shareOf(budget, use) < VISIBLE_SHARE
      ? `<${formatPercent(VISIBLE_SHARE)}`
      : formatPercent(shareOf(budget, use));
  const bar = uses.map(
    (use) =>
      html`<div style="width: ${100 * shareOf(budget, use)}%; ${paint(use)}" title="${BUDGET_LABELS[use]}: ${formatCount(budget[use])} cycles"></div>`,
  );
  const legend = uses.map(
    (use) =>
      html`<li><span class="swatch" style="${paint(use)}"></span><b>${percent(use)}</b> ${BUDGET_LABELS[use]}</li>`,
  );
  return card(
    'Where the bus cycles go',
    '',
    html`<p>${bottleneck.sentence}</p>`,
    uses.length > 0 && html`<div class="budget">${bar}</div><ul class="uses">${legend}</ul>`,
  );
}

/** In percent, stacked. */
export function budgetSeries(budgets: readonly (CycleBudget | undefined)[]): Series[] {
  const isVisible = (use: keyof CycleBudget): boolean =>
    use === 'payload' || budgets.some((budget) => budget && shareOf(budget, use) >= VISIBLE_SHARE);
  return USES.filter(isVisible).map((use) => ({
    label: BUDGET_LABELS[use],
    colour: COLOURS[use],
    style: 'stacked',
    values: budgets.map((budget) => (budget ? 100 * shareOf(budget, use) : null)),
  }));
}
