// Draws in a band of the canvas, with times along it.
import type { Curve } from '../../../../timeline/timeline.js';
import { colour, FONT } from '../theme.js';

/** Room on the left for channel numbers and levels. */
export const GUTTER = 48;
const TEXT_MARGIN = 3;

export interface Span {
  from: number;
  to: number;
}

/** The index of the last point at or before this time. */
export function indexAt({ times }: Curve<unknown>, time: number): number {
  return Math.max(
    0,
    times.findLastIndex((each) => each <= time),
  );
}

export class Painter {
  private readonly colours = new Map<string, string>();

  constructor(
    readonly context: CanvasRenderingContext2D,
    readonly width: number,
    readonly span: Span,
  ) {
    context.font = FONT;
    context.textBaseline = 'middle';
  }

  /** Kept within the band. */
  x(time: number): number {
    const { from, to } = this.span;
    return GUTTER + Math.min(1, Math.max(0, (time - from) / (to - from))) * (this.width - GUTTER);
  }

  shows(from: number, to: number): boolean {
    return to > this.span.from && from < this.span.to;
  }

  use(name: string, opacity = 1): CanvasRenderingContext2D {
    const style = this.colours.get(name) ?? colour(name);
    this.colours.set(name, style);
    return Object.assign(this.context, { fillStyle: style, strokeStyle: style, globalAlpha: opacity });
  }

  textWidth(text: string): number {
    return this.context.measureText(text).width;
  }

  text(text: string, x: number, y: number, name = 'muted', align: CanvasTextAlign = 'left'): void {
    Object.assign(this.use(name), { textAlign: align }).fillText(text, x, y);
  }

  /** Text that stays legible over lines. */
  tag(text: string, x: number, y: number, name = 'muted'): void {
    this.use('card', 0.85).fillRect(x - 2, y - 6, this.textWidth(text) + 4, 13);
    this.text(text, x, y, name);
  }

  /** Never too thin to see. */
  box(from: number, to: number, top: number, height: number, name: string, opacity = 1): void {
    if (this.shows(from, to))
      this.use(name, opacity).fillRect(this.x(from), top, Math.max(1, this.x(to) - this.x(from)), height);
  }

  /** Writes in the middle of a box the first of these that fits. */
  labelBox(from: number, to: number, y: number, labels: readonly string[], name = 'text'): void {
    const room = this.x(to) - this.x(from) - 2 * TEXT_MARGIN;
    const label = room > 0 && labels.find((each) => this.textWidth(each) <= room);
    if (label) this.text(label, (this.x(from) + this.x(to)) / 2, y, name, 'center');
  }

  line(x1: number, y1: number, x2: number, y2: number, name: string, dashes: number[] = []): void {
    const context = this.use(name);
    context.setLineDash(dashes);
    context.beginPath();
    context.moveTo(x1, y1);
    context.lineTo(x2, y2);
    context.stroke();
    context.setLineDash([]);
  }
}
