// Lays the tracks of a timeline out on one time axis, and lets the reader zoom, move and choose a channel.
import type { ChannelTimeline, Timeline } from '../../../../timeline/timeline.js';
import { darkMode } from '../theme.js';
import { levelTrack, squared } from './level-track.js';
import { GUTTER, Painter, type Span } from './painter.js';
import {
  busTrack,
  channelsTrack,
  eventsTrack,
  formatCount,
  PORT_STATES,
  stateTrack,
  statusLook,
  type Track,
} from './tracks.js';

const AXIS_HEIGHT = 22;
const TITLE_HEIGHT = 22;
const TICK_PIXELS = 80;
/** At first, a pixel stands for about this many cycles, so that single bursts can be told apart. */
const FIRST_CYCLES_A_PIXEL = 6;
const FEWEST_CYCLES = 32;
/** A shorter drag is a click. */
const DRAG_PIXELS = 5;

/** First the link as a whole, then one channel's loop from its queue back to its credit, and last the shared FIFOs. */
function tracksOf(timeline: Timeline, focus: number): Track[] {
  const { channels, events, sourceFifo, sinkFifo } = timeline;
  const own = channels.find(({ channel }) => channel === focus) as ChannelTimeline;
  const name = `Channel ${focus}:`;
  return [
    busTrack(timeline),
    channels.length > 1 && channelsTrack(timeline, focus),
    events.length > 0 && eventsTrack(events),
    levelTrack({
      title: `${name} receive queue, in bytes`,
      unit: 'bytes',
      colour: 'blue',
      height: 130,
      ...own.receiveQueue,
    }),
    own.sinkPort && stateTrack(`${name} sink port`, [['line', own.sinkPort]], (state) => PORT_STATES[state]),
    stateTrack(
      `${name} status`,
      [
        ['Sink', own.sinkStatus],
        ['Source', own.sourceStatus],
      ],
      statusLook,
    ),
    levelTrack({
      title: `${name} credit, in blocks of 16 bytes`,
      unit: 'credits',
      colour: 'green',
      height: 44,
      level: squared(own.credit),
    }),
    own.sendQueue &&
      levelTrack({
        title: `${name} send queue, in bytes`,
        unit: 'bytes',
        colour: 'purple',
        height: 70,
        ...own.sendQueue,
      }),
    levelTrack({
      title: 'Source FIFO, in locations',
      isFixed: true,
      unit: 'locations',
      colour: 'cyan',
      height: 70,
      ...sourceFifo,
    }),
    levelTrack({
      title: 'Sink FIFO, in locations',
      isFixed: true,
      unit: 'locations',
      colour: 'orange',
      height: 84,
      ...sinkFifo,
    }),
  ].filter((track) => !!track);
}

/** 1, 2 or 5 times a power of ten. */
function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

export class TimelineView {
  private readonly timeline: Timeline;
  private readonly canvas: HTMLCanvasElement;
  private readonly chooser: HTMLSelectElement;
  private span: Span = { from: 0, to: 1 };
  /** Each with the top of its band, below its title. */
  private tracks: { track: Track; top: number }[] = [];
  private pointerX: number | undefined;
  private dragX: number | undefined;

  constructor(private readonly card: HTMLElement) {
    this.timeline = JSON.parse(card.querySelector('script')?.textContent ?? '');
    this.canvas = card.querySelector('canvas') as HTMLCanvasElement;
    this.chooser = card.querySelector('select') as HTMLSelectElement;
  }

  start(): void {
    const { canvas, timeline } = this;
    const cycles = Math.max(canvas.clientWidth, 600) * FIRST_CYCLES_A_PIXEL;
    this.layOut();
    this.show((timeline.moment?.at ?? timeline.cycles / 2) - 0.75 * cycles, cycles);
    this.chooser.addEventListener('change', () => this.follow(Number(this.chooser.value)));
    for (const button of this.card.querySelectorAll('button'))
      button.addEventListener('click', () => this.move(button.dataset.move));
    this.listenToPointer();
    new ResizeObserver(() => this.draw()).observe(canvas);
    darkMode.addEventListener('change', () => this.draw());
  }

  private listenToPointer(): void {
    const { canvas } = this;
    canvas.addEventListener('dblclick', () => this.move('all'));
    canvas.addEventListener('pointerdown', ({ offsetX, pointerId }) => {
      canvas.setPointerCapture(pointerId);
      this.dragX = offsetX;
      this.point(offsetX);
    });
    canvas.addEventListener('pointermove', ({ offsetX }) => this.point(offsetX));
    canvas.addEventListener('pointerleave', () => {
      this.dragX = undefined;
      this.point(undefined);
    });
    canvas.addEventListener('pointerup', ({ offsetX, offsetY }) => {
      const { dragX = offsetX } = this;
      const [from, to] = [this.timeAt(Math.min(dragX, offsetX)), this.timeAt(Math.max(dragX, offsetX))];
      const channel = this.tracks
        .map(({ track, top }) => track.channelAt?.(offsetY - top))
        .find((each) => each !== undefined);
      this.dragX = undefined;
      if (Math.abs(offsetX - dragX) >= DRAG_PIXELS) this.show(from, to - from);
      else if (channel !== undefined) this.follow(channel);
    });
  }

  private point(x: number | undefined): void {
    this.pointerX = x === undefined ? x : Math.min(Math.max(x, GUTTER), this.canvas.clientWidth);
    this.draw();
  }

