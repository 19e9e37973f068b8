// A level against time, with the thresholds that matter to it.
import type { Curve, Mark } from '../../../../timeline/timeline.js';
import { GUTTER, indexAt, type Painter } from './painter.js';
import { formatCount, type Track } from './tracks.js';

/** A threshold this far above the level in view would flatten it, so it is only named. */
const MARK_REACH = 2.5;
const HEADROOM = 1.12;
const LINE_HEIGHT = 13;
const LABEL_GAP = 12;

interface LevelOptions {
  title: string;
  unit: string;
  colour: string;
  height: number;
  level: Curve;
  marks?: readonly Mark[];
  /** The scale takes in every threshold, however low the level is. */
  isFixed?: boolean;
}

/** The same curve, with a corner before each change. */
export function squared({ times, values }: Curve): Curve {
  return {
    times: times.flatMap((time) => [time, time]).slice(1),
    values: values.flatMap((value) => [value, value]).slice(0, -1),
  };
}

function levelAt(curve: Curve, time: number): number {
  const at = indexAt(curve, time);
  const [from = 0, to = from] = curve.times.slice(at, at + 2);
  const [start = 0, end = start] = curve.values.slice(at, at + 2);
  return to === from ? start : start + ((end - start) * (time - from)) / (to - from);
}

/** The points in view, with one at each edge. */
function visible(curve: Curve, { span: { from, to } }: Painter): [time: number, level: number][] {
  const inside = curve.times.flatMap((time, at): [number, number][] =>
    time > from && time < to ? [[time, curve.values[at] as number]] : [],
  );
  return [[from, levelAt(curve, from)], ...inside, [to, levelAt(curve, to)]];
}

function drawMarks(painter: Painter, marks: readonly Mark[], yOf: (level: number) => number): void {
  for (const [, level] of marks) painter.line(GUTTER, yOf(level), painter.width, yOf(level), 'muted', [4, 4]);
  let [x, lastY] = [GUTTER, Infinity];
  for (const [name, level] of marks.toSorted((a, b) => a[1] - b[1])) {
    const label = `${name} ${formatCount(level)}`;
    // Labels that would lie on each other stand side by side.
    if (lastY - yOf(level) >= LINE_HEIGHT || x + painter.textWidth(label) > painter.width) x = GUTTER;
    painter.tag(label, x + 4, yOf(level));
    [x, lastY] = [x + painter.textWidth(label) + LABEL_GAP, yOf(level)];
  }
}

export function levelTrack({ title, unit, colour, height, level, marks = [], isFixed }: LevelOptions): Track {
  const scaleOf = (painter: Painter): { points: [number, number][]; near: Mark[]; ceiling: number } => {
    const points = visible(level, painter);
    const peak = points.reduce((most, [, each]) => Math.max(most, each), 1);
    const near = marks.filter(([, mark]) => isFixed || mark <= MARK_REACH * peak);
    return { points, near, ceiling: Math.ceil(Math.max(peak, ...near.map(([, mark]) => mark))) };
  };
  return {
    title,
    height,
    note(painter) {
      const { near } = scaleOf(painter);
      const far = marks.filter((mark) => !near.includes(mark));
      const lowest = far.toSorted((a, b) => a[1] - b[1])[0];
      return lowest ? `${lowest[0]} is further up, at ${formatCount(lowest[1])}` : '';
    },
    valueAt: (time) => `${formatCount(levelAt(level, time))} ${unit}`,
    draw(painter, top) {
      const { points, near, ceiling } = scaleOf(painter);
      const yOf = (value: number): number => top + height * (1 - value / (HEADROOM * ceiling));
      const path = new Path2D();
      for (const [time, value] of points) path.lineTo(painter.x(time), yOf(value));
      const area = new Path2D(path);
      area.lineTo(painter.width, yOf(0));
      area.lineTo(GUTTER, yOf(0));
      painter.line(GUTTER, yOf(0), painter.width, yOf(0), 'rule');
      painter.use(colour, 0.18).fill(area);
      drawMarks(painter, near, yOf);
      painter.use(colour).stroke(path);
      painter.text(formatCount(ceiling), GUTTER - 5, yOf(ceiling), 'muted', 'right');
      painter.text('0', GUTTER - 5, yOf(0) - 3, 'muted', 'right');
    },
  };
}
