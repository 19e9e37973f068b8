// Each lane's eye, and where it is sampled.

import type { LaneResult, RunResult } from '../../results/result.js';
import { laneName } from '../../text/lanes.js';
import { describeAlignment } from '../lanes.js';
import { type Content, html, type Markup } from './markup.js';
import { card, row } from './parts.js';

/** Along the axis of taps or phases. */
const LABELS = 4;

const hasLeftEye = ({ marginPs, outsideAt }: LaneResult): boolean =>
  outsideAt !== null || (marginPs ?? 0) < 0;

function eye(lane: LaneResult): Markup {
  const percent = (positions: number): string => `${(100 * positions) / lane.eye.length}%`;
  const openings = [...lane.eye.matchAll(/1+/g)].map(
    ({ 0: run, index }) =>
      html`<span class="open" style="left: ${percent(index)}; width: ${percent(run.length)}"></span>`,
  );
  const sampled =
    lane.tap !== null && html`<span class="tap" style="left: ${percent(lane.tap + 0.5)}"></span>`;
  return html`<div class="eye">${openings}${sampled}</div>`;
}

function laneRow(lane: LaneResult): Markup {
  const figures = [lane.tap ?? '-', lane.marginPs ?? '-', lane.skewPs, lane.slip];
  return html`<tr${hasLeftEye(lane) && html` class="bad"`}><td>${laneName(lane.lane)}</td><td>${eye(lane)}</td>${figures.map((figure) => html`<td>${figure}</td>`)}</tr>\n`;
}

export function laneCards(result: RunResult): Content {
  const { alignment, lanes } = result;
  if (!alignment) return null;
  const [position, axis] = alignment.mode === 'static' ? ['phase', 'Clock phase'] : ['tap', 'Delay tap'];
  const positions = lanes[0]?.eye.length ?? 0;
  const labels = Array.from({ length: LABELS }, (_, at) => html`<span>${(at * positions) / LABELS}</span>`);
  const headings = ['lane', '', position, 'margin (ps)', 'skew (ps)', 'slip (words)'];
  return row(
    card(
      `Alignment: ${describeAlignment(result)}`,
      'Green is inside the eye, and the bar is the sampling point. A lane in red was sampled outside its eye.',
      html`<div class="scroll eyes" tabindex="0"><table><thead><tr>${headings.map((heading) => html`<th>${heading}</th>`)}</tr></thead>
<tbody>${lanes.map(laneRow)}</tbody>
<tfoot><tr><td></td><td class="eye-axis"><div>${labels}</div>${axis}</td></tr></tfoot></table></div>`,
    ),
  );
}
