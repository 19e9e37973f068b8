// The lanes of a run, as text.

import { TAPS } from '../../assembly/abi/phy.js';
import type { LaneResult, RunResult } from '../results/result.js';
import { counted } from '../text/format.js';
import { laneName } from '../text/lanes.js';
import { fittedTable } from '../text/terminal.js';

export function describeAlignment({ alignment, lanes, totals }: RunResult): string {
  if (!alignment) return '';
  const { mode, aligned, attempts, clockTap, systemMarginPs, pair } = alignment;
  const parts = [totals.pairs > 1 ? `${mode}, on pair ${pair}` : mode];
  if (mode === 'static') parts.push(`clock phase ${lanes[0]?.tap}`, `system margin ${systemMarginPs} ps`);
  else parts.push(`${aligned ? 'complete' : 'incomplete'} after ${counted(attempts, 'attempt')}`);
  if (clockTap !== null) parts.push(`clock tap ${clockTap}`);
  if (aligned) parts.push(`least lane margin ${Math.min(...lanes.map(({ marginPs }) => marginPs ?? 0))} ps`);
  return parts.join(', ');
}

/** `=` is open, `.` closed, and the sampling point is `O` inside the eye and `X` outside. */
function drawEye({ eye, tap, marginPs }: LaneResult): string {
  const scale = eye.length / TAPS;
  return Array.from({ length: TAPS }, (_, column) => {
    if (tap !== null && Math.floor(tap / scale) === column) return (marginPs ?? 0) < 0 ? 'X' : 'O';
    return eye[column * scale] === '1' ? '=' : '.';
  }).join('');
}

export function laneTable({ alignment, lanes }: RunResult): string[] {
  if (!alignment) return [];
  const rows = lanes.map((lane) => [
    laneName(lane.lane),
    `${lane.skewPs} ps`,
    drawEye(lane),
    String(lane.tap ?? '-'),
    String(lane.slip),
    lane.marginPs === null ? '-' : `${lane.marginPs} ps`,
  ]);
  const position = alignment.mode === 'static' ? 'phase' : 'tap';
  return ['', ...fittedTable([['lane', 'skew', 'eye', position, 'slip', 'margin'], ...rows], 1)];
}
