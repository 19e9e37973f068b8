// The bands of a timeline that show states and events.
import type { PortStateName } from '../../../../kernel/ports.js';
import type { Burst, Curve, EventRun, Timeline } from '../../../../timeline/timeline.js';
import { GUTTER, indexAt, type Painter } from './painter.js';

export interface Track {
  title: string;
  height: number;
  draw(painter: Painter, top: number): void;
  /** Stands opposite the title while the pointer is elsewhere. */
  note?(painter: Painter): string;
  valueAt(time: number): string;
  /** The channel whose row is this far down. */
  channelAt?(y: number): number | undefined;
}

/** How a state is drawn: its name, its colour and its opacity. */
type Look = readonly [name: string, colour: string, opacity: number];

/** None of them is the colour of a status. */
const CHANNEL_COLOURS = ['blue', 'orange', 'cyan', 'pink'];
const PALE = 0.3;
const STATUSES: readonly Look[] = [
  ['starving', 'green', PALE],
  ['hungry', 'gold', PALE],
  ['satisfied', 'purple', PALE],
  ['framing', 'grey', PALE],
];
export const PORT_STATES: Readonly<Record<PortStateName, Look>> = {
  idle: ['idle', 'rule', 0.6],
  sending: ['sending', 'blue', PALE],
  held: ['stalled', 'amber', 0.5],
  dry: ['dry', 'fail', 0.8],
};
const STRIP_HEIGHT = 16;
const BUS_HEIGHT = 24;
const ROW_HEIGHT = 12;
const HARMLESS_EVENTS = /^almostFull/;

export const formatCount = (count: number): string => Math.round(count).toLocaleString('en-US');

export const statusLook = (status: number): Look => STATUSES[status] as Look;

const colourOf = (channel: number): string => CHANNEL_COLOURS[channel % CHANNEL_COLOURS.length] as string;

function eachStep<Value>(
  { times, values }: Curve<Value>,
  use: (from: number, to: number, value: Value) => void,
): void {
  for (let at = 0; at + 1 < times.length; at++)
    use(times[at] as number, times[at + 1] as number, values[at] as Value);
}

/** One strip for each curve, with its name in the gutter. */
export function stateTrack<Value>(
  title: string,
  strips: [name: string, curve: Curve<Value>][],
  lookOf: (value: Value) => Look,
): Track {
  return {
    title,
    height: strips.length * STRIP_HEIGHT,
    valueAt: (time) =>
      strips
        .map(([name, curve]) => `${name} ${lookOf(curve.values[indexAt(curve, time)] as Value)[0]}`)
        .join(', '),
    draw(painter, trackTop) {
      for (const [at, [name, curve]] of strips.entries()) {
        const top = trackTop + at * STRIP_HEIGHT;
        painter.text(name, GUTTER - 5, top + STRIP_HEIGHT / 2, 'muted', 'right');
        eachStep(curve, (from, to, value) => {
          const [label, colour, opacity] = lookOf(value);
          painter.box(from, to, top, STRIP_HEIGHT - 1, colour, opacity);
          painter.labelBox(from, to, top + STRIP_HEIGHT / 2, [label]);
        });
      }
    },
  };
}

/** The fullest description first. */
function burstLabels([from, to, channel, hasSop, hasEop]: Burst): string[] {
  if (channel === null) return ['training'];
  const ends = [hasSop && 'SOP', hasEop && 'EOP'].filter(Boolean).join(' ');
  return [
    `channel ${channel}, ${to - from - 1} words ${ends}`.trim(),
    `${channel} ${ends}`.trim(),
    `${channel}`,
  ];
}

export function busTrack({ bursts, inFrame }: Timeline): Track {
  return {
    title: 'Bursts on the bus, by channel',
    height: BUS_HEIGHT,
    valueAt(time) {
      const burst = bursts.find(([from, to]) => from <= time && time < to);
      return burst ? (burstLabels(burst)[0] as string) : 'idle';
    },
    draw(painter, top) {
      painter.box(painter.span.from, painter.span.to, top, BUS_HEIGHT, 'rule', 0.4);
      for (const burst of bursts.filter(([from, to]) => painter.shows(from, to))) {
        const [from, to, channel] = burst;
        painter.box(from, to, top, BUS_HEIGHT, channel === null ? 'grey' : colourOf(channel), 0.55);
        // The control word parts it from the burst before.
        if (painter.x(to) - painter.x(from) > 4) painter.box(from, from + 1, top, BUS_HEIGHT, 'card');
        painter.labelBox(from, to, top + BUS_HEIGHT / 2, burstLabels(burst));
      }
      eachStep(inFrame, (from, to, isInFrame) => {
        if (!isInFrame) painter.box(from, to, top + BUS_HEIGHT, 3, 'fail');
      });
    },
    note: ({ span }) =>
      inFrame.values.slice(indexAt(inFrame, span.from), indexAt(inFrame, span.to) + 1).includes(false)
        ? 'underlined while out of frame'
        : '',
  };
}

export function channelsTrack({ channels, bursts }: Timeline, focus: number): Track {
  return {
    title: "Each channel's bursts, over the colour of its status at the Source",
    height: channels.length * ROW_HEIGHT,
    valueAt: () => '',
    channelAt: (y) => channels[Math.floor(y / ROW_HEIGHT)]?.channel,
    draw(painter, trackTop) {
      for (const [at, { channel, sourceStatus }] of channels.entries()) {
        const top = trackTop + at * ROW_HEIGHT;
        const isFocus = channel === focus;
        painter.text(
          `${isFocus ? '▸ ' : ''}${channel}`,
          GUTTER - 5,
          top + ROW_HEIGHT / 2,
          isFocus ? 'text' : 'muted',
          'right',
        );
        eachStep(sourceStatus, (from, to, status) =>
          painter.box(from, to, top, ROW_HEIGHT - 1, statusLook(status)[1], PALE),
        );
        for (const [from, to, own] of bursts)
          if (own === channel) painter.box(from, to, top + 2, ROW_HEIGHT - 5, 'text', isFocus ? 1 : 0.55);
      }
    },
  };
}

/** A row for each type. */
export function eventsTrack(events: readonly EventRun[]): Track {
  const types = [...new Set(events.map(({ type }) => type))];
  return {
    title: 'Events',
    height: types.length * STRIP_HEIGHT,
    valueAt: (time) =>
      events
        .filter(({ from, to }) => from <= time && time <= to + 1)
        .map(({ type, count }) => `${count} × ${type}`)
        .join(', '),
    draw(painter, trackTop) {
      for (const [at, type] of types.entries()) {
        const top = trackTop + at * STRIP_HEIGHT;
        const colour = HARMLESS_EVENTS.test(type) ? 'amber' : 'fail';
        painter.box(painter.span.from, painter.span.to, top, STRIP_HEIGHT - 1, 'rule', 0.4);
        painter.text(type, GUTTER + 4, top + STRIP_HEIGHT / 2);
        for (const { from, to } of events.filter(
          (run) => run.type === type && painter.shows(run.from, run.to + 1),
        ))
          painter
            .use(colour)
            .fillRect(painter.x(from) - 1, top, painter.x(to) - painter.x(from) + 3, STRIP_HEIGHT - 1);
      }
    },
  };
}