  private timeAt(x: number): number {
    const { from, to } = this.span;
    return from + (Math.max(0, x - GUTTER) / (this.canvas.clientWidth - GUTTER)) * (to - from);
  }

  private follow(channel: number): void {
    this.chooser.value = String(channel);
    this.layOut();
    this.draw();
  }

  /** Zooming keeps the failure where it is, as long as it is in view. */
  private move(how: string | undefined): void {
    const { from, to } = this.span;
    const at = this.timeline.moment?.at;
    const pivot = at !== undefined && at >= from && at <= to ? at : (from + to) / 2;
    const factor = how === 'in' ? 1 / 2 : 2;
    if (how === 'all') this.show(0, Infinity);
    else if (how === 'left' || how === 'right')
      this.show(from + ((how === 'left' ? -1 : 1) * (to - from)) / 3, to - from);
    else this.show(pivot - (pivot - from) * factor, (to - from) * factor);
  }

  private show(start: number, wanted: number): void {
    const cycles = Math.min(Math.max(wanted, FEWEST_CYCLES), this.timeline.cycles);
    const from = Math.max(0, Math.min(start, this.timeline.cycles - cycles));
    this.span = { from, to: from + cycles };
    const [first, last] = [from, from + cycles].map((time) => formatCount(this.timeline.firstCycle + time));
    this.canvas.ariaLabel = `Bursts, status, credit and queue levels from cycle ${first} to ${last}`;
    this.draw();
  }

  private layOut(): void {
    let bottom = AXIS_HEIGHT;
    this.tracks = tracksOf(this.timeline, Number(this.chooser.value)).map((track) => {
      bottom += TITLE_HEIGHT + track.height;
      return { track, top: bottom - track.height };
    });
    this.canvas.style.height = `${bottom + AXIS_HEIGHT}px`;
  }

  private draw(): void {
    const { canvas, pointerX, dragX } = this;
    const { clientWidth: width, clientHeight: height } = canvas;
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const context = canvas.getContext('2d') as CanvasRenderingContext2D;
    context.scale(devicePixelRatio, devicePixelRatio);
    const painter = new Painter(context, width, this.span);
    this.drawAxis(painter, height);
    for (const { track, top } of this.tracks) track.draw(painter, top);
    this.drawMoment(painter, height);
    if (pointerX !== undefined) {
      painter.line(pointerX, AXIS_HEIGHT, pointerX, height - AXIS_HEIGHT, 'muted');
      painter
        .use('blue', 0.15)
        .fillRect(pointerX, AXIS_HEIGHT, (dragX ?? pointerX) - pointerX, height - 2 * AXIS_HEIGHT);
      const cycle = `cycle ${formatCount(this.timeline.firstCycle + Math.floor(this.timeAt(pointerX)))}`;
      painter.tag(cycle, 0, AXIS_HEIGHT / 2, 'text');
    }
    for (const { track, top } of this.tracks) this.drawTitle(painter, track, top - TITLE_HEIGHT / 2 + 2);
  }

  private drawTitle(painter: Painter, track: Track, y: number): void {
    const { pointerX } = this;
    const aside = pointerX === undefined ? track.note?.(painter) : track.valueAt(this.timeAt(pointerX));
    const x = painter.width - painter.textWidth(aside ?? '');
    const fits = x > painter.textWidth(track.title) + 8;
    // On a narrow screen a value takes the place of the title, and a note is left out.
    if (fits || pointerX === undefined || !aside) painter.tag(track.title, 0, y, 'text');
    if (aside && (fits || pointerX !== undefined)) painter.tag(aside, x, y);
  }

  /** Times count from the failure, if there is one. */
  private drawAxis(painter: Painter, height: number): void {
    const { rate, moment } = this.timeline;
    const origin = moment?.at ?? 0;
    const [from, to] = [this.span.from, this.span.to].map((time) => ((time - origin) * 1e9) / rate) as [
      number,
      number,
    ];
    const step = roundStep(((to - from) * TICK_PIXELS) / (painter.width - GUTTER));
    for (let tick = Math.ceil(from / step); tick * step <= to; tick++) {
      const ns = tick * step;
      const x = painter.x(origin + (ns * rate) / 1e9);
      const label = step >= 100 ? `${ns / 1000} us` : `${Number(ns.toPrecision(9))} ns`;
      painter.line(x, AXIS_HEIGHT, x, height - AXIS_HEIGHT + 3, 'rule');
      if (x + painter.textWidth(label) / 2 > painter.width) continue;
      painter.text(label, x, height - AXIS_HEIGHT / 2 + 2, 'muted', 'center');
      const isCovered =
        moment && Math.abs(x - painter.x(origin)) < painter.textWidth(moment.label + label) / 2 + 4;
      if (!isCovered && this.pointerX === undefined)
        painter.text(label, x, AXIS_HEIGHT / 2, 'muted', 'center');
    }
  }

  private drawMoment(painter: Painter, height: number): void {
    const { moment } = this.timeline;
    if (!moment || moment.at < this.span.from || moment.at > this.span.to) return;
    const x = painter.x(moment.at);
    const labelWidth = painter.textWidth(moment.label);
    painter.line(x, AXIS_HEIGHT, x, height - AXIS_HEIGHT, 'fail', [5, 3]);
    const left = Math.min(x - labelWidth / 2, painter.width - labelWidth);
    painter.text(moment.label, left, AXIS_HEIGHT / 2, 'fail');
  }
}
